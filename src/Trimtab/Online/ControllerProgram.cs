using Trimtab.Control;
using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Signals;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Online;

/// <summary>
/// The sampled controller's step, with its arguments and its state. <see cref="RecordStep"/> is the whole of it.
/// </summary>
internal sealed partial class ControllerProgram : RunnerProgram
{
    private readonly LoopModel loop;
    private readonly bool takesOptions;
    private readonly bool hasMeasuredRates;
    private readonly SignalMonitor monitor;
    private readonly LoopNoise noise;
    private readonly CommandSanity sanity;

    // Null with no model, and for a law that never looks at it.
    private readonly ISampledEquation? plantEquation;

    // The estimate's change in the last step, over its length. It is empty unless the control law reads it.
    private readonly Vec estimateRates;

    // Null where a step is never given an applied input.
    private readonly AppliedInput? appliedInput;

    // Null where rates are measured, or the plant is of first order.
    private readonly RateFilter? rateFilter;

    // The last command before the limits.
    private readonly Vec asked;
    private readonly Var hasDiverged;

    /// <param name="plan">The controller.</param>
    /// <param name="spaceVaries">
    /// Whether the trials of a sweep are expected to differ in their coordinates or constraints.
    /// </param>
    /// <param name="takesOptions">
    /// Whether a step may be given a reference or an applied input. A sweep gives neither.
    /// </param>
    public ControllerProgram(PlanReader<ControlPlan> plan, bool spaceVaries = false, bool takesOptions = true)
        : base(
            Law.Create(plan.Part(control => control.Law), spaceVaries, measuresNoise: true),
            new SampleClock(
                SampleTimeOf(plan),
                followsJumps: takesOptions,
                takesOptions ? new ClockBursts(waitsForMean: false) : null
            ),
            new Sensors(
                plan.Part(control => control.Sensors),
                unwrapped: plan.Structure(control => control.Measured.Count)
            )
        )
    {
        this.takesOptions = takesOptions;
        loop = plan.Structure(control => control.Loop);
        int inputs = loop.Model.Inputs.Count;
        sanity = new CommandSanity(hasOwnReference: loop.Tracking is null);
        Binder = new SymbolBinder(plan);
        ControlLaw = loop.ControlLaw.Create(plan, Binder, Law);
        Limits = new InputLimits(plan.Part(control => control.Limits));
        ReferenceFilter = ReferenceFilter.Of(plan);
        if (plan.Structure(control => control.FiltersRates))
            rateFilter = new RateFilter(plan, Clock);

        hasMeasuredRates = rateFilter is null && loop.Tracking?.Form.Order == 2;

        Measured = Port("measured", plan.Structure(control => control.Measured.Count));
        Supplied = Port("supplied", loop.Supplied.Count);
        Reference = Port("reference", loop.ReferenceSymbols.Length);
        Applied = Port("applied", inputs);

        var weighted = new WeightedEquations(plan);
        if (plan.Structure(control => control.Law.MeasuresExcitation))
            plantEquation = ISampledEquation.Of(loop, Binder, weighted);
        monitor = LoopNoise.CreateMonitor(plan, DwellOf(plan.Part(control => control.Law)));
        noise = new LoopNoise(plan, Binder, weighted, monitor);
        if (takesOptions)
            appliedInput = new AppliedInput(monitor, FirstInputChannel, inputs);

        var state = new StateOwner("controller");
        Command = state.Vector("command", inputs);
        asked = state.Vector("asked", inputs);
        Saturated = state.Variable("saturated");
        hasDiverged = state.Variable("diverged");
        estimateRates = state.Vector("estimate_rates", loop.ControlLaw.ReadsEstimateRates ? Estimate.Length : 0);
    }

    public SymbolBinder Binder { get; }

    public IControlLaw ControlLaw { get; }

    public InputLimits Limits { get; }

    /// <summary>Null without <c>controller.smoothing</c>.</summary>
    public ReferenceFilter? ReferenceFilter { get; }

    /// <summary>The values of <see cref="ControlPlan.Sample"/>.</summary>
    public Vec Measured { get; }

    /// <summary>The entries of a regressor that the caller computes.</summary>
    public Vec Supplied { get; }

    /// <summary>The caller's reference and its derivatives, if <see cref="HasReference"/>.</summary>
    public Vec Reference { get; }

    public Var HasReference { get; } = PortVar("has_reference");

    /// <summary>What the actuators did since the last sample, if <see cref="HasApplied"/>.</summary>
    public Vec Applied { get; }

    public Var HasApplied { get; } = PortVar("has_applied");

