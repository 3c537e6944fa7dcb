using Trimtab.Fitting;

namespace Trimtab.Cli.Inspect;

/// <summary>What some logs hold: a summary of every column, from one pass.</summary>
internal sealed class Inspection
{
    private readonly LogSettings settings;

    public Inspection(IReadOnlyList<DataLog> logs, LogSettings settings)
    {
        this.settings = settings;
        foreach (DataLog log in logs)
        {
            SummarisedPart[] parts = [.. LogPart.Of(log, settings, Warnings.Add).Select(SummarisedPart.Begin)];
            Parts.AddRange(parts);
            if (log is TopicLog messages)
                Scan(messages, parts);
            else
                Array.ForEach(parts, Read);
        }

        // A name that several logs have is told apart by the file's.
        foreach (ColumnSummary[] alike in Columns.GroupBy(column => column.Name).Select(group => group.ToArray()))
        {
            foreach (ColumnSummary column in alike.Length > 1 ? alike : [])
                column.Name = $"{LogContents.StemOf(column.Log)}.{column.Name}";
        }
    }

    public List<SummarisedPart> Parts { get; } = [];

    public IEnumerable<ColumnSummary> Columns => Parts.SelectMany(part => part.Columns);

    public List<string> Warnings { get; } = [];

    private void Scan(TopicLog log, SummarisedPart[] parts)
    {
        Dictionary<Topic, SummarisedPart> byTopic = parts.ToDictionary(part => part.Part.Topic!);
        Warnings.AddRange(log.Scan((topic, time, values) => byTopic.GetValueOrDefault(topic)?.Add(time, values)));
    }

    private void Read(SummarisedPart summary)
    {
        LogPart part = summary.Part;
        var skipped = new SkipTally(part.Log.Name);
        var row = new double[part.Width];
        using LogReader reader = part.Open();
        while (reader.Read(row))
        {
            if (reader.Fault is { } fault)
                skipped.Add(fault, reader, rows => rows.Place);
            else
                summary.Add(part.SecondsOf(row, reader, settings), row);
        }
        Warnings.AddRange([.. reader.Warnings, .. skipped.Reasons.Select(reason => reason.ToString())]);

        if (part.Time is null || reader.HasTimestamps)
            return;
        ColumnSummary densest = summary.Columns.MaxBy(column => column.Rows)!;
        double start = part.Time < summary.Columns.Length ? summary.Columns[part.Time.Value].Min : 0;
        if (settings.TimeUnit is null && TimeUnitGuess.Of(reader.TimeHeading, start, 1 / densest.Rate) is { } unit)
            Warnings.Add(TimeUnitGuess.Warning(part.Log.Name, unit));
    }
}

/// <summary>A part of a log, and a summary of each of its columns.</summary>
internal sealed record SummarisedPart(LogPart Part, ColumnSummary[] Columns)
{
    public static SummarisedPart Begin(LogPart part) =>
        new(part, [.. part.Names.Select(name => new ColumnSummary(part.Log, name))]);

    public void Add(double time, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < Columns.Length; i++)
            Columns[i].Add(time, values[i]);
    }
}
