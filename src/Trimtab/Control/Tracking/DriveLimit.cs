using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// The rest of a robot's automatic gain. That is chosen for ordinary motion, and far from the reference Y can be a
/// hundred times as large. So the drive is scaled down wherever sᵀYΓYᵀs would pass the share of sᵀKs/h at which a
/// sampled loop is still stable.
/// </summary>
internal sealed class DriveLimit(PlanReader<ControlPlan> plan)
{
    // Half of what is stable for any mass with h·K/M < 1.6.
    private const double MostLoad = 0.25;

    // h·Γ
    private readonly Vec stepGains = plan.Vector("step_gains", control =>
        Array.ConvertAll(control.AutomaticGain!.Gains, gain => control.SampleTime!.Value * gain)
    );

    /// <summary>Null unless the plan is a sampled robot's, with an automatic gain.</summary>
    public static DriveLimit? Of(PlanReader<ControlPlan> plan) =>
        plan.Structure(control => control is { AutomaticGain: not null, SampleTime: not null, Law.Usage.IsRobot: true })
            ? new DriveLimit(plan)
            : null;

    /// <summary>The factor on the drive Yᵀs.</summary>
    /// <param name="drive">Yᵀs.</param>
    /// <param name="damping">sᵀKs.</param>
    public Real Share(Real[] drive, Real damping)
    {
        Real load = Sum(drive.Select((force, j) => stepGains[j] * Square(force)));
        return Select(load > MostLoad * damping, MostLoad * damping / load, 1);
    }
}
