using Trimtab.Backends;
using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>
/// One pass over a log as samples of the model's signals. Rows that cannot be used are counted and passed over.
/// </summary>
internal sealed class SampleStream : IDisposable
{
    private const int RowsBetweenReports = 1 << 14;

    private readonly SignalMap map;
    private readonly Evaluator evaluator;
    private readonly SensorRules? sensors;
    private readonly bool isFiltered;
    private readonly bool isTimeOptional;
    private readonly double gap;
    private readonly Action<double> report;
    private readonly LogReader reader;
    private readonly double[] row;
    private readonly double timeScale;
    private readonly SkipTally skipped;
    private readonly BlankTally blanks;

    // The reasons for skipping a row, by request. They are built once, so that a skipped row allocates nothing.
    private readonly string disabled;
    private readonly string[] missing;
    private readonly string[] unreadable;

    // Skipped rows count too, since they take up a sample time.
    private long rowInRun;
    private double label = double.NaN;

    // What has happened since the last sample that was accepted.
    private bool runEnded = true;
    private bool wasDisabled;

    /// <param name="log">The log.</param>
    /// <param name="plan">What to read from it.</param>
    /// <param name="gap">The longest step across which the filters run on.</param>
    /// <param name="report">Is told the fraction read, now and then.</param>
    public SampleStream(DataLog log, LogPlan plan, double gap, Action<double> report)
    {
        map = plan.Map;
        sensors = SensorRules.For(plan.Sensors, map.Signals);
        isFiltered = plan.IsDynamic;
        isTimeOptional = plan.IsTimeOptional;
        this.gap = gap;
        this.report = report;
        evaluator = map.CreateEvaluator();
        row = new double[map.Requests.Count];
        Signals = new double[map.Signals.Count];
        timeScale = map.TimeScale;
        disabled = $"{map.EnableKey} is 0";
        missing = [.. map.Requests.Select(request => $"'{request.Name}' is blank or not finite")];
        unreadable =
        [
            .. map.Requests.Select(request =>
                $"'{request.Name}' is not a {(request.Role == ColumnRole.Time ? "time" : "number")}"
            ),
        ];
        skipped = new SkipTally(log.Name);
        blanks = new BlankTally(plan);
        reader = log.Open(map.Requests, map.Settings);
    }

    /// <summary>The last sample that was accepted, unwrapped.</summary>
    public double[] Signals { get; }

    public double Time { get; private set; }

    /// <summary>Seconds since the sample before, unless this one <see cref="Restarts"/>.</summary>
    public double Step { get; private set; }

    /// <summary>The run, from 0.</summary>
    public int Run { get; private set; } = -1;

    /// <summary>
    /// Whether this sample begins a run, or follows a gap or disabled rows, so that no filter may carry over.
    /// </summary>
    public bool Restarts { get; private set; }

    public bool FollowsDisabledRows { get; private set; }

    public long RowsRead { get; private set; }

    /// <summary>Rows that repeat the time of the row above with other values.</summary>
    public long ConflictingRepeats { get; private set; }

    /// <summary>Rows whose time is earlier than that of the row above.</summary>
    public long Reversals { get; private set; }

    public IEnumerable<SkippedRows> Skipped => reader.Skipped.Concat(skipped.Reasons);

    public IReadOnlyList<string> Warnings => reader.Warnings;

    /// <summary>Whether the rows read so far have blanks that alignment should fill.</summary>
    public bool NeedsAlignment => blanks.CallsForAlignment(RowsRead);

    /// <summary>The time column's heading, if its unit is taken on trust.</summary>
    public string? NumericTimeHeading =>
        map.TimeRequest is null || reader.HasTimestamps || reader is AlignedReader ? null : reader.TimeHeading;

    public bool Next()
    {
        while (reader.Read(row))
        {
            RowsRead++;
            if (RowsRead % RowsBetweenReports == 0)
                report(reader.Progress);
            bool hasNewLabel = TakeNewLabel();
            if (reader.StartsRun || hasNewLabel)
            {
                runEnded = true;
                rowInRun = 0;
            }
            double time = TimeOfRow();
            rowInRun++;
            if (HasCells() && Accept(time))
                return true;
        }
        return false;
    }

    /// <summary>Counts the present row as left out. Always false, so that a check can return it.</summary>
    public bool Skip(string reason)
    {
        skipped.Add(reason, reader, reader => reader.Place);
        return false;
    }

    public void Dispose() => reader.Dispose();

    private double TimeOfRow()
    {
        if (reader.OwnTime is { } own)
            return own;
        if (map.TimeRequest is not int column)
            return rowInRun * (map.SampleTime ?? 1);
        if (isTimeOptional && !double.IsFinite(row[column]))
        {
            row[column] = 0;
            return Time;
        }
        return row[column] * (reader.HasTimestamps ? 1 : timeScale);
    }

    // Whether the run column has changed. A blank cell continues the run.
    private bool TakeNewLabel()
    {
        if (map.RunRequest is not int column)
            return false;
        double value = row[column];
        if (double.IsNaN(value) || value == label)
            return false;
        label = value;
        return true;
    }

    private bool HasCells()
    {
        if (reader.Fault is { } fault)
            return Skip(fault);
        for (int i = 0; i < row.Length; i++)
        {
            if (double.IsFinite(row[i]) || i == map.RunRequest)
                continue;
            blanks.Add(row, reader);
            if (reader.UnreadableText(i) is not { } text)
                return Skip(missing[i]);
            skipped.Add(unreadable[i], (reader, text), cell => $"{cell.reader.Place}: {Spelling.Quote(cell.text)}");
            return false;
        }
        return true;
    }

    private bool Accept(double time)
    {
        Span<double> inputs = evaluator.Inputs;
        row.AsSpan(0, map.Numbers).CopyTo(inputs);
        inputs[^1] = time;
        ReadOnlySpan<double> values = evaluator.Evaluate();
        ReadOnlySpan<double> signals = values[..^1];
        double enable = values[^1];
        if (enable == 0)
        {
            wasDisabled = true;
            return Skip(disabled);
        }
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
                return Skip("an expression in [log] is not finite");
        }

        if (sensors is not null)
        {
            if (sensors.FindFault(signals) is { } fault)
                return Skip(fault);
            bool continuesRun = !runEnded && time >= Time;
            if (continuesRun)
                signals = sensors.Unwrap(signals, Signals);
        }

        if (!runEnded && isFiltered && time == Time)
        {
            if (!signals.SequenceEqual(Signals))
                ConflictingRepeats++;
            return Skip("the time is repeated");
        }
        if (!runEnded && time < Time)
        {
            runEnded = true;
            Reversals++;
        }

        Step = time - Time;
        Time = time;
        FollowsDisabledRows = wasDisabled;
        Restarts = runEnded || wasDisabled || Step > gap;
        if (runEnded)
            Run++;
        runEnded = false;
        wasDisabled = false;
        signals.CopyTo(Signals);
        return true;
    }
}
