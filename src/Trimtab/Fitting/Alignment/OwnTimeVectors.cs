namespace Trimtab.Fitting;

/// <summary>Finds the time vector that a struct or a group keeps beside its signals, as <c>S.time</c>.</summary>
internal sealed class OwnTimeVectors(ArrayLog log)
{
    private static readonly string[] Names = ["time", "t", "timestamp", "timestamps"];

    private readonly ILookup<string, ArrayColumn> byName = log.Columns.ToLookup(
        column => column.Name,
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>The nearest time vector above a column that is as long as it is, or null.</summary>
    public ArrayColumn? Of(ArrayColumn column)
    {
        for (int dot = column.Name.LastIndexOf('.'); dot > 0; dot = column.Name.LastIndexOf('.', dot - 1))
        {
            string owner = column.Name[..dot];
            IEnumerable<ArrayColumn> candidates = Names.SelectMany(name => byName[$"{owner}.{name}"]);
            if (candidates.FirstOrDefault(time => AreEquallyLong(column, time)) is { } own)
                return own;
        }
        return null;
    }

    /// <summary>The source's columns, grouped by the time vector that each follows.</summary>
    public IEnumerable<Source> Split(Source whole)
    {
        // A constant follows any time.
        ColumnRequest?[] times = [.. whole.Columns.Select(column => TimeOf(Find(column.Request), whole.Time!))];
        ColumnRequest first = times.OfType<ColumnRequest>().FirstOrDefault(whole.Time!);
        return whole
            .Columns.Index()
            .GroupBy(pair => times[pair.Index] ?? first, pair => pair.Item)
            .Select(group => whole with { Columns = [.. group], Time = group.Key });
    }

    private static bool AreEquallyLong(ArrayColumn a, ArrayColumn b) =>
        a.Refusal is null
        && b.Refusal is null
        && a.Runs.Select(run => run.Length).SequenceEqual(b.Runs.Select(run => run.Length));

    private ArrayColumn? Find(ColumnRequest request) =>
        request.Matches([.. log.Columns.Select(column => column.Name)]) is [int only] ? log.Columns[only] : null;

    // Null for a constant.
    private ColumnRequest? TimeOf(ArrayColumn? column, ColumnRequest stated)
    {
        if (column is { Refusal: null, Runs: [{ Length: 1 }, ..] })
            return null;
        ArrayColumn? statedTime = Find(stated);

        // A misspelt log.time is an error, which reading it gives.
        bool isMisspelt = statedTime is null && stated != SignalMap.UsualTime;
        if (column is null || isMisspelt || Of(column) is not { } own || ReferenceEquals(own, statedTime))
            return stated;

        // A time that log.time names, and that belongs to no other struct, was chosen on purpose. It stands if it fits.
        bool statedStands =
            stated != SignalMap.UsualTime
            && AreEquallyLong(column, statedTime!)
            && !ReferenceEquals(Of(statedTime!), statedTime);
        return statedStands ? stated : ColumnRequest.Exactly(own.Name, ColumnRole.Time);
    }
}
