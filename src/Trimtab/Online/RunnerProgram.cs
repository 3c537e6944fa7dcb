using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Signals;
using static Trimtab.Kernels.Code;

namespace Trimtab.Online;

/// <summary>
/// What the recorded controller and estimator share: the clock, the sensors, the update law, the estimate and freezing.
/// </summary>
internal abstract class RunnerProgram
{
    private readonly Var wasFrozen;

    /// <param name="law">The update law.</param>
    /// <param name="clock">Follows the samples' times.</param>
    /// <param name="sensors">The samples' ranges and periods.</param>
    protected RunnerProgram(Law law, SampleClock clock, Sensors sensors)
    {
        Law = law;
        Sound = new SoundState(law);
        Clock = clock;
        Sensors = sensors;
        Gate = new SampleGate(Status);

        var state = new StateOwner("runner");
        Estimate = state.Vector("estimate", law.Space.Parameters);
        Frozen = state.Variable("frozen");
        wasFrozen = state.Variable("was_frozen");

        Start = new Procedure("start", RecordStart);
        Step = new Procedure("step", RecordStep);
        Restart = new Procedure("restart", RecordRestart);
        CheckExcitation = new Procedure("check_excitation", () => Excited.IsSet = law.IsTrusted(Estimate));
        MeasureExcitation = new Procedure("measure_excitation", () => Excitation.Value = law.Excitation.Level());
        CountDirections = new Procedure("count_directions", () => Excitation.Value = law.CountExcitedDirections());
    }

    /// <summary>The time of the sample, an argument of <see cref="Step"/>.</summary>
    public Var Time { get; } = TimeVar("t");

    /// <summary>The <see cref="StepStatus"/> that <see cref="Step"/> leaves.</summary>
    public Var Status { get; } = PortVar("status");

    /// <summary>The result of <see cref="CheckExcitation"/>.</summary>
    public Var Excited { get; } = PortVar("is_excited");

    /// <summary>The result of <see cref="MeasureExcitation"/> or <see cref="CountDirections"/>.</summary>
    public Var Excitation { get; } = PortVar("excitation");

    /// <summary>Whether learning is paused. The host sets it.</summary>
    public Var Frozen { get; }

    /// <summary>θ̂, as last published.</summary>
    public Vec Estimate { get; }

    public Law Law { get; }

    public SampleClock Clock { get; }

    public SampleGate Gate { get; }

    /// <summary>Sets up a zeroed state.</summary>
    public Procedure Start { get; }

    /// <summary>Takes one sample.</summary>
    public Procedure Step { get; }

    /// <summary>Begins a new run, and keeps what was learned.</summary>
    public Procedure Restart { get; }

    public Procedure CheckExcitation { get; }

    public Procedure MeasureExcitation { get; }

    public Procedure CountDirections { get; }

    public IEnumerable<Procedure> Entries =>
        [Start, Step, Restart, CheckExcitation, MeasureExcitation, CountDirections];

    protected Sensors Sensors { get; }

    protected SoundState Sound { get; }

    /// <summary>Whether learning was on at both ends of this step.</summary>
    protected Flag IsLearningThroughout => !Frozen.IsSet & !wasFrozen.IsSet;

    /// <summary>The seconds for which a signal must stay still to count as resting.</summary>
    protected static Var DwellOf(PlanReader<LawPlan> plan) =>
        plan.Number("rest_dwell", law => RestDetector.DwellFor(law.Settings.Forgetting));

    protected virtual void RecordStart()
    {
        Law.Start();
        Sound.Keep();
        PublishEstimate();
    }

    protected abstract void RecordStep();

    protected virtual void RecordRestart()
    {
        Clock.Restart();
        Sensors.Restart();
    }

    /// <summary>Makes this sample the one that the next step starts from.</summary>
    /// <param name="interval">The interval that it ends.</param>
    /// <param name="unwrapped">Its values.</param>
    /// <param name="signals">The monitor that has taken it in, if there is one.</param>
    protected void CommitSample(Interval interval, Real[] unwrapped, SignalMonitor? signals)
    {
        Sensors.Commit(unwrapped);
        Clock.Commit(interval, signals is null ? null : signals.Movement);
        wasFrozen.Value = Frozen.Value;
    }

    protected void PublishEstimate() => Estimate.Set(Law.Space.Expand(Law.Z.Values));
}
