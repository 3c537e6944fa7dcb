using Trimtab.Backends;
using Trimtab.Integration;
using Trimtab.Kernels;

namespace Trimtab.Loops;

/// <summary>What a closed loop is recorded for.</summary>
/// <param name="Reads">Collects what the recording reads from its plan, or null for a single run.</param>
/// <param name="SpaceVaries">Whether the trials are expected to differ in their coordinates or constraints.</param>
/// <param name="OnLanes">Whether it will run on SIMD lanes.</param>
internal sealed record LoopPurpose(PlanReads? Reads = null, bool SpaceVaries = false, bool OnLanes = false);

/// <summary>A whole closed loop as one kernel, with the procedures from which a run is made.</summary>
internal sealed class LoopKernel
{
    public LoopKernel(SimulationPlan simulation, LoopPurpose purpose)
    {
        using var recorder = new Recorder(purpose.OnLanes ? Target.Lanes : Target.Managed);
        var plan = new PlanReader<SimulationPlan>(simulation, purpose.Reads);
        bool isSampled = plan.Structure(run => run.Timing.SampleTime is not null);
        Directions = Code.PortVar("excited_directions");
        Loop = isSampled
            ? new SampledLoop(plan, purpose.SpaceVaries, purpose.OnLanes)
            : new ContinuousLoop(plan, purpose.SpaceVaries);
        Observer = new Observer(plan, Loop, purpose.SpaceVaries, findsLyapunov: !plan.Varies);

        StepKind fixedKind = purpose.OnLanes ? StepKind.FixedInlined : StepKind.Fixed;
        Ode = new OdeKernel(Loop, Time, plan.Structure(run => run.Timing.Step is null) ? StepKind.Adaptive : fixedKind);
        Start = new Procedure("start_loop", Loop.Start);
        Observe = new Procedure("observe", () => Observer.Observe(Time.Value, Interval.Value));
        MeasureExcitation = new Procedure("excitation", Observer.MeasureExcitation);
        if (!plan.Varies && !purpose.OnLanes && simulation.Control.Law.CountsDirections)
            CountDirections = new Procedure("directions", () => Directions.Value = Loop.Law.CountExcitedDirections());

        // A scalar run samples through the public Controller, so it needs the parts of the event on both sides of that.
        Procedure? controllerStep = null;
        if (Loop is SampledLoop sampled && !purpose.OnLanes)
        {
            Measure = new Procedure("measure", () => sampled.Measure(Time.Value));
            controllerStep = sampled.Controller.Step;
            EndSample = new Procedure("end_sample", () => EndEvent(sampled.GoesOn()));
        }
        else if (isSampled || plan.Structure(run => run.Timing.HistoryEvery is not null))
        {
            Event = new Procedure("event", () => EndEvent(Loop.Event(Time.Value, Interval.Value)));
        }

        Kernel = recorder.Finish([
            Start,
            .. Ode.Entries,
            Event,
            Observe,
            MeasureExcitation,
            CountDirections,
            Measure,
            controllerStep,
            EndSample,
        ]);
    }

    public Kernel Kernel { get; }

    public ClosedLoop Loop { get; }

    public Observer Observer { get; }

    public OdeKernel Ode { get; }

    public Var Time => Loop.Time;

    /// <summary>The step to take, or the time since the last event or row.</summary>
    public Var Interval => Ode.Interval;

    public Procedure Start { get; }

    /// <inheritdoc cref="ClosedLoop.Event"/>
    public Procedure? Event { get; }

    /// <summary>For a scalar sampled run: takes a sample of the plant.</summary>
    public Procedure? Measure { get; }

    /// <summary>For a scalar sampled run: takes in the controller's step.</summary>
    public Procedure? EndSample { get; }

    /// <summary>Writes an output row.</summary>
    public Procedure Observe { get; }

    /// <summary>Adds the excitation to the last row.</summary>
    public Procedure MeasureExcitation { get; }

    /// <summary>Sets <see cref="Directions"/>. Null in a sweep, and for a law that has no use for the count.</summary>
    public Procedure? CountDirections { get; }

    /// <summary>How many directions are excited.</summary>
    public Var Directions { get; }

    /// <summary>
    /// The past of the delayed signals in a machine that has just started, or null if there are none.
    /// </summary>
    public DelayHistory? StartDelays(Machine machine, Func<int, SimulationPlan> planInLane)
    {
        if (Loop.Delays is not { } delays)
            return null;
        var history = new DelayHistory(delays, machine, lane => planInLane(lane).Delays);
        history.TakeFirstValues();
        return history;
    }

    private void EndEvent(Flag goesOn)
    {
        Observer.FailUnless(goesOn, Time.Value);
        if (Loop is SampledLoop sampled)
            Observer.NoteCommand(Time.Value, sampled.Controller.Command.Read());
    }
}
