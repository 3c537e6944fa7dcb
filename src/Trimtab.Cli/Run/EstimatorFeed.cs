using Trimtab.Backends;
using Trimtab.Cli.Rows;
using Trimtab.Fitting;

namespace Trimtab.Cli.Run;

/// <summary>Rows whose columns become the time and the signals as the <c>[log]</c> section says.</summary>
internal sealed class EstimatorFeed : RowFeed
{
    private readonly EstimatorDesign design;
    private readonly Estimator estimator;
    private readonly SignalMap map;
    private readonly Evaluator evaluator;
    private readonly int[] columns;
    private readonly double[] signals;

    // For each numeric column: whether a blank in it means "unchanged", and its last value in this run.
    private readonly bool[] isHeld;
    private readonly double[] lastValues;

    private string runLabel = "";
    private long rowsInRun;

    // From a change of the run label until a row of the new run is used.
    private bool restartIsPending;

    private EstimatorFeed(RowStream rows, EstimatorDesign design, SignalMap map)
        : base(rows)
    {
        this.design = design;
        this.map = map;
        estimator = design.CreateEstimator();
        evaluator = map.CreateEvaluator();
        Warnings.AddRange(design.Warnings);
        columns = Require(map.Requests);
        signals = new double[design.Signals.Count];
        isHeld = [.. Enumerable.Range(0, map.Numbers).Select(map.IsHeld)];
        lastValues = [.. isHeld.Select(_ => double.NaN)];
        FinishHeader();
    }

    public override Runner Runner => estimator;

    public override IReadOnlyList<string> Parameters => design.Parameters;

    /// <summary>Checks the scenario, and only then waits for the header.</summary>
    public static RowFeed Open(Scenario scenario, Func<IReadOnlyList<ColumnRequest>, RowStream> readHeader)
    {
        var design = EstimatorDesign.From(scenario);
        var regression = design.Plan.Regression;
        var map = new SignalMap(
            scenario,
            design.Signals,
            needsTime: regression.IsSmoothed || regression.Model.UsesTime
        );
        var rows = readHeader(map.Requests);

        // A model that needs no time still uses one that is sent, since its rates of learning and forgetting are per
        // second.
        if (map is { TimeRequest: null, SampleTime: null } && rows.Header.Contains("t"))
            map = new SignalMap(scenario, design.Signals, needsTime: true);
        return new EstimatorFeed(rows, design, map);
    }

    protected override (bool Learns, bool BeginsRun) Read()
    {
        bool hasCells = Rows.Fault is null;
        ReadRunLabel();
        Time = ReadTime();
        if (Rows.IsHeader)
            Array.Fill(lastValues, double.NaN);

        // The evaluator takes the row's numbers and then the time. It gives the signals and then log.enable.
        bool allFinite = true;
        for (int i = 0; i < map.Numbers; i++)
        {
            double number = ReadNumber(i, hasCells);
            evaluator.Inputs[i] = number;
            allFinite &= double.IsFinite(number);
        }
        evaluator.Inputs[^1] = Time;
        ReadOnlySpan<double> values = evaluator.Evaluate();
        values[..^1].CopyTo(signals);
        double enable = values[^1];

        // NaN signals make the estimator refuse the row.
        if (!allFinite || double.IsNaN(enable))
            signals.AsSpan().Fill(double.NaN);
        return (Learns: enable != 0, BeginsRun: restartIsPending);
    }

    protected override StepStatus Step(double time)
    {
        StepStatus status = estimator.Update(time, signals);
        if (status == StepStatus.Ok)
            restartIsPending = false;
        return status;
    }

    // A blank label continues the run, and the first label of all restarts nothing.
    private void ReadRunLabel()
    {
        if (map.RunRequest is not { } request || Rows.Fault is not null)
            return;
        ReadOnlySpan<char> label = Rows.Text(columns[request]);
        if (label.IsEmpty || label.SequenceEqual(runLabel))
            return;
        restartIsPending = runLabel.Length > 0;
        runLabel = label.ToString();
        rowsInRun = 0;
        Array.Fill(lastValues, double.NaN);
    }

    // A held value that cannot be read is unknown until the next one comes.
    private double ReadNumber(int i, bool hasCells)
    {
        if (!isHeld[i] || !hasCells)
            return Rows.Number(columns[i]);
        if (!Rows.Text(columns[i]).IsEmpty || double.IsNaN(lastValues[i]))
            lastValues[i] = Rows.Number(columns[i]);
        return lastValues[i];
    }

    // With no time column, rows are a sample time apart, or else 1 apart. An empty row or a header is no sample.
    private double ReadTime()
    {
        if (map.TimeRequest is { } request)
            return Rows.Number(columns[request]) * map.TimeScale;
        if (Rows.IsEmpty || Rows.IsHeader)
            return double.NaN;
        double time = rowsInRun * (map.SampleTime ?? 1);
        rowsInRun++;
        return time;
    }
}
