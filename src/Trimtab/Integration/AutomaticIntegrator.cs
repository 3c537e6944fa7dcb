using Trimtab.Backends;

namespace Trimtab.Integration;

/// <summary>
/// The adaptive method. It starts explicit. If its steps stay tiny, the system is stiff or chatters at a discontinuity,
/// as sticking friction does. It then goes on with the implicit method, and if that does no better, with explicit steps
/// held at a floor.
/// </summary>
internal sealed class AutomaticIntegrator : Integrator
{
    private readonly StepSizeControl control;
    private readonly Integrator explicitMethod;
    private Integrator active;

    // Null once it has been tried, or if the system has delays or is too large for it.
    private Integrator? untriedImplicitMethod;

    public AutomaticIntegrator(OdeKernel kernel, Machine machine, StepSizeControl control, DelayHistory? delays = null)
    {
        this.control = control;
        explicitMethod = new DormandPrinceIntegrator(kernel, machine, control, delays);
        active = explicitMethod;
        if (delays is null && kernel.Stages!.Origin.Length <= StiffIntegrator.MostStates)
            untriedImplicitMethod = new StiffIntegrator(kernel, machine, control.Limits);
    }

    public override void Restart() => active.Restart();

    public override bool Reach(double target, double nextEvent)
    {
        while (!active.Reach(target, nextEvent))
        {
            Time = active.Time;
            if (!TryNextMethod())
                return false;
            active.Resume(Time);
        }
        return true;
    }

    private bool TryNextMethod()
    {
        if (untriedImplicitMethod is not null)
        {
            active = untriedImplicitMethod;
            untriedImplicitMethod = null;
            return true;
        }
        if (!control.TryHoldAtFloor(Time))
            return false;
        active = explicitMethod;
        return true;
    }
}
