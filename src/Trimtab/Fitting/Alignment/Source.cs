namespace Trimtab.Fitting;

/// <summary>A wanted column.</summary>
/// <param name="Place">Its index among the scenario's requests.</param>
/// <param name="Request">How to ask its own log for it.</param>
internal sealed record SourceColumn(int Place, ColumnRequest Request);

/// <summary>Wanted columns that share their times: a table, a topic, or the arrays under one time vector.</summary>
/// <param name="Log">The log that holds them.</param>
/// <param name="Columns">The columns.</param>
internal sealed record Source(DataLog Log, IReadOnlyList<SourceColumn> Columns)
{
    /// <summary>The topic, if it is one. It then has its own times, in seconds.</summary>
    public Topic? Topic { get; init; }

    /// <summary>The time column of a table. Without one, its rows are counted.</summary>
    public ColumnRequest? Time { get; init; }

    /// <summary>A column of a table whose change ends a run.</summary>
    public ColumnRequest? Label { get; init; }

    public string Name => Topic is null ? Log.Name : $"{Topic.Name} in {Log.Name}";

    public bool HasTime => Topic is not null || Time is not null;

    /// <summary>The length of a row: the columns, then the time and the label if there are any.</summary>
    public int Width => Columns.Count + (HasTime ? 1 : 0) + (Label is null ? 0 : 1);

    public LogReader Open(LogSettings settings)
    {
        IEnumerable<ColumnRequest> requests = Columns.Select(column => column.Request);
        if (Topic is not null)
            return Topic.Open([.. requests.Select(request => request.Name)]);
        return Log.Open([.. requests, .. new[] { Time, Label }.OfType<ColumnRequest>()], settings);
    }

    /// <summary>A source for each column.</summary>
    public IEnumerable<Source> Split() => Columns.Select(column => this with { Columns = [column] });
}
