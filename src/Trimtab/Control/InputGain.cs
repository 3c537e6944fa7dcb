using System.Numerics;
using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// G = ∂f/∂u, which a control law inverts. If it holds unknowns, the constraints must keep it invertible.
/// </summary>
/// <param name="matrix">G.</param>
/// <param name="inverse">G⁺.</param>
internal sealed class InputGain(Expr[][] matrix, PseudoInverse inverse)
{
    // An eigenvalue whose imaginary part is under this share of its size may be a real double one, split by rounding.
    private const double RealShare = 1e-6;

    private readonly LastResult<double> leastEffectiveness = new();

    public Expr[][] Matrix => matrix;

    public Expr[][] Inverse => inverse.Matrix;

    public int Rank => inverse.Rank;

    public bool IsKnown { get; } = !Model.HasParameter(matrix.SelectMany(row => row));

    private int Inputs => matrix[0].Length;

    /// <summary>
    /// Refuses a gain that may reach 0. Otherwise it gives the least share of the starting gain that was found.
    /// </summary>
    public double Check(TrialSettings trial) =>
        IsKnown ? 1 : leastEffectiveness.Get(trial.Constraints, trial.VariedValues, () => Search(trial));

    private static double LeastRealEigenvalue(double[][] square)
    {
        if (Dense.IsDiagonal(square))
            return square.Select((row, i) => row[i]).Min();
        static bool IsReal(Complex value) => Math.Abs(value.Imaginary) <= RealShare * value.Magnitude;
        return LinearSystems.Poles(square).Where(IsReal).Select(value => value.Real).DefaultIfEmpty(1).Min();
    }

    // An affine gain has regained a share of its starting value at that share of the way back to the start.
    private static WeakGain OfAffineGain(string problem, double[] theta, double[] start) =>
        new(problem, theta, Dense.Vector(start.Length, j => double.Lerp(theta[j], start[j], WeakGain.SafeShare)));

    private double Search(TrialSettings trial)
    {
        GenericPoints points = trial.CreatePoints();
        double[] start = trial.Constraints.Start;
        Expr[] entries = [.. matrix.SelectMany(row => row)];
        bool varies = Expr.Symbols(entries).Exists(symbol => symbol.Kind is SymbolKind.Signal or SymbolKind.Time);
        bool isAffine = entries.All(entry =>
            Affine.TryFactor(entry, trial.Loop.Model.ParameterSymbols, out _) is not null
        );
        List<(double Share, WeakGain? Weak)> found = [(1, null)];

        // A table is least at one of its points, so a gain that holds a function is tested on its grid too.
        HashSet<Symbol> symbols = [.. Expr.Symbols(entries)];
        IEnumerable<int> onGrids = trial
            .Loop.Model.Calls.Where(call => symbols.Overlaps(call.Function.Weights))
            .SelectMany(call => call.SignalsAtGrid())
            .Select(points.Add);
        foreach (int point in varies ? GenericPoints.All.Concat(onGrids) : [0])
        {
            // Where a known factor vanishes or is undefined, the unknowns are not to blame.
            bool IsInvertible(double[]? theta) => Dense.IsFinite(points.Evaluate(Inverse, point, theta));
            if (!IsInvertible(null) && !IsInvertible(start))
                continue;
            var gain = new GainAtPoint(this, trial, points, point);
            if (!gain.StartsWithFullRank)
            {
                string problem = $"is {(gain.StartsFinite ? "zero" : "not finite")} at the starting estimate";
                throw Refusal(trial, new(problem, start, Array.ConvertAll(start, value => value + WeakGain.SafeShare)));
            }

            found.AddRange(isAffine ? SearchAt(gain, trial) : [new GainEnclosure(gain.Pivots(), trial).Search()]);
        }

        // The worst point is the one that needs the tightest bound.
        WeakGain? worst = found
            .Select(result => result.Weak)
            .OfType<WeakGain>()
            .MinBy(weak => Dense.Norm(Dense.Difference(weak.Safe, start)));
        return worst is null ? found.Min(result => result.Share) : throw Refusal(trial, worst);
    }

