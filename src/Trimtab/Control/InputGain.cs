using System.Numerics;
using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>G = ∂f/∂u, which a control law inverts. If it holds unknowns, the constraints must keep it invertible.</summary>
/// <param name="matrix">G, which is affine in the parameters.</param>
/// <param name="inverse">G⁺.</param>
internal sealed class InputGain(Expr[][] matrix, PseudoInverse inverse)
{
    // A gain that can fall to this share of the starting one counts as reaching 0.
    private const double LeastShare = 1e-8;

    // An eigenvalue whose imaginary part is under this share of its size may be a real double one, split by rounding.
    private const double RealShare = 1e-6;

    private readonly LastResult<double> leastEffectiveness = new();

    public Expr[][] Matrix => matrix;

    public Expr[][] Inverse => inverse.Matrix;

    public int Rank => inverse.Rank;

    public bool IsKnown { get; } = !Model.HasParameter(matrix.SelectMany(row => row));

    private int Inputs => matrix[0].Length;

    /// <summary>Refuses a gain that may reach 0. Otherwise it gives the least share of the starting gain that was found.</summary>
    public double Check(TrialSettings trial) =>
        IsKnown ? 1 : leastEffectiveness.Get(trial.Constraints, trial.VariedValues, () => Search(trial));

    private static double LeastRealEigenvalue(double[][] square)
    {
        if (Dense.IsDiagonal(square))
            return square.Select((row, i) => row[i]).Min();
        static bool IsReal(Complex value) => Math.Abs(value.Imaginary) <= RealShare * value.Magnitude;
        return LinearSystems.Poles(square).Where(IsReal).Select(value => value.Real).DefaultIfEmpty(1).Min();
    }

    private double Search(TrialSettings trial)
    {
        GenericPoints points = trial.CreatePoints();
        bool varies = Expr.Symbols(matrix.SelectMany(row => row))
            .Exists(symbol => symbol.Kind is SymbolKind.Signal or SymbolKind.Time);
        double? least = null;
        foreach (int point in varies ? GenericPoints.All : [0])
        {
            // Where a known factor vanishes or is undefined, the unknowns are not to blame.
            if (!Dense.IsFinite(points.Evaluate(Inverse, point)))
                continue;
            var gain = new GainAtPoint(this, trial, points, point);
            if (!gain.StartsWithFullRank)
                throw Refusal(trial, "is zero at the starting estimate", trial.Constraints.Start);
            least = Math.Min(least ?? 1, SearchAt(gain, trial));
        }

        return least ?? 1;
    }

    // On the way from the start θ₀ to a feasible θ₁, H = G₀⁺G goes from I to H₁ in a straight line. So it passes a
    // singular matrix just if H₁ has a real eigenvalue λ ≤ 0. The θ₁ that are tried make vᵀH₁v least, for several v.
    private double SearchAt(GainAtPoint gain, TrialSettings trial)
    {
        ConstraintSet constraints = trial.Constraints;
        var extremes = new Extremes(constraints);
        bool hasSpareInputs = inverse.Rank < Inputs;
        double least = 1;
        foreach (double[] v in Probes())
        {
            double[] far = extremes.Furthest(Dense.Scaled(-1, gain.SlopeOfEffectiveness(v)));
            double lambda = LeastRealEigenvalue(gain.Effectiveness(far));
            least = Math.Min(least, lambda);
            if (lambda > LeastShare)
                continue;

            // Spare inputs may still have an effect there, in other proportions than at the start.
            double[] crossing = Dense.Vector(far.Length, j =>
                ((far[j] - (lambda * constraints.Start[j])) / (1 - lambda))
            );
            if (!hasSpareInputs || !gain.HasFullRank(crossing))
                throw Refusal(trial, "may reach zero, for the constraints allow it", crossing);
        }

        if (hasSpareInputs && gain.WhereARowVanishes() is { } theta)
            throw Refusal(trial, "may reach zero, for the constraints allow it", theta);
        return least;
    }

    // Each input alone, and for several inputs some mixtures.
    private IEnumerable<double[]> Probes()
    {
        var random = new RandomStream(seed: 13);
        for (int k = 0; k < Inputs; k++)
            yield return Dense.Vector(Inputs, i => i == k ? 1 : 0);
        for (int k = 0; k < 8 * (Inputs - 1); k++)
            yield return Dense.Vector(Inputs, _ => random.Normal());
    }

    private TrimtabException Refusal(TrialSettings trial, string problem, double[] theta)
    {
        Model model = trial.Loop.Model;
        double[] start = trial.Constraints.Start;
        int[] unknowns =
        [
            .. model.ParameterSymbols.Intersect(Expr.Symbols(matrix.SelectMany(row => row))).Select(model.IndexOf),
        ];
        string ValueOf(int j) => Spelling.Number(Math.Abs(theta[j]) <= LeastShare * Math.Abs(start[j]) ? 0 : theta[j]);
        int culprit = unknowns.MaxBy(j => Math.Abs(theta[j] - start[j]));

        // A tenth of the way from the singular value back to the start.
        double bound =
            theta[culprit] == start[culprit] ? start[culprit] + 0.1 : double.Lerp(theta[culprit], start[culprit], 0.1);
        string side = start[culprit] < theta[culprit] ? "<=" : ">=";
        return new TrimtabException(
            $"The input gain {problem}: at {Spelling.List(unknowns.Select(j => $"{model.Parameters[j]} = {ValueOf(j)}"))} "
                + $"the controller could not solve for {Spelling.List(model.Inputs)}. Add a constraint that keeps the gain's "
                + $"sign, such as \"{model.Parameters[culprit]} {side} {Spelling.Number(Spelling.Round(bound, 3))}\".",
            "model.constraints"
        );
    }
}
