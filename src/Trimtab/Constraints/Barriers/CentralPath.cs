using MathNet.Numerics.LinearAlgebra;
using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>
/// Finds points of a feasible set by following the minimum of a <see cref="BarrierProblem"/> as its cost comes to
/// outweigh the barrier. It serves robots. Their sets have an eigenvalue bound for each body, and where several of
/// those bind, the <see cref="Projector"/>'s cutting planes need thousands of iterations.
/// </summary>
internal static class CentralPath
{
    // The cost's weight grows by this at each stage.
    private const double Growth = 10;

    // The search for an inside point stays within about this share of the parameters' sizes, if it can.
    private const double InsideReach = 0.2;

    // In the parameters' sizes, a set that is thinner than this has no inside.
    private const double Thinnest = 1e-9;

    /// <summary>A point strictly inside the pieces and near an origin, or null.</summary>
    /// <param name="pieces">The pieces.</param>
    /// <param name="affine">The equalities.</param>
    /// <param name="origin">A point that keeps those.</param>
    /// <param name="sizes">The size of each parameter.</param>
    /// <param name="isEmpty">With no result, whether the pieces conflict, and do not merely touch.</param>
    public static double[]? FindInside(
        Inequality[] pieces,
        AffineSet affine,
        double[] origin,
        double[] sizes,
        out bool isEmpty
    )
    {
        // Every piece is widened by s, which is then driven below 0.
        double[][] axes = Array.ConvertAll(UnitAxes(affine, sizes), axis => Dense.Scaled(InsideReach, axis));
        Inequality[] widened = Array.ConvertAll(pieces, piece => Widened(InAxes(piece, origin, axes)));
        var problem = new BarrierProblem(widened);
        var x = new double[axes.Length + 1];
        x[^1] = 1 - Math.Min(0, 2 * widened.Min(piece => piece.Slack(x)));
        double[] weights = Dense.Vector(x.Length, k => k < axes.Length ? 1 : 0);
        for (double price = problem.Gap / x[^1]; problem.Gap / price > Thinnest / Growth; price *= Growth)
        {
            problem.Minimise(x, weights, linear: Dense.Vector(x.Length, k => k < axes.Length ? 0 : price));
            if (x[^1] < -Thinnest)
                break;
        }

        isEmpty = x[^1] > Thinnest;
        return x[^1] < -Thinnest ? Expand(affine, origin, axes, x[..^1]) : null;
    }

    /// <summary>
    /// The point of a set that is nearest to a target, where θ = target + Σ xₖ·axesₖ and the distance is ‖x‖.
    /// </summary>
    /// <param name="set">Gives the equalities, which the target must keep, and a point inside.</param>
    /// <param name="pieces">The inequalities to keep. The result is strictly inside them.</param>
    /// <param name="target">The point.</param>
    /// <param name="axes">A basis of the directions that the equalities leave free.</param>
    /// <param name="tolerance">How far ½‖x‖² may end above its least.</param>
    public static double[] Nearest(
        ConstraintSet set,
        IReadOnlyList<Inequality> pieces,
        double[] target,
        double[][] axes,
        double tolerance
    )
    {
        var problem = new BarrierProblem([.. pieces.Select(piece => InAxes(piece, target, axes))]);
        double[] x = Locate(set.Affine, axes, Dense.Difference(set.Interior, target));
        double weight = problem.Gap / (tolerance + Dense.Dot(x, x));
        while (problem.Gap / weight > tolerance)
        {
            weight *= Growth;
            problem.Minimise(x, Dense.Vector(x.Length, _ => weight), linear: new double[x.Length]);
        }

        return Expand(set.Affine, target, axes, x);
    }

    /// <summary>Axes in which the distance is ‖Δθ/size‖.</summary>
    public static double[][] UnitAxes(AffineSet affine, double[] sizes)
    {
        double Product(double[] a, double[] b) => a.Select((part, j) => part * b[j] / (sizes[j] * sizes[j])).Sum();

        List<double[]> axes = [];
        foreach (double[] direction in affine.Directions)
        {
            double[] axis = [.. direction];
            bool movesSeveral = axis.Count(part => part != 0) > 1;
            foreach (double[] other in movesSeveral ? axes : [])
                Dense.AddScaled(-Product(other, axis), other, axis);
            axes.Add(Dense.Scaled(1 / Math.Sqrt(Product(axis, axis)), axis));
        }

        return [.. axes];
    }

    private static Inequality InAxes(Inequality piece, double[] origin, double[][] axes) =>
        piece with
        {
            Rows = Array.ConvertAll(piece.Rows, double[] (row) =>
                [.. axes.Select(axis => Dense.Dot(row, axis)), Constraint.Value(row, origin)]
            ),
        };

    // Over [x; s; 1], and scaled so that s is a distance.
    private static Inequality Widened(Inequality piece)
    {
        double scale = InsideReach / piece.Rows.Max(row => Dense.Norm(row.AsSpan(..^1)));
        double[] Row(double[] row, int i) =>
            [.. Dense.Scaled(scale, row[..^1]), piece.CarriesSlack(i) ? 1 : 0, scale * row[^1]];
        return piece with { Rows = [.. piece.Rows.Select(Row)] };
    }

    // The x that makes a move. The free parameters decide the others, so they give a square system.
    private static double[] Locate(AffineSet affine, double[][] axes, double[] move)
    {
        int[] free = affine.Reduction.Free;
        var system = Matrix<double>.Build.Dense(free.Length, free.Length, (j, k) => axes[k][free[j]]);
        return [.. system.LU().Solve(Vector<double>.Build.Dense(free.Length, j => move[free[j]]))];
    }

    private static double[] Expand(AffineSet affine, double[] origin, double[][] axes, double[] x)
    {
        double[] theta = Dense.Combine(axes, x, origin.Length);
        Dense.AddScaled(1, origin, theta);
        affine.Reduction.Rebuild(theta);
        return theta;
    }
}