    // On the way from the start θ₀ to a feasible θ₁, H = G₀⁺G goes from I to H₁ in a straight line. So it passes a
    // singular matrix just if H₁ has a real eigenvalue λ ≤ 0. The θ₁ that are tried make vᵀH₁v least, for several v.
    private IEnumerable<(double Share, WeakGain? Weak)> SearchAt(GainAtPoint gain, TrialSettings trial)
    {
        double[] start = trial.Constraints.Start;
        var extremes = new Extremes(trial.Constraints);
        bool hasSpareInputs = inverse.Rank < Inputs;
        WeakGain? WeaknessOnWayTo(double[] far, double lambda)
        {
            if (lambda > WeakGain.LeastShare)
                return null;

            // Spare inputs may still have an effect there, in other proportions than at the start.
            double[] crossing = Dense.Vector(far.Length, j => (far[j] - (lambda * start[j])) / (1 - lambda));
            if (hasSpareInputs && gain.HasFullRank(crossing))
                return null;

            // λ is a difference, in which a tiny gain is lost to rounding. The pivots keep it.
            bool IsPositive(Expr pivot) => pivot.Evaluate(parameter => far[trial.Loop.Model.IndexOf(parameter)]) > 0;
            return lambda > -WeakGain.LeastShare && gain.Pivots().All(IsPositive)
                ? OfAffineGain(WeakGain.NearsZero, far, start)
                : OfAffineGain(WeakGain.ReachesZero, crossing, start);
        }

        foreach (double[] v in Probes())
        {
            double[] far = extremes.Furthest(Dense.Scaled(-1, gain.SlopeOfEffectiveness(v)));
            double lambda = LeastRealEigenvalue(gain.Effectiveness(far));
            yield return (lambda, WeaknessOnWayTo(far, lambda));
        }

        if (hasSpareInputs && gain.WhereARowVanishes() is { } theta)
            yield return (0, OfAffineGain(WeakGain.ReachesZero, theta, start));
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

    private TrimtabException Refusal(TrialSettings trial, WeakGain weak)
    {
        Model model = trial.Loop.Model;
        double[] start = trial.Constraints.Start;
        double[] theta = weak.Theta;
        int[] unknowns =
        [
            .. model.ParameterSymbols.Intersect(Expr.Symbols(matrix.SelectMany(row => row))).Select(model.IndexOf),
        ];
        bool IsRounding(int j) =>
            weak.Problem != WeakGain.NearsZero && Math.Abs(theta[j]) <= WeakGain.LeastShare * Math.Abs(start[j]);
        string ValueOf(int j) => $"{model.Parameters[j]} = {Spelling.Number(IsRounding(j) ? 0 : theta[j])}";
        int culprit = unknowns.MaxBy(j => Math.Abs(theta[j] - start[j]));
        string side = start[culprit] < theta[culprit] ? "<=" : ">=";
        string bound = Spelling.Number(Spelling.Round(weak.Safe[culprit], 3));

        // Of a function's weights, only those that have moved are named, and a table is bounded as a whole.
        bool IsNamed(int j) =>
            j < model.Unknowns.Plain.Count
            || j == culprit
            || Math.Abs(theta[j] - start[j]) > WeakGain.SafeShare * Math.Abs(theta[culprit] - start[culprit]);
        string subject = model
            .Unknowns.Functions.OfType<TableFunction>()
            .FirstOrDefault(table => table.Weights.Contains(model.ParameterSymbols[culprit]))
            ?.Name
            ?? model.Parameters[culprit];
        return new TrimtabException(
            $"The input gain {weak.Problem}: at {Spelling.List(unknowns.Where(IsNamed).Select(ValueOf))} "
                + $"the controller could not solve for {Spelling.List(model.Inputs)}. Add a constraint that keeps "
                + $"the gain's sign, such as \"{subject} {side} {bound}\".",
            "model.constraints"
        );
    }
}
