using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// An <see cref="InputGain"/> at one value of the signals. What takes or gives a θ needs an affine gain,
/// G(θ) = G₀ + Σ (θⱼ − θ₀ⱼ)·∂G/∂θⱼ.
/// </summary>
internal sealed class GainAtPoint
{
    private const double RankTolerance = 1e-6;

    private readonly ConstraintSet constraints;
    private readonly int rank;
    private readonly double[][] starting;
    private readonly double[][] startingInverse;
    private readonly double[][][] slopes;

    // G, with numbers for all but the parameters.
    private readonly Lazy<Expr[][]> inParameters;

    public GainAtPoint(InputGain gain, TrialSettings trial, GenericPoints points, int point)
    {
        constraints = trial.Constraints;
        rank = gain.Rank;
        starting = points.Evaluate(gain.Matrix, point, constraints.Start);
        startingInverse = points.Evaluate(gain.Inverse, point, constraints.Start);
        double[][] Slope(Symbol parameter) =>
            points.Evaluate(SymbolicMatrix.Map(gain.Matrix, entry => entry.Partial(parameter)), point);
        slopes = [.. trial.Loop.Model.ParameterSymbols.Select(Slope)];
        Expr? Number(Symbol symbol) =>
            symbol.Kind == SymbolKind.Parameter ? (Expr?)null : points.Evaluate(symbol, point);
        inParameters = new(() => SymbolicMatrix.Map(gain.Matrix, entry => entry.Substitute(Number)));
    }

    public bool StartsFinite => Dense.IsFinite(starting);

    /// <summary>Whether G₀ has G's usual rank. G₀⁺G₀ is then a projection, whose trace is that rank.</summary>
    public bool StartsWithFullRank =>
        Math.Abs(SmallMatrix.Product(startingInverse, starting).Select((row, i) => row[i]).Sum() - rank)
        < RankTolerance;

    public bool HasFullRank(double[] theta) =>
        Dense.SingularValues(SmallMatrix.Product(startingInverse, At(theta)))[rank - 1] > RankTolerance;

    /// <summary>H = I + G₀⁺(G − G₀).</summary>
    public double[][] Effectiveness(double[] theta)
    {
        double[][] change = SmallMatrix.Product(startingInverse, [.. At(theta).Zip(starting, Dense.Difference)]);
        return Dense.Matrix(change.Length, change.Length, (i, j) => change[i][j] + (i == j ? 1 : 0));
    }

    /// <summary>
    /// The pivots of Gaussian elimination on H, as expressions of the parameters. Each is 1 at the start, and G keeps
    /// its rank while all are positive.
    /// </summary>
    public Expr[] Pivots()
    {
        // H = (I − G₀⁺G₀) + G₀⁺G
        double[][] projection = SmallMatrix.Product(startingInverse, starting);
        int n = projection.Length;
        Expr Entry(int i, int j) =>
            (i == j ? Expr.One : Expr.Zero)
            - projection[i][j]
            + Expr.Sum(inParameters.Value.Select((row, k) => startingInverse[i][k] * row[j]));
        Expr[][] h = SymbolicMatrix.Build(n, Entry);
        for (int k = 0; k < n; k++)
        {
            for (int i = k + 1; i < n; i++)
            {
                Expr factor = h[i][k] / h[k][k];
                h[i] = [.. h[i].Zip(h[k], (entry, above) => entry - (factor * above))];
            }
        }

        return [.. h.Select((row, k) => row[k])];
    }

    /// <summary>∂(vᵀHv)/∂θ.</summary>
    public double[] SlopeOfEffectiveness(double[] v) =>
        Array.ConvertAll(slopes, slope => Dense.Dot(v, Dense.Times(startingInverse, Dense.Times(slope, v))));

    /// <summary>Feasible parameters at which G loses rank because no input acts on some state, or null.</summary>
    public double[]? WhereARowVanishes()
    {
        double[] start = constraints.Start;
        for (int i = 0; i < starting.Length; i++)
        {
            double[] Vanishing(int k)
            {
                double[] coefficients = Array.ConvertAll(slopes, slope => slope[i][k]);
                return [.. coefficients, starting[i][k] - Dense.Dot(coefficients, start)];
            }

            var row = new Constraint("", "", [.. Enumerable.Range(0, starting[i].Length).Select(Vanishing)], []);
            if (
                Feasibility.Solve([.. constraints.Constraints, row], start)?.Interior is { } theta
                && !HasFullRank(theta)
            )
                return theta;
        }

        return null;
    }

    private double[][] At(double[] theta)
    {
        double[] change = Dense.Difference(theta, constraints.Start);
        return Dense.Matrix(starting.Length, starting[0].Length, (i, k) =>
            starting[i][k] + change.Select((by, j) => by * slopes[j][i][k]).Sum()
        );
    }
}
