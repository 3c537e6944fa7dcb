using Trimtab.Backends;
using Trimtab.Estimation;
using Trimtab.Kernels;
using Trimtab.Signals;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Fitting;

/// <summary>A fit's first stage alone: the signals and derivatives from which its rows are formed.</summary>
internal sealed class SignalFilter
{
    private readonly Differences? differences;
    private readonly Machine machine;
    private readonly Routine push;

    // The kernel's arguments and results.
    private readonly Var time;
    private readonly Vec sample;
    private readonly Vec filtered;
    private readonly Var isReady;

    public SignalFilter(RegressionPlan plan, FilterSettings settings)
    {
        IReadOnlyList<Symbol> signals = plan.Model.SignalSymbols;
        Symbols = [.. signals, Symbol.Time];
        Values = new double[Symbols.Count];
        differences = settings.UsesDifferences ? new Differences(plan, signals) : null;

        using var recorder = new Recorder(Target.Managed);
        Var step = PortVar("sample_time");
        var cutoffs = new RunTimeCutoffs(PortVar("cutoff"), PortVar("derivative_cutoff"));
        var clock = new SampleClock(step);
        var stages = new RegressionStages(plan, clock, cutoffs);
        time = TimeVar("t");
        sample = stages.Signals;
        filtered = Port("filtered", Symbols.Count);
        isReady = PortVar("ready");
        Var status = PortVar("status");
        var procedure = new Procedure("push", () => RecordPush(clock, stages, status));

        machine = new Machine(Executable.Scalar(recorder.Finish(procedure)));
        push = machine.Executable[procedure];
        machine[step] = settings.Step;
        machine[cutoffs.LowPass] = settings.Cutoff ?? 0;
        machine[cutoffs.Derivative] = settings.DerivativeCutoff ?? 0;
    }

    /// <summary>What the <see cref="Values"/> are. The time comes last.</summary>
    public List<Symbol> Symbols { get; }

    public double[] Values { get; }

    /// <summary>Takes a sample, and says whether that gave <see cref="Values"/>.</summary>
    public bool Add(double t, ReadOnlySpan<double> signals, bool restarts)
    {
        if (restarts)
        {
            machine.ClearState();
            differences?.Restart();
        }
        if (differences is not null)
        {
            Values[^1] = t;
            return differences.Add(t, signals, Values);
        }

        machine[time] = t;
        signals.CopyTo(machine[sample]);
        machine.Run(push);
        machine[filtered].CopyTo(Values);
        return machine[isReady] > 0;
    }

    private void RecordPush(SampleClock clock, RegressionStages stages, Var status)
    {
        isReady.IsSet = false;
        Real t = time.Value;
        var gate = new SampleGate(status);
        gate.RequireNumbers(t, sample.Read());
        Interval interval = clock.Check(gate, t);
        gate.Require(stages.Propose(t, interval.Seconds, interval.Continues), StepStatus.ModelUndefined);

        Real[] values = [.. Symbols.Select(symbol => stages.ValueOf(symbol, t))];
        filtered.Set(values);
        isReady.IsSet = stages.Commit(interval.Seconds, interval.Continues);
        clock.Commit(interval);
    }
}
