using Trimtab.Constraints;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>A move from a point.</summary>
/// <param name="To">Where it ends.</param>
/// <param name="Length">‖Dδ‖.</param>
/// <param name="Decrease">What the linearisation says that it takes off the cost.</param>
internal sealed record Move(Point To, double Length, double Decrease);

/// <summary>
/// Minimises ‖Jδ − r‖² + μ²‖Dδ‖² over the feasible set. Each window's start is eliminated first, so the work grows only
/// linearly with the windows.
/// </summary>
/// <param name="at">J and r.</param>
/// <param name="scales">D for the parameters. For a start it is the length of its column.</param>
/// <param name="feasible">Where θ may go, or null if it stays as it is.</param>
internal sealed class DampedStep(Linearisation at, double[] scales, Projection? feasible)
{
    /// <summary>The μ of a Gauss–Newton step. It only keeps undetermined directions still.</summary>
    public const double LeastDamping = 1e-8;

    // The projection's metric must not be too ill-conditioned.
    private const double LeastDampingInInequalities = 1e-6;

    // A step is long enough if it has this share of the radius.
    private const double NearRadius = 0.7;
    private const int MostBisections = 40;

    private readonly int states = at.Problem.Model.States.Length;

    private double Least => feasible?.Set.Inequalities.Count > 0 ? LeastDampingInInequalities : LeastDamping;

    /// <summary>A window's factor with the damping of its start taken in.</summary>
    public static TriangularFactor Damped(TriangularFactor factor, int states, double damping)
    {
        if (states == 0)
            return factor;
        var rows = new double[factor.Width * states];
        for (int i = 0; i < states; i++)
            rows[(i * states) + i] = damping * ScaleOf(factor, i);
        TriangularFactor damped = factor.Copy();
        damped.Absorb(rows, states, states);
        return damped;
    }

    /// <summary>The factor of [J_θ r] once the starts have taken what they can.</summary>
    public static TriangularFactor Eliminated(IEnumerable<TriangularFactor> damped, int states, int parameters)
    {
        var common = new TriangularFactor(parameters + 1);
        foreach (TriangularFactor factor in damped)
            common.Absorb(factor.Trailing(states));
        return common;
    }

    public Move GaussNewton() => With(Least);

    /// <summary>The best move that is no longer than a radius, which the Gauss–Newton step exceeds.</summary>
    public Move Within(double radius)
    {
        // ‖Dδ‖ ≤ ‖r‖/(2μ), and it shrinks as μ grows.
        double low = Least;
        double high = Math.Max(low, Math.Sqrt(at.Cost) / (2 * radius));
        Move? best = null;
        for (int round = 0; round < MostBisections && !(best?.Length >= NearRadius * radius); round++)
        {
            double damping = Math.Sqrt(low * high);
            Move move = With(damping);
            if (move.Length > radius)
            {
                low = damping;
                continue;
            }
            high = damping;
            best = move;
        }
        return best ?? With(high);
    }

    private static double ScaleOf(TriangularFactor factor, int column) =>
        factor.ColumnSquares(column) is > 0 and double squares ? Math.Sqrt(squares) : 1;

    private Move With(double damping)
    {
        double[] theta = at.Point.Theta;
        TriangularFactor[] damped = [.. at.Factors.Select(factor => Damped(factor, states, damping))];
        double[] moved = feasible is null ? theta : MoveTheta(Eliminated(damped, states, theta.Length), damping);
        double[] change = Dense.Difference(moved, theta);

        double squares = change.Select((part, j) => Math.Pow(part * scales[j], 2)).Sum();
        double decrease = 0;
        var starts = new double[damped.Length][];
        for (int w = 0; w < damped.Length; w++)
        {
            double[] delta = damped[w].Solve(known: change);
            starts[w] = Dense.Vector(states, i => at.Point.Starts[w][i] + delta[i]);
            for (int i = 0; i < states; i++)
                squares += Math.Pow(delta[i] * ScaleOf(at.Factors[w], i), 2);
            decrease += at.Factors[w].Decrease(delta);
        }
        return new Move(new Point(moved, starts), Math.Sqrt(squares), decrease);
    }

    // In the free coordinates δθ = F·δz, the rows are [RF r] and [μDF 0].
    private double[] MoveTheta(TriangularFactor common, double damping)
    {
        AffineSet affine = feasible!.Set.Affine;
        int p = scales.Length;
        int free = affine.Dimension;
        var columns = new double[(free + 1) * 2 * p];
        for (int i = 0; i < p; i++)
        {
            ReadOnlySpan<double> row = common.Row(i);
            for (int k = 0; k < free; k++)
            {
                columns[(k * 2 * p) + i] = TriangularFactor.Dot(row[..p], affine.Directions[k]);
                columns[(k * 2 * p) + p + i] = damping * scales[i] * affine.Directions[k][i];
            }
            columns[(free * 2 * p) + i] = row[p];
        }
        var reduced = new TriangularFactor(free + 1);
        reduced.Absorb(columns, 2 * p, 2 * p);

        double[] best = affine.Expand(reduced.Solve(), at.Point.Theta);
        if (!Array.TrueForAll(best, double.IsFinite))
            return at.Point.Theta;
        return feasible.Holds(best) ? best : feasible.Nearest(best, reduced.InverseOfLeading(free));
    }
}
