using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>How far the constraints let the parameters go.</summary>
internal sealed class Extremes(ConstraintSet constraints)
{
    // A parameter with no bound is taken to this many times the size of the start.
    private const double Reach = 1e6;

    // A function is unbounded if it goes on growing when the reach is this many times as long.
    private const double FurtherReach = 100;

    // For each parameter, whether a constraint ties it to another.
    private readonly bool[] isTied = Tied(constraints);

    /// <summary>For each constraint that holds several parameters, their places.</summary>
    public static IEnumerable<int[]> Ties(ConstraintSet constraints)
    {
        int[] Support(IEnumerable<double[]> rows) =>
            [.. Enumerable.Range(0, constraints.Names.Count).Where(j => rows.Any(row => row[j] != 0))];
        IEnumerable<int[]> supports = constraints.Constraints.SelectMany(constraint =>
            constraint
                .Equalities.Select(row => Support([row]))
                .Concat(constraint.Inequalities.Select(piece => Support(piece.Rows)))
        );
        return supports.Where(support => support.Length > 1);
    }

    /// <summary>The feasible parameters with the greatest directionᵀθ, or very large ones if it has no bound.</summary>
    public double[] Furthest(double[] direction) => Furthest(direction, Reach);

    /// <summary>The greatest directionᵀ(θ − start) over the feasible set, which may be infinite.</summary>
    public double GreatestRise(double[] direction)
    {
        double Rise(double reach) =>
            Dense.Dot(direction, Dense.Difference(Furthest(direction, reach), constraints.Start));
        double rise = Rise(Reach);
        double scale = Dense.Norm(direction) * (1 + Dense.Norm(constraints.Start));
        return Rise(FurtherReach * Reach) > 2 * (rise + scale) ? double.PositiveInfinity : rise;
    }

    private static bool[] Tied(ConstraintSet constraints)
    {
        // A norm bound or an equality on one parameter is no simple bound, and counts as a tie.
        var tied = new bool[constraints.Names.Count];
        foreach (Constraint constraint in constraints.Constraints)
        {
            IEnumerable<double[]> ofPieces = constraint
                .Inequalities.Where(piece => SimpleBound.Of(piece) is null)
                .SelectMany(piece => piece.Rows);
            foreach (double[] row in constraint.Equalities.Concat(ofPieces))
            {
                for (int j = 0; j < tied.Length; j++)
                    tied[j] |= row[j] != 0;
            }
        }

        return tied;
    }

    private double[] Furthest(double[] direction, double reach)
    {
        double[] start = constraints.Start;
        double distance = reach * (1 + Dense.Norm(start));

        // The feasible point nearest to one that is far off in a direction lies furthest in that direction.
        double[] tiedPart = Dense.Vector(start.Length, j => isTied[j] ? direction[j] : 0);
        double length = Dense.Norm(tiedPart);
        double[] theta =
            length > 0
                ? constraints.Nearest(Dense.Vector(start.Length, j => start[j] + (distance * tiedPart[j] / length)))
                : [.. start];
        for (int j = 0; j < theta.Length; j++)
        {
            if (!isTied[j])
                theta[j] = Math.Min(
                    Math.Max(start[j] + (distance * Math.Sign(direction[j])), constraints.Bounds.Lows[j]),
                    constraints.Bounds.Highs[j]
                );
        }

        return theta;
    }
}
