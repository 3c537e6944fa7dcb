namespace Trimtab.Fitting;

/// <summary>What a pass over one source learns of its times.</summary>
/// <param name="Source">The source.</param>
/// <param name="Columns">The timing of each of its columns.</param>
/// <param name="Runs">The label of each of its runs, which is empty if it has none.</param>
/// <param name="Origin">The instant from which its times count.</param>
/// <param name="Heading">The heading of its time column, if the unit of that is taken on trust.</param>
internal sealed record SourceTiming(
    Source Source,
    ColumnTiming[] Columns,
    IReadOnlyList<string> Runs,
    double Origin,
    string? Heading
)
{
    /// <summary>The timing of the source or, if its columns are shuffled, of a source for each.</summary>
    public static IEnumerable<SourceTiming> Of(Source source, LogPlan plan, bool isAlone, Action<double> report)
    {
        if (Measure(source, plan, isAlone, report) is { } whole)
            return [whole];
        return [.. source.Split().SelectMany(part => Of(part, plan, isAlone: false, report))];
    }

    public static SourceCursor Open(Source source, LogPlan plan, bool isAlone, Action<double> report) =>
        new(source, new SourceRows(source, plan, report), everyFallEndsRun: isAlone && source.Topic is null);

    private static SourceTiming? Measure(Source source, LogPlan plan, bool isAlone, Action<double> report)
    {
        ColumnTiming[] columns =
        [
            .. source.Columns.Select(column => new ColumnTiming(ColumnUse.Of(plan, column.Place), column.Place)),
        ];
        using SourceCursor cursor = Open(source, plan, isAlone, report);
        List<string> runs = [];
        while (cursor.NextRun())
        {
            runs.Add("");
            Array.ForEach(columns, column => column.StartRun());
            while (cursor.Next())
            {
                if (cursor.IsShuffled)
                    return null;
                SourceRow row = cursor.Current;
                runs[^1] = row.Label;
                for (int i = 0; i < columns.Length; i++)
                {
                    if (double.IsFinite(row.Values[i]))
                        columns[i].Add(row.Time, row.Values[i]);
                }
            }
        }

        if (columns.FirstOrDefault(column => column.Samples == 0) is { } empty)
        {
            IEnumerable<string> causes = cursor.Rows.Skipped.Reasons.Select(reason => reason.ToString());
            string problem = $"'{empty.Use.Name}' has no value in {source.Name}. Check that it was logged.";
            throw new TrimtabException(string.Join(' ', [problem, .. causes, .. cursor.Rows.Reader.Warnings]));
        }
        LogReader reader = cursor.Rows.Reader;
        return new(source, columns, runs, reader.TimeOrigin, cursor.Rows.HasNumericTime ? reader.TimeHeading : null);
    }
}
