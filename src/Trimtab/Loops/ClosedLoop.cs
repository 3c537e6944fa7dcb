using Trimtab.Control;
using Trimtab.Integration;
using Trimtab.Kernels;
using Trimtab.Laws;

namespace Trimtab.Loops;

/// <summary>The loop at an output row.</summary>
/// <param name="Control">The control law at the true state.</param>
/// <param name="Reference">The reference of each tracked signal.</param>
/// <param name="Input">The command.</param>
/// <param name="Estimate">θ̂.</param>
internal sealed record Snapshot(IControlInstant Control, Real[] Reference, Real[] Input, MovingEstimate Estimate);

/// <summary>A controller joined to a simulated plant, as a differential equation with events.</summary>
internal abstract class ClosedLoop : IDynamicSystem
{
    public abstract SimulatedPlant Plant { get; }

    public abstract Law Law { get; }

    public abstract InputLimits Limits { get; }

    /// <summary>The time of the procedure being run.</summary>
    public abstract Var Time { get; }

    public virtual bool NeedsProjection => false;

    public DelayedSignals? Delays => Plant.Delays;

    public abstract void Start();

    /// <summary>The last sample that the controller was given, noise included. Nothing in continuous time.</summary>
    public virtual Real[] LastSample() => [];

    public abstract void Derivative(Real t);

    public virtual void Project() { }

    /// <summary>A sample, or in continuous time a history stack's event. It gives whether the loop can go on.</summary>
    /// <param name="t">The time.</param>
    /// <param name="elapsed">The time since the last event.</param>
    public abstract Flag Event(Real t, Real elapsed);

    /// <param name="t">The time.</param>
    /// <param name="elapsed">The time since the last row.</param>
    public abstract Snapshot Observe(Real t, Real elapsed);
}
