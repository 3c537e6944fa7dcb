using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// ż = M⁻¹·force, projected in the metric M: the velocity onto the tangent cone in continuous time, the point onto the
/// set when sampled. Projection in the law's own metric brings z no further from any feasible truth, so the Lyapunov
/// argument stands.
/// </summary>
internal class ProjectedMotion : Motion
{
    private readonly Evolving z;
    private readonly Metric metric;

    // Where clamping is the projection, this takes the place of all that follows.
    private readonly Box? box;

    // So does this for a robot, when sampled.
    private readonly Reflector? reflector;

    // Null with no inequalities.
    private readonly FeasibleSet? set;
    private readonly Projector? toSet;

    // Null when sampled, too.
    private readonly TangentCone? cone;
    private readonly Projector? toCone;

    public ProjectedMotion(LawContext context, Evolving z, Metric metric)
    {
        this.z = z;
        this.metric = metric;
        box = metric is DiagonalMetric ? context.Box : null;
        if (
            box is null
            && context.Set is not null
            && context.Usage.IsRobot
            && metric is DiagonalMetric
            && !z.IsContinuous
        )
            reflector = new Reflector(context.Region, context.Gains);
        set = box is null && reflector is null ? context.Set : null;
        if (set is null)
            return;

        toSet = new Projector("project", set, metric);
        if (z.IsContinuous)
        {
            cone = new TangentCone(set);
            toCone = new Projector("project_velocity", cone, metric);
        }
    }

    public override void MoveAtVelocity(Vec velocity, Real h)
    {
        if (z.IsContinuous)
            box?.ProjectVelocity(z.Values, velocity);
        if (cone is not null)
        {
            // If this does not converge, the end of the integration step still restores the point.
            cone.PlaceAt(z.Values, velocity);
            toCone!.TryProject(velocity);
        }
        z.Advance(h, i => velocity[i]);
        if (!z.IsContinuous)
            RestoreFeasibility();
    }

    public override void RestoreFeasibility() => Project(z.Values);

    /// <summary>
    /// Moves a point to the nearest feasible one or, if the iterations run out, toward the set's centre.
    /// </summary>
    public void Project(Vec point)
    {
        box?.Project(point);
        reflector?.Restore(point);
        if (set is null)
            return;
        Flag isInside = toSet!.TryProject(point);
        If(!isInside, () => set.PullInside(point, 0));
    }

    public override void EndIntegrationStep()
    {
        RestoreFeasibility();
        cone?.Hold(z.Values);
    }

    protected override Metric StepMetric(Real h, Real leakage) => metric;
}