    /// <summary>The input to hold until the next sample. A sample that is refused leaves it as it was.</summary>
    public Vec Command { get; }

    public Var Saturated { get; }

    /// <summary>The estimate as the last step left it.</summary>
    public MovingEstimate PublishedEstimate => WithRates(Estimate.Read());

    private int FirstInputChannel => Measured.Length + Supplied.Length;

    private int TrackedCount => loop.Tracking?.Form.StateCount ?? 0;

    private Flag IsGivenReference => takesOptions && Reference.Length > 0 ? HasReference.IsSet : false;

    private Flag IsGivenApplied => takesOptions ? HasApplied.IsSet : false;

    protected override void RecordStart()
    {
        base.RecordStart();
        Command.Set(Limits.Apply(Command.Read()));
    }

    protected override void RecordStep()
    {
        // 1. Check the arguments. Each Require ends the step if it fails, and no saved state changes before part 4.
        Real t = Time.Value;
        Gate.Require(IsGivenReference | loop.Tracking is not { Reference: null }, StepStatus.MissingReference);
        Real[] reported = Each(Applied.Length, i => Select(IsGivenApplied, Applied[i], Command[i]));
        Gate.RequireNumbers(
            t,
            [.. Measured.Read(), .. reported, Select(IsGivenReference, SumOfMagnitudes(Reference.Read()), 0)]
        );
        Flag isAppliedInRange = !IsGivenApplied | Sensors.AreInRange(reported, first: Measured.Length);
        Gate.Require(Sensors.AreInRange(Measured.Read()) & isAppliedInRange, SampleFault.OutOfRange);
        Real[] target = ChooseReference(t);
        Interval interval = Clock.Check(Gate, t);
        Real h = interval.Seconds;

        // 2. Compare the sample with the last. The command stands in for a wild report of the input.
        Real[] measured = Sensors.Unwrap(Measured.Read());
        Real[] jumps = Array.ConvertAll(Binder.At(t, symbols: [], values: [])[loop.WatchedJumps], Narrow);
        monitor.Values.Set([.. measured, .. Supplied.Read(), .. reported, .. jumps]);
        Verdict verdict = monitor.Judge(interval.Continues, () => Clock.MissedIn(h), beginsRun: !Clock.HasStarted);
        Flag continues = verdict.Continues;
        Flag isReportWild = Where(IsGivenApplied & continues, () => appliedInput!.IsWild(reported, Command.Read()));
        Real[] applied = Each(Applied.Length, i => Select(isReportWild, Command[i], reported[i]));

        // 3. Evaluate the model at the sample.
        LoopSignals signals = Signals(t, h, verdict, measured, applied);
        FilteredReference? smoothed = Smooth(h, measured);
        Real[] reference = ReferenceFilter?.Output(smoothed!, target) ?? target;
        IControlInstant control = ControlLaw.At(t, signals.ForFeedback, reference);
        Real[] equationTerms = plantEquation?.Terms(Binder.At(signals.TimeForLearning, signals.ForLearning)) ?? [];
        IEnumerable<Real> terms =
        [
            .. control.Terms,
            .. equationTerms,
            .. smoothed is null ? [] : target[..TrackedCount],
        ];
        Gate.Require(InRange(terms.DistinctBy(term => term.Node)), StepStatus.ModelUndefined);
        IfRare(verdict.IsWild, monitor.NoteRefusal);
        Gate.Require(!verdict.IsWild, SampleFault.Wild);

        // 4. Take the sample in, and advance the control law's own states over the step that has just ended.
        Sound.KeepIfNone();
        monitor.Values.Slice(FirstInputChannel, applied.Length).Set(applied);
        Real[] referenceRates = target[TrackedCount..];
        Flag isAtSetPoint = loop.Tracking is null ? false : SumOfMagnitudes(referenceRates).Is(0);
        monitor.Commit(verdict, h, isUsual: !isReportWild, isAtSetPoint);
        var lastInput = new Actuation(asked.Read(), applied);
        MovingEstimate before = PublishedEstimate;
        If(continues, () => control.AdvanceStates(h, lastInput, before));
        If(!continues, () => control.StartStates(beginsRun: !Clock.HasStarted));

        // 5. Learn from that step. The law moves only z, so the equalities hold, and its Motion keeps the inequalities.
        Flag learns = continues & IsLearningThroughout & signals.AreSettled & !isReportWild & !sanity.IsPaused;
        using (If(learns))
        {
            Mat? equations = plantEquation?.Rows(equationTerms, h, signals.InputForLearning, before.Values);
            Learn(h, equations, control.ErrorToLearnFrom(lastInput, before), signals, verdict);
        }
        IfRare(!learns, () => Law.Interrupt(h));

        // 6. Make this sample the start of the next step.
        plantEquation?.Commit(equationTerms);
        rateFilter?.Commit(Frozen.IsSet | isReportWild | verdict.IsSurprise | !continues);
        ReferenceFilter?.Commit(smoothed!, target);
        appliedInput?.Commit(reported);
        CommitSample(interval, measured, monitor);
        MovingEstimate estimate = NewEstimate(before, h, learns);
        control.EndStep(estimate, learns);

        // 7. Give the command.
        Real[] followed = control.Reference(applied, estimate, lag: 0);
        Real error = SumOfMagnitudes(TrackingError(signals.ForFeedback, followed));
        sanity.Observe(
            SumOfMagnitudes(loop.Tracking is null ? followed : target[..TrackedCount]),
            error,
            monitor,
            verdict
        );
        GiveCommand(
            control,
            estimate,
            error,
            fellShort: Where(IsGivenApplied & continues, () => lastInput.UnsaturatedShare().Is(0))
        );
    }

