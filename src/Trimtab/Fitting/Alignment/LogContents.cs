using System.Globalization;

namespace Trimtab.Fitting;

/// <summary>Which of a scenario's columns one log holds, and at what times.</summary>
internal sealed class LogContents
{
    private readonly SignalMap map;

    // A table's column names. A log of topics lists its own only for a message, since that may take a pass.
    private readonly IReadOnlyList<string> names = [];

    public LogContents(DataLog log, SignalMap map)
    {
        this.map = map;
        Log = log;
        Stem = StemOf(log);
        if (log is TopicLog)
            return;

        names = log.ColumnNames([.. map.Requests.Select(request => WithoutStem(request) ?? request)], map.Settings);

        // A row of a table of time, name and value can pass for a header, but it holds numbers.
        bool isPlain = HoldsAll && !names.Any(name => double.TryParse(name, CultureInfo.InvariantCulture, out _));
        if (!isPlain && LongTable.Of(log, map.Settings) is { } table)
        {
            IReadOnlyList<string> signals = table.ColumnNames([], map.Settings);
            bool HasAny(IReadOnlyList<string> columns) =>
                Wanted.Any(request => (WithoutStem(request) ?? request).Matches(columns).Length > 0);
            if (HasAny(names) && !HasAny(signals))
                return;
            Log = table;
            names = signals;
        }
    }

    public DataLog Log { get; }

    /// <summary>The file's name without its folder and extension, which may stand before a column's name.</summary>
    public string Stem { get; }

    public IEnumerable<string> ColumnNames => Log is TopicLog ? Log.ColumnNames([], map.Settings) : names;

    public bool HoldsAll => Wanted.All(request => Find(request) is not null);

    /// <summary>Whether it holds every signal without being named, and so is a run of its own.</summary>
    public bool IsRun => Wanted.All(Holds);

    private IEnumerable<ColumnRequest> Wanted => map.Requests.Take(map.Numbers);

    public static string StemOf(DataLog log) => Path.GetFileNameWithoutExtension(log.Name);

    /// <summary>The request as this log must be asked, or null if it lacks the column.</summary>
    public ColumnRequest? Find(ColumnRequest request)
    {
        if (Holds(request))
            return request;
        return WithoutStem(request) is { } bare && Holds(bare) ? bare : null;
    }

    /// <summary>Groups some of its columns by their times.</summary>
    /// <param name="columns">The columns.</param>
    /// <param name="needsTime">Whether rows may not simply be counted, unless there is a sample time.</param>
    public IEnumerable<Source> Sources(IReadOnlyList<SourceColumn> columns, bool needsTime)
    {
        if (Log is TopicLog log)
        {
            return columns
                .GroupBy(column => log.Topics.First(topic => topic.Holds(column.Request.Name)))
                .Select(group => new Source(log, [.. group]) { Topic = group.Key });
        }

        var whole = new Source(Log, columns) { Time = TimeColumn(needsTime) };
        return Log is ArrayLog arrays && whole.Time is not null ? new OwnTimeVectors(arrays).Split(whole) : [whole];
    }

    // Files that are joined may differ in what they call their time.
    private ColumnRequest? TimeColumn(bool needsTime)
    {
        ColumnRequest usual = SignalMap.UsualTime;
        if (Log is LongTable)
            return usual;
        if (map.SampleTime is not null)
            return null;
        if (map.TimeRequest is int place)
            return Find(map.Requests[place]) ?? (needsTime ? Find(usual) : null) ?? map.Requests[place];
        return needsTime ? usual : Find(usual);
    }

    private bool Holds(ColumnRequest request) =>
        Log is TopicLog log ? log.Topics.Any(topic => topic.Holds(request.Name)) : request.Matches(names).Length > 0;

    private ColumnRequest? WithoutStem(ColumnRequest request) =>
        request.Name.StartsWith($"{Stem}.", StringComparison.Ordinal)
            ? request with
            {
                Name = request.Name[(Stem.Length + 1)..],
            }
            : null;
}
