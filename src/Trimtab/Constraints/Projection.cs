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

    private NearestPoint Compile(bool hasMetric) =>
        new(new Region(set.Inequalities, origin: set.Interior, set.Affine.Directions, set.Interior), hasMetric);

    // A parameter within rounding of a bound of its own is put exactly on it.
    private void SnapOnto(Inequality piece, double[] theta)
    {
        if (SimpleBound.Of(piece) is { } bound && piece.Slack(theta) <= OnFaceTolerance * piece.TermSize(set.Interior))
            theta[bound.Parameter] = bound.Value;
    }
}