    private static Var? SampleTimeOf(PlanReader<ControlPlan> plan) =>
        plan.Structure(control => control.SampleTime is null)
            ? null
            : plan.Number("sample_time", control => control.SampleTime!.Value);

    // The caller's reference if there is one, else the scenario's.
    private Real[] ChooseReference(Real t)
    {
        Vec reference = Scratch("target", Reference.Length);
        If(IsGivenReference, () => reference.Set(Reference));
        if (loop.Tracking?.Reference is not null)
            If(!IsGivenReference, () => reference.Set(Binder.Reference(t, Measured.Read())));
        return reference.Read();
    }

    private FilteredReference? Smooth(Real h, Real[] measured) =>
        ReferenceFilter is null
            ? null
            : FilteredReference.Choose(
                Clock.HasStarted,
                ReferenceFilter.After(h),
                ReferenceFilter.StartingOn(measured, hasMeasuredRates)
            );

    private LoopSignals Signals(Real t, Real h, Verdict verdict, Real[] measured, Real[] applied)
    {
        Real[] sample = [.. measured, .. Supplied.Read()];
        if (rateFilter is null)
            return LoopSignals.Unfiltered(t, sample, applied);

        // Starting the filter again would zero the rates. If only the clock has jumped, it goes on by a typical step.
        Real step = Select(verdict.Continues, h, Clock.TypicalStep(h));
        return rateFilter.Propose(t, step, verdict.Continues | verdict.MovesAsUsual, sample, applied);
    }

    private void Learn(Real h, Mat? equations, LoopError error, LoopSignals signals, Verdict verdict)
    {
        Flag[] holdsOnlyNoise = noise.FindSilenced(error);
        Flag hasFailedSensor = monitor.HasFailedSensor(h);
        Mat NoiseRows(Real[] poles) =>
            noise.Draw(signals, Estimate.Read(), [.. poles, .. rateFilter?.Poles(h) ?? []], h);

        // A state of format 1 may lack the terms of the sample before, so the monitor's first sample is left out.
        if (equations is not null)
            If(!hasFailedSensor & !verdict.IsFirst, () => Law.NoteRecent(h, equations, holdsOnlyNoise, NoiseRows));
        Law.Step(noise.Silence(h, equations, error, i => holdsOnlyNoise[i] | hasFailedSensor));
    }

    private MovingEstimate WithRates(Real[] values) =>
        estimateRates.Length == 0 ? MovingEstimate.AtRest(values) : new(values, estimateRates.Read());

    // Its rate is its change in this step, which the constraints have already acted on.
    private MovingEstimate NewEstimate(MovingEstimate before, Real h, Flag hasLearned)
    {
        // Held in an array, a long estimate can be read by loops even after a fall-back has changed z.
        Vec expanded = Scratch("new_estimate", Estimate.Length);
        expanded.Set(Law.Space.Expand(Law.Z.Values));
        Real[] values = expanded.Read();

        estimateRates.Set(Each(estimateRates.Length, j => Select(hasLearned, (values[j] - before.Values[j]) / h, 0)));
        return WithRates(values);
    }

    // A written controller's reference may name a signal that only a simulation knows.
    private IEnumerable<Real> TrackingError(Real[] signals, Real[] reference)
    {
        foreach ((int i, Symbol tracked) in loop.Signals.Tracked.Index())
        {
            if (loop.Signals.Read.IndexOf(tracked) is >= 0 and int place)
                yield return signals[place] - reference[i];
        }
    }
}
