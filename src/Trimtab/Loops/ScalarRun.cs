using Trimtab.Backends;
using Trimtab.Integration;
using Trimtab.Persistence;

namespace Trimtab.Loops;

/// <summary>Receives each output row of a run.</summary>
internal delegate void RowSink(ReadOnlySpan<double> row);

/// <summary>
/// Carries one run through its schedule on a scalar machine. A sampled loop goes through the public
/// <see cref="Controller"/>.
/// </summary>
internal sealed class ScalarRun
{
    private readonly LoopKernel kernel;
    private readonly Machine machine;
    private readonly SimulationPlan plan;
    private readonly NoiseSource noise;

    // Null and empty in continuous time.
    private readonly Controller? controller;
    private readonly Routine? measure;
    private readonly Routine? endSample;
    private readonly double[] measured = [];
    private readonly double[] command = [];

    // Null for a plant with no delay.
    private DelayHistory? delays;

    // Null for a fixed step, or if nothing jumps at a known time.
    private PulseSearch? pulses;

    public ScalarRun(LoopKernel kernel, Machine machine, SimulationPlan plan)
    {
        this.kernel = kernel;
        this.machine = machine;
        this.plan = plan;
        noise = new NoiseSource(plan);
        if (kernel.Loop is SampledLoop { Controller: var program })
        {
            controller = new Controller(program, machine, StateIdentity.Of(plan.Control));
            measure = machine.Executable[kernel.Measure!];
            endSample = machine.Executable[kernel.EndSample!];
            measured = new double[program.Measured.Length];
            command = new double[program.Command.Length];
        }
        if (plan.Timing.Step is null)
            StepSizes = new StepSizeControl(plan.Timing.AdaptiveLimits(plan.Tolerance, plan.ShortestDelay));
    }

    /// <summary>Null for a fixed step.</summary>
    public StepSizeControl? StepSizes { get; }

    /// <summary>The status with which the controller refused a sample, if that ended the run.</summary>
    public StepStatus Refusal { get; private set; }

    /// <summary>How many samples the controller refused without that ending the run.</summary>
    public long SkippedSamples { get; private set; }

    public double? FirstSkippedAt { get; private set; }

    /// <summary>Whether the run ended because the adaptive method could find no step.</summary>
    public bool Stalled { get; private set; }

    private bool HasFailed => machine[kernel.Observer.Failed] > 0;

    /// <param name="sink">Receives the rows.</param>
    /// <param name="excitationStride">The excitation is measured once in this many rows, and at the end.</param>
    /// <param name="cancellation">Stops the run with an exception.</param>
    public Outcome Run(RowSink sink, long excitationStride, CancellationToken cancellation)
    {
        machine.ClearState();
        machine.Run(kernel.Start);
        delays = kernel.StartDelays(machine, _ => plan);
        if (StepSizes is not null && plan.TimedJumps() is [_, ..] jumps)
            pulses = new PulseSearch(jumps, StepSizes.Limits.Longest);
        Integrator integrator = CreateIntegrator();
        Routine observe = machine.Executable[kernel.Observe];
        long rows = 0;

        var stop = new Schedule(plan.Timing);
        while (!HasFailed && stop.MoveNext())
        {
            AdvanceTo(stop, integrator);
            if (!stop.IsOutput || HasFailed)
                continue;

            cancellation.ThrowIfCancellationRequested();
            Call(observe, stop.Time, stop.SinceOutput);
            if (rows % excitationStride == 0 || stop.Time == plan.Timing.Duration)
                machine.Run(kernel.MeasureExcitation);
            rows++;
            if (!HasFailed)
                sink(machine[kernel.Observer.Row]);
        }
        return kernel.Observer.Read(machine, lane: 0) with { ExcitedDirections = CountDirections() };
    }

    private int? CountDirections()
    {
        if (kernel.CountDirections is not { } count || HasFailed)
            return null;
        machine.Run(count);
        return (int)machine[kernel.Directions];
    }

    private Integrator CreateIntegrator() =>
        plan.Timing.Step is { } step
            ? new FixedStepIntegrator(kernel.Ode, machine, step, delays)
            : new AutomaticIntegrator(kernel.Ode, machine, StepSizes!, delays);

    // Integrates up to a stop, and carries out its event.
    private void AdvanceTo(Schedule stop, Integrator integrator)
    {
        if (stop.Time > 0 && !Reach(stop, integrator))
        {
            Stalled = true;
            Fail(integrator.Time);
            return;
        }
        delays?.PrepareInstant(stop.Time);
        if (!stop.IsEvent)
            return;

        if (controller is not null)
            Sample(controller, stop.Time);
        else
            Call(machine.Executable[kernel.Event!], stop.Time, stop.SinceEvent);

        // The first value of a delayed command is the one that the first sample gives.
        if (stop.Time == 0)
            delays?.TakeFirstValues();
        integrator.Restart();
    }

    // On the way it stops at the edges of short pulses. A restart there makes a delay stop where they come out, too.
    private bool Reach(Schedule stop, Integrator integrator)
    {
        if (pulses is null)
            return integrator.Reach(stop.Time, stop.NextEvent);

        double edge = pulses.NextStop(stop.Time);
        while (edge <= stop.Time)
        {
            if (!integrator.Reach(edge, edge))
                return false;
            integrator.Restart();
            pulses.PassStop();
            edge = pulses.NextStop(stop.Time);
        }

        return integrator.Reach(stop.Time, Math.Min(edge, stop.NextEvent));
    }

    private void Fail(double t)
    {
        machine[kernel.Observer.Failed] = 1;
        machine[kernel.Observer.FailedAt] = t;
    }

    private void Call(Routine routine, double t, double elapsed)
    {
        machine[kernel.Time] = t;
        machine[kernel.Interval] = elapsed;
        machine.Run(routine);
    }

    private void Sample(Controller sampled, double t)
    {
        var loop = (SampledLoop)kernel.Loop;
        Span<double> errors = machine[loop.Noise];
        for (int i = 0; i < errors.Length; i++)
            errors[i] = noise.Next(i);
        machine[kernel.Time] = t;
        machine.Run(measure!);
        machine[loop.Controller.Measured].CopyTo(measured);
        StepStatus status = sampled.Step(t, measured, command);
        machine.Run(endSample!);
        if (HasFailed)
        {
            Refusal = status;
        }
        else if (status != StepStatus.Ok)
        {
            FirstSkippedAt ??= t;
            SkippedSamples++;
        }
    }
}
