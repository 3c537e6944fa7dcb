using Trimtab.Backends;
using Trimtab.Constraints;
using Trimtab.Control;
using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Loops;

/// <summary>
/// Writes an output row and keeps the run's measures. Once the run has failed, they stay as they were at the last good
/// row.
/// </summary>
internal sealed class Observer
{
    // A tracking error this many times the size of the start and the reference is divergence. No transient comes near.
    private const double DivergenceFactor = 1e8;

    // A run that ends with an error this many times what it was asked to follow has not tracked at all.
    private const double LostFactor = 2;

    // A stack's clock is a sum of steps, whose rounding would otherwise show in the time reported.
    private const int ExcitedAtDecimals = 9;

    private readonly ClosedLoop loop;
    private readonly bool findsLyapunov;
    private readonly RowLayout layout;
    private readonly ViolationMeter meter;
    private readonly InputMeter inputs;
    private readonly Var startSize;

    // Sums and extremes over the rows so far.
    private readonly Var rows;
    private readonly Var saturatedRows;
    private readonly Var squaredErrors;
    private readonly Var worstViolation;

    // The square of the starting error, or of the reference at its largest if that is more.
    private readonly Var squaredDemand;

    public Observer(PlanReader<SimulationPlan> plan, ClosedLoop loop, bool spaceVaries, bool findsLyapunov)
    {
        this.loop = loop;
        this.findsLyapunov = findsLyapunov && plan.Structure(run => run.HasLyapunov);
        layout = plan.Structure(RowLayout.Of);
        meter = new ViolationMeter(plan.Part(run => run.Control.Law.Space.Constraints, spaceVaries));
        startSize = plan.Number("start_size", run => 1 + Dense.Norm(run.Start));

        var state = new StateOwner("observer");
        inputs = new InputMeter(state.Part("inputs"), layout.Inputs);
        Row = state.Vector("row", layout.Length);
        rows = state.Variable("rows");
        saturatedRows = state.Variable("saturated_rows");
        squaredErrors = state.Variable("squared_errors");
        worstViolation = state.Variable("worst_violation");
        squaredDemand = state.Variable("squared_demand");
        Failed = state.Variable("failed");
        FailedAt = state.Variable("failed_at");
    }

    /// <summary>The last good row, laid out as <see cref="RowLayout"/> says.</summary>
    public Vec Row { get; }

    public Var Failed { get; }

    public Var FailedAt { get; }

    public void FailUnless(Flag isSound, Real t)
    {
        using (If(!isSound & !Failed.IsSet))
        {
            Failed.IsSet = true;
            FailedAt.Value = t;
        }
    }

    public void Observe(Real t, Real elapsed)
    {
        Snapshot now = loop.Observe(t, elapsed);
        PlantModel plant = loop.Plant.Model;
        Expressions values = loop.Plant.At(t, now.Input);
        Real[] estimate = now.Estimate.Values;
        Real[] reference = now.Reference;
        Real[] state = [.. values[plant.ShownValues], .. now.Control.States];
        int[] withTruth = [.. Enumerable.Range(0, estimate.Length).Where(j => plant.Truth[j] is not null)];
        Real[] truth = Array.ConvertAll(plant.Truth, value => value is null ? double.NaN : values[value]);
        Real[] error = Subtract(values[plant.Tracked], reference);
        Real squaredError = Dot(error, error);

        // With no reference, the state itself shows a runaway.
        Real squaredSize = error.Length > 0 ? squaredError : Dot(state, state);
        Real scale = startSize.Value + SumOfMagnitudes(reference);
        Flag isFinite = InRange([
            .. state,
            .. now.Input,
            .. estimate,
            .. withTruth.Select(j => truth[j]),
            .. reference,
        ]);
        FailUnless(isFinite & (squaredSize <= Square(DivergenceFactor * scale)), t);
        SkipRestUnless(!Failed.IsSet);

        Real[] parameterError = Array.ConvertAll(withTruth, j => estimate[j] - truth[j]);
        Real violation = meter.Worst(estimate);
        Row[RowLayout.Time] = t;
        Row[RowLayout.TrackingError] = NormIfAny(error);
        Row[RowLayout.ParameterError] = NormIfAny(parameterError);
        Row[RowLayout.Violation] = violation;
        if (findsLyapunov)
            WriteLyapunov(now, truth);
        if (loop is ContinuousLoop)
            inputs.Note(t, now.Input);
        Real[] signals = [.. state, .. reference, .. now.Input, .. estimate, .. truth, .. loop.LastSample()];
        Row.Slice(RowLayout.State, signals.Length).Set(signals);

        saturatedRows.Value += Select(loop.Limits.AreReached(now.Input), 1, 0);
        squaredDemand.Value = Max(Select(rows.IsSet, squaredDemand.Value, squaredError), Dot(reference, reference));
        rows.Value += 1;
        squaredErrors.Value += squaredError;
        worstViolation.Value = Max(worstViolation.Value, violation);
    }

    /// <summary>Takes in a sampled loop's new command.</summary>
    public void NoteCommand(Real t, Real[] command) => If(!Failed.IsSet, () => inputs.Note(t, command));

    public void MeasureExcitation()
    {
        SkipRestUnless(!Failed.IsSet);
        Row[RowLayout.Excitation] = loop.Law.Excitation.Level();
    }

    /// <summary>The measures of the run in one lane of a machine.</summary>
    public Outcome Read(Machine machine, int lane)
    {
        double ValueOf(Var variable) => machine[variable.Cell][lane];
        double count = ValueOf(rows);
        double Last(int column) => count == 0 ? double.NaN : ValueOf(Row.Cell(column));

        double firstExcited = loop.Law.Stack is { } stack ? ValueOf(stack.FirstExcited) : 0;
        double demand = Math.Sqrt(ValueOf(squaredDemand));
        return new Outcome(
            Estimate: Dense.Vector(layout.Parameters, j => Last(layout.Estimate + j)),
            TrackingError: Last(RowLayout.TrackingError),
            TrackingRms: layout.References > 0 ? Math.Sqrt(ValueOf(squaredErrors) / count) : double.NaN,
            ParameterError: Last(RowLayout.ParameterError),
            ConstraintViolation: ValueOf(worstViolation),
            Excitation: Last(RowLayout.Excitation),
            ExcitedAt: firstExcited > 0 ? Math.Round(firstExcited - 1, ExcitedAtDecimals) : null,
            FailedAt: ValueOf(Failed) > 0 ? ValueOf(FailedAt) : null
        )
        {
            Input = inputs.Read(ValueOf),
            SaturatedShare = ValueOf(saturatedRows) / count,
            IsLost = demand > 0 && Last(RowLayout.TrackingError) > LostFactor * demand,
        };
    }

    private static Real NormIfAny(Real[] errors) => errors.Length > 0 ? Sqrt(Dot(errors, errors)) : double.NaN;

    // V = the control law's part + the update law's part
    private void WriteLyapunov(Snapshot now, Real[] truth)
    {
        ErrorEnergy errors = now.Control.Lyapunov(truth, now.Estimate);
        Vec reducedTruth = Scratch("reduced_truth", loop.Law.Space.Dimension);
        reducedTruth.Set(loop.Law.Space.Locate(truth));
        Row[RowLayout.Lyapunov] = errors.Value + loop.Law.Lyapunov(reducedTruth);
        Row[RowLayout.LargestWeight] = errors.LargestWeight;
    }
}
