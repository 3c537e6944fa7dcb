using Trimtab.Compilation;
using Trimtab.Learning;
using static Trimtab.Compilation.Code;

namespace Trimtab.Online;

/// <summary>The live estimator's <see cref="RegressionStages"/> without a law, for batch fits: fill <see cref="Signals"/>, call <see cref="Push"/>, read <see cref="Rows"/>.</summary>
internal sealed class RegressionFilter
{
    private readonly Machine machine;
    private readonly Routine push;
    private readonly Vec signals;
    private readonly Vec rows;
    private readonly Var time;
    private readonly Var status;
    private readonly Var ready;

    public RegressionFilter(RegressionPlan plan)
    {
        using var recorder = new Recorder(Target.Managed);
        var clock = new SampleClock(plan.SampleTime is { } step ? new Var(Table("sample_time", [step])) : null);
        var stages = new RegressionStages(plan, clock);
        (signals, rows) = (stages.Signals, Port("rows", stages.Rows.Cells.Length));
        (time, status, ready) = (TimeVar("t"), PortVar("status"), PortVar("ready"));
        var procedure = new Procedure("push", () =>
        {
            ready.IsSet = false;
            SampleGate.Accept(clock, status, time.Value, signals.Read(), (t, h) =>
            {
                Flag continues = clock.Continues(h);
                SampleGate.Require(status, stages.Propose(t, h, continues), StepStatus.ModelUndefined, () =>
                {
                    ready.IsSet = stages.Commit(h, continues);
                    rows.Set(stages.Rows.Cells);
                    clock.Commit(t, h);
                });
            });
        });
        machine = new Machine(Executable.Scalar(recorder.Finish(procedure)));
        push = machine.Executable[procedure];
    }

    /// <summary>The sample, in the order of <see cref="RegressionPlan.Channels"/>.</summary>
    public Span<double> Signals => machine[signals];

    /// <summary>Whether the last sample gave rows. It does not while the filters settle after a start or a gap.</summary>
    public bool IsReady => machine[ready] > 0;

    /// <summary>For each equation, W's row and then y.</summary>
    public ReadOnlySpan<double> Rows => machine[rows];

    public StepStatus Push(double t)
    {
        machine[time] = t;
        machine.Run(push);
        return (StepStatus)machine[status];
    }

    /// <summary>Begins a new run.</summary>
    public void Restart() => machine.ClearState();
}
