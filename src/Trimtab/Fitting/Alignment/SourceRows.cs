using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>One row of a source that has a time and at least one sample.</summary>
internal sealed class SourceRow(int width)
{
    /// <summary>A value for each column: NaN where there is no sample, and ∞ where it cannot be used.</summary>
    public double[] Values { get; } = new double[width];

    /// <summary>In seconds, from the source's own origin.</summary>
    public double Time { get; set; }

    /// <summary>Whether the log itself marks it as the first of a run.</summary>
    public bool StartsRun { get; set; }

    /// <summary>The label of its run, if the source has labels.</summary>
    public string Label { get; set; } = "";
}

/// <summary>One pass over a source, which counts and passes over the rows and cells that cannot be used.</summary>
internal sealed class SourceRows(Source source, LogPlan plan, Action<double> report) : IDisposable
{
    private const int RowsBetweenReports = 1 << 14;

    private readonly ColumnUse[] uses = [.. source.Columns.Select(column => ColumnUse.Of(plan, column.Place))];
    private readonly LogReader reader = source.Open(plan.Map.Settings);
    private readonly double timeScale = plan.Map.TimeScale;
    private long rowsRead;
    private long rowInRun;
    private double label = double.NaN;
    private string labelText = "";

    public LogReader Reader => reader;

    public SkipTally Skipped { get; } = new(source.Name);

    /// <summary>Whether the times are numbers whose unit the user must state.</summary>
    public bool HasNumericTime => source.Time is not null && !reader.HasTimestamps;

    public bool Read(SourceRow row)
    {
        row.StartsRun = false;
        while (reader.Read(row.Values))
        {
            rowsRead++;
            if (rowsRead % RowsBetweenReports == 0)
                report(reader.Progress);
            bool hasNewLabel = source.Label is not null && TakeLabel(row.Values[^1]);
            if (reader.StartsRun || hasNewLabel)
            {
                row.StartsRun = true;
                rowInRun = 0;
            }
            row.Label = labelText;
            row.Time = TimeOf(row.Values);
            rowInRun++;
            if (reader.Fault is { } fault)
                Skip(fault);
            else if (TakeSamples(row.Values) && HasTime(row))
                return true;
        }
        return false;
    }

    public void Dispose() => reader.Dispose();

    private void Skip(string reason) => Skipped.Add(reason, reader, rows => rows.Place);

    // A blank label continues the run.
    private bool TakeLabel(double value)
    {
        if (double.IsNaN(value) || value == label)
            return false;
        label = value;

        // One file may write a label as 1, and another as 1.0.
        string text = reader.Label;
        bool isNumber = text.Length == 0 || double.TryParse(text, CultureInfo.InvariantCulture, out value);
        labelText = isNumber ? value.ToString(CultureInfo.InvariantCulture) : text;
        return true;
    }

    private double TimeOf(double[] values)
    {
        if (!source.HasTime)
            return rowInRun * (plan.Map.SampleTime ?? 1);
        return values[uses.Length] * (HasNumericTime ? timeScale : 1);
    }

    private bool HasTime(SourceRow row)
    {
        if (!double.IsFinite(row.Time))
            Skip("the time is missing or cannot be read");
        return double.IsFinite(row.Time);
    }

    // Marks the cells that cannot be used, and says whether the row has any sample.
    private bool TakeSamples(double[] values)
    {
        bool hasSample = false;
        for (int i = 0; i < uses.Length; i++)
        {
            double value = values[i];
            ColumnUse use = uses[i];
            if (double.IsNaN(value))
            {
                if (reader.UnreadableText(i) is not { } text)
                    continue;
                Skipped.Add($"'{use.Name}' is not a number", (reader, text), cell =>
                    $"{cell.reader.Place}: {Spelling.Quote(cell.text)}"
                );
                values[i] = double.PositiveInfinity;
            }
            else if (double.IsInfinity(value) || value < use.Low || value > use.High)
            {
                Skip($"'{use.Name}' is {(double.IsInfinity(value) ? "not finite" : "outside its range in [sensors]")}");
                values[i] = double.PositiveInfinity;
            }
            hasSample = true;
        }
        return hasSample;
    }
}
