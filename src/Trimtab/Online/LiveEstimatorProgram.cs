using Trimtab.Estimation;
using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Signals;
using static Trimtab.Kernels.Code;

namespace Trimtab.Online;

/// <summary>The estimator that takes samples straight from sensors, and so must screen them.</summary>
internal sealed class LiveEstimatorProgram : EstimatorProgram
{
    private readonly SignalMonitor monitor;
    private readonly RegressionNoise noise;
    private readonly TapLine[] lines = [];

    // Null for a model with no derivative, whose rows stand each by itself.
    private readonly HeldRows? held;
    private readonly StartUpCheck? startUp;

    // Whether rows have been left out since the filters last took one in.
    private readonly Var isBroken = new StateOwner("estimator").Variable("is_broken");

    // Takes the row in Stages.Signals. The rest are its arguments.
    private readonly Procedure takeRow;
    private readonly Var rowTime = new(Declare(StorageKind.Scratch, "row_time", 1, wide: true));
    private readonly Var rowStep = ScratchVar("row_step");
    private readonly Var rowContinues = ScratchVar("row_continues");
    private readonly Var wasHeld = ScratchVar("was_held");

    public LiveEstimatorProgram(EstimatorPlan plan)
        : this(plan, new PlanReader<LawPlan>(plan.Law)) { }

    private LiveEstimatorProgram(EstimatorPlan plan, PlanReader<LawPlan> law)
        : base(plan, Law.Create(law, measuresNoise: true), ClockOf(plan))
    {
        monitor = new SignalMonitor(
            RegressionChannels.Roles(plan.Regression),
            noisy: Stages.Signals.Length,
            inLoop: false,
            DwellOf(law)
        );
        noise = new RegressionNoise(plan.Regression, Stages, monitor);
        if (plan.Delays is { } delays)
            lines =
            [
                .. delays.Taps.Select((tap, k) => new TapLine(new StateOwner($"delay_{k}"), tap, delays.SampleTime)),
            ];
        takeRow = new Procedure("take_row", TakeRow);
        if (!plan.Regression.IsStatic)
        {
            held = new HeldRows(monitor);
            startUp = new StartUpCheck(monitor);
        }
    }

    private Flag IsHolding => held?.IsHolding ?? false;

    protected override void RecordStep()
    {
        // 1. Check the sample. Each Require ends the step if it fails, and no saved state has changed yet.
        Real t = Time.Value;
        Gate.RequireNumbers(t, Signals.Read());
        Gate.Require(Sensors.AreInRange(Signals.Read()), SampleFault.OutOfRange);
        Interval interval = Clock.Check(Gate, t);
        Real[] sample = Sensors.Unwrap(Signals.Read());
        (Real Value, Flag IsKnown)[] delayed = Array.ConvertAll(lines, line =>
            line.Read(sample, interval.Seconds, interval.Continues)
        );
        Stages.Signals.Set([.. sample, .. delayed.Select(tap => tap.Value)]);

        // The filters wait until every delayed signal is known.
        Flag continues = delayed.Aggregate(interval.Continues, (all, tap) => all & tap.IsKnown);

        // 2. Take it in, unless it must wait behind rows that are held.
        If(IsHolding & !(continues & IsLearningThroughout), DropHeldRows);
        Flag waits = IsHolding;
        IfRare(waits, () => Hold(t, interval.Seconds));
        If(!waits, () => Take(t, interval.Seconds, continues, isFromQueue: false));
        SkipRestUnless(Status.Value.Is((int)StepStatus.Ok));

        foreach (TapLine line in lines)
            line.Commit(sample, interval.Seconds, interval.Continues);
        CommitSample(interval, sample, monitor);
        Publish();
    }

    private static SampleClock ClockOf(EstimatorPlan plan) =>
        new(
            SampleTimeOf(plan),
            followsJumps: true,
            plan.Regression.IsStatic ? null : new ClockBursts(waitsForMean: true)
        );

    private void Take(Real t, Real h, Flag continues, bool isFromQueue)
    {
        rowTime.Value = t;
        rowStep.Value = h;
        rowContinues.IsSet = continues & !isBroken.IsSet;
        wasHeld.IsSet = isFromQueue;
        takeRow.Call();
    }

    private void TakeRow()
    {
        // 1. Compare the row with the last, and form the regression.
        Real t = rowTime.Value;
        Real h = rowStep.Value;
        monitor.Values.Set(Stages.Signals);
        Verdict verdict = monitor.Judge(rowContinues.IsSet, () => Clock.MissedIn(h), beginsRun: !Clock.HasStarted);
        Flag continues = verdict.Continues & IsLearningThroughout;
        Gate.Require(Stages.Propose(t, h, continues), StepStatus.ModelUndefined);
        IfRare(verdict.IsWild, monitor.NoteRefusal);
        Gate.Require(!verdict.IsWild, SampleFault.Wild);

        // 2. A surprise waits for the next rows.
        Flag isInDoubt = held is null ? false : !wasHeld.IsSet & held.IsCalledFor();
        If(isInDoubt & continues, () => held!.Append(Stages.Signals, t, h));
        SkipRestUnless(!(isInDoubt & continues));
        held?.NoteCalmRow();

        // 3. Filter the rows, and learn from them.
        Sound.KeepIfNone();
        monitor.Commit(verdict, h, isUsual: !isInDoubt, isAtSetPoint: false);
        isBroken.IsSet = startUp?.FindsWildSample() ?? false;
        Flag isReady = Stages.Commit(h, continues);
        If(isReady & !Frozen.IsSet, () => SeparateNoise(t, h));
        Learner.Learn(h, isReady, Frozen.IsSet);
    }

    private void SeparateNoise(Real t, Real h)
    {
        Flag[] holdsOnlyNoise = noise.FindSilenced(Estimate);
        Flag hasFailedSensor = monitor.HasFailedSensor(h);
        Mat NoiseRows(Real[] poles) => noise.Draw(t, poles, h);
        If(!hasFailedSensor, () => Law.NoteRecent(Learner.SecondsOf(h), Stages.Rows, holdsOnlyNoise, NoiseRows));
        foreach ((int i, Flag isOnlyNoise) in holdsOnlyNoise.Index())
            If(isOnlyNoise | hasFailedSensor, Stages.Rows.Row(i).Clear);
    }

    private void Hold(Real t, Real h)
    {
        held!.Append(Stages.Signals, t, h);
        using (If(held.IsFull))
        {
            Flag areBelieved = held.AreBelieved();
            If(areBelieved, Release);
            If(!areBelieved, DropHeldRows);
        }
    }

    private void Release()
    {
        held!.Clear();
        foreach (Subscript row in Loop(HeldRows.Capacity))
        {
            (Real t, Real h) = held.Read(row, Stages.Signals);
            Take(t, h, continues: true, isFromQueue: true);
            isBroken.IsSet |= !Status.Value.Is((int)StepStatus.Ok);
        }

        // Each of these rows was answered when it arrived.
        Status.Value = (int)StepStatus.Ok;
    }

    private void DropHeldRows()
    {
        held!.Clear();
        isBroken.IsSet = true;
    }
}
