using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>
/// Finds a set's nearest point to many points in turn, and compiles its search once. Not for sharing between threads.
/// </summary>
internal sealed class Projection(ConstraintSet set)
{
    // A slack below this, relative to the size of its terms, is what rounding left of a point on the face.
    private const double OnFaceTolerance = 1e-14;

    // A relative violation above this is more than the rounding of the point itself.
    private const double ViolationTolerance = 1e-12;

    // In the parameters' sizes, how far the squared distance may end above its least.
    private const double PathTolerance = 1e-12;

    private NearestPoint? euclidean;
    private NearestPoint? weighted;

    public ConstraintSet Set => set;

    /// <summary>Whether θ keeps the inequalities.</summary>
    public bool Holds(double[] theta) => set.Inequalities.All(piece => piece.Slack(theta) >= 0);

    /// <summary>The feasible point nearest to θ.</summary>
    /// <param name="theta">The point. With a metric, it must keep the equalities.</param>
    /// <param name="inverseRoot">
    /// S, to measure distance in z by the metric (S·Sᵀ)⁻¹. For the least-squares problem ‖Rz − q‖, with θ its
    /// minimiser under the equalities alone, S = R⁻¹ gives the constrained optimum.
    /// </param>
    public double[] Nearest(double[] theta, double[][]? inverseRoot = null)
    {
        AffineSet affine = set.Affine;
        double[] onEqualities = affine.Nearest(theta);
        if (Holds(onEqualities))
            return onEqualities;
        if (inverseRoot is null && Constraint.SizesIn(set.Constraints) is { } sizes)
            return NearestInSizes(onEqualities, sizes);

        // z is measured from the interior point, so that a far-off θ does not widen the tolerances.
        NearestPoint search = inverseRoot is null ? euclidean ??= Compile(false) : weighted ??= Compile(true);
        double[] z = Dense.Times(affine.Directions, Dense.Difference(onEqualities, set.Interior));
        bool converged = search.TryMove(z, inverseRoot);
        double[] nearest = affine.Expand(z, set.Interior);
        if (!converged)
            nearest = set.PulledInside(nearest, share: 0);

        foreach (Inequality piece in set.Inequalities)
            SnapOnto(piece, nearest);
        affine.Reduction.Rebuild(nearest);

        // A move from very far outside leaves rounding errors of that size.
        return inverseRoot is not null && set.Violation(nearest) > ViolationTolerance ? Nearest(nearest) : nearest;
    }

    // Only the pieces that θ breaks are kept, and those that the move then breaks, so that all else stays as it is.
    private double[] NearestInSizes(double[] theta, double[] sizes)
    {
        double[][] axes = CentralPath.UnitAxes(set.Affine, sizes);
        List<Inequality> kept = [];
        double[] nearest = theta;
        while (set.Inequalities.Except(kept).Where(piece => IsBroken(piece, nearest)).ToArray() is [_, ..] broken)
        {
            kept.AddRange(broken);
            double[] found = CentralPath.Nearest(set, kept, theta, axes, PathTolerance);
            bool IsKept(int j) => kept.Exists(piece => piece.Rows.Any(row => row[j] != 0));
            bool HasMoved(int j) => IsKept(j) || Math.Abs(found[j] - theta[j]) > PathTolerance * sizes[j];
            nearest = Dense.Vector(theta.Length, j => HasMoved(j) ? found[j] : theta[j]);
        }

        // The path ends just inside each bound.
        foreach (SimpleBound bound in kept.Select(SimpleBound.Of).OfType<SimpleBound>())
        {
            double[] onBound = [.. nearest];
            onBound[bound.Parameter] = bound.Value;
            bool isNear =
                Math.Abs(nearest[bound.Parameter] - bound.Value) < Math.Sqrt(PathTolerance) * sizes[bound.Parameter];
            if (isNear && !set.Inequalities.Any(piece => IsBroken(piece, onBound)))
                nearest = onBound;
        }

        set.Affine.Reduction.Rebuild(nearest);
        return nearest;
    }

    private static bool IsBroken(Inequality piece, double[] theta) =>
        piece.Slack(theta) < -OnFaceTolerance * piece.TermSize(theta);

    private NearestPoint Compile(bool hasMetric) =>
        new(new Region(set.Inequalities, origin: set.Interior, set.Affine.Directions, set.Interior), hasMetric);

    // A parameter within rounding of a bound of its own is put exactly on it.
    private void SnapOnto(Inequality piece, double[] theta)
    {
        if (SimpleBound.Of(piece) is { } bound && piece.Slack(theta) <= OnFaceTolerance * piece.TermSize(set.Interior))
            theta[bound.Parameter] = bound.Value;
    }
}
