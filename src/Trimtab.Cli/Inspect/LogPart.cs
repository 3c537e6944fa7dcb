using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Cli.Inspect;

/// <summary>Columns of a log that share their rows.</summary>
/// <param name="Log">The log.</param>
/// <param name="Names">The columns.</param>
/// <param name="Time">The time's place in a row, if there is one. It may follow the columns.</param>
/// <param name="Open">Starts a pass over the rows.</param>
internal sealed record LogPart(DataLog Log, IReadOnlyList<string> Names, int? Time, Func<LogReader> Open)
{
    // Enough rows to tell a column of dates from one of numbers.
    private const int SampledRows = 50;

    public int Width => Math.Max(Names.Count, (Time ?? 0) + 1);

    public Topic? Topic { get; init; }

    /// <summary>All the parts of a log. A column that cannot be read is handed to <paramref name="warn"/>.</summary>
    public static IEnumerable<LogPart> Of(DataLog log, LogSettings settings, Action<string> warn)
    {
        if (log is TopicLog messages)
            return messages.Topics.Where(topic => topic.Columns.Count > 0).Select(topic => OfTopic(log, topic));
        if (log is ArrayLog arrays)
            return OfArrays(arrays, settings, warn);
        if (LongTable.Of(log, settings) is { } table && !LooksLikeRuns(table, settings))
            return [OfLongTable(table, settings)];

        string[] names = [.. log.ColumnNames([], settings).Where(name => name.Length > 0)];
        string[] repeated = [.. names.CountBy(name => name).Where(count => count.Value > 1).Select(count => count.Key)];
        if (repeated.Length > 0)
            warn($"{log.Name} has several columns called {Spelling.List(repeated)}. Give each a name of its own.");
        names = [.. names.Except(repeated)];
        return names.Length == 0 ? [] : [OfTable(log, names, FindTime(log, names, settings), settings)];
    }

    /// <summary>A row's time in seconds, or NaN.</summary>
    public double SecondsOf(ReadOnlySpan<double> row, LogReader reader, LogSettings settings)
    {
        if (Time is not int place)
            return double.NaN;
        return Topic is not null || reader.HasTimestamps ? row[place] : row[place] * SignalMap.SecondsIn(settings);
    }

    private static LogPart OfTopic(DataLog log, Topic topic) =>
        new(log, topic.Columns, topic.Columns.Count, () => topic.Open(topic.Columns)) { Topic = topic };

    private static LogPart OfLongTable(LongTable table, LogSettings settings)
    {
        IReadOnlyList<string> names = table.ColumnNames([], settings);
        ColumnRequest[] requests = [.. names.Select(name => Request(name, isTime: false)), SignalMap.UsualTime];
        return new(table, names, names.Count, () => table.Open(requests, settings));
    }

    // A table of time, run label and one signal has the same shape, and only its heading tells.
    private static bool LooksLikeRuns(LongTable table, LogSettings settings)
    {
        string heading = table.Shape.Requests[LongTableShape.Label].Name;
        return heading == settings.Run
            || heading.ToUpperInvariant() is "RUN" or "TRIAL" or "TEST" or "EXPERIMENT" or "MODE" or "STATUS" or "NOTE";
    }

    private static IEnumerable<LogPart> OfArrays(ArrayLog log, LogSettings settings, Action<string> warn)
    {
        // A matrix is refused only in favour of its channels, which are listed.
        HashSet<string> matrices =
        [
            .. log.Columns.Select(column => column.Name.Split('[')).Where(IsChannel).Select(Head),
        ];
        string[] refused = [.. log.Columns.Where(column => column.Refusal is not null).Select(column => column.Name)];
        if (refused.Except(matrices).ToArray() is [_, ..] unreadable)
            warn($"In {log.Name}, these are not columns of numbers: {Spelling.List(unreadable)}.");

        static bool IsChannel(string[] pieces) => pieces.Length > 1;
        static string Head(string[] pieces) => pieces[0];
        static string Lengths(ArrayColumn column) => string.Join(' ', column.Runs.Select(run => run.Length));
        var times = new OwnTimeVectors(log);
        return log
            .Columns.Where(column => column.Refusal is null)
            .GroupBy(column => (Lengths(column), Time: times.Of(column)?.Name), column => column.Name)
            .Select(group => OfTable(log, [.. group], group.Key.Time ?? NamedTime([.. group], settings), settings));
    }

    private static LogPart OfTable(DataLog log, string[] names, string? time, LogSettings settings)
    {
        ColumnRequest[] requests = [.. names.Select(name => Request(name, isTime: name == time))];
        int place = Array.IndexOf(names, time);
        return new(log, names, place < 0 ? null : place, () => log.Open(requests, settings));
    }

    private static ColumnRequest Request(string name, bool isTime) =>
        ColumnRequest.Exactly(name, isTime ? ColumnRole.Time : ColumnRole.Number);

    private static string? NamedTime(string[] names, LogSettings settings)
    {
        ColumnRequest request = settings.Time is { } name ? Request(name.Trim('`'), isTime: true) : SignalMap.UsualTime;
        return request.Matches(names) is [int only] ? names[only] : null;
    }

    // The column that is called the time, or else the first that holds dates, or else one like "Time (s)".
    private static string? FindTime(DataLog log, string[] names, LogSettings settings)
    {
        if (NamedTime(names, settings) is { } named)
            return named;
        bool[] HasValues(string? time)
        {
            using LogReader reader = OfTable(log, names, time, settings).Open();
            var row = new double[names.Length];
            var seen = new bool[names.Length];
            for (int rows = 0; rows < SampledRows && reader.Read(row); rows++)
                seen = [.. seen.Select((before, i) => before || !double.IsNaN(row[i]))];
            return seen;
        }

        bool[] isNumeric = HasValues(time: null);
        return names.Where((name, i) => !isNumeric[i] && HasValues(name)[i]).FirstOrDefault()
            ?? names.FirstOrDefault(name => name.StartsWith("time", StringComparison.OrdinalIgnoreCase));
    }
}
