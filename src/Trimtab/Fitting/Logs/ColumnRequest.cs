using Trimtab.Scenarios;

namespace Trimtab.Fitting;

internal enum ColumnRole
{
    Number,

    /// <summary>A number, a date or a clock reading.</summary>
    Time,

    /// <summary>Anything; only a change matters.</summary>
    Label,
}

/// <summary>A column that a fit needs.</summary>
/// <param name="Name">Its name in the scenario.</param>
/// <param name="Role">What its cells may hold.</param>
/// <param name="Key">The scenario key that asks for it.</param>
/// <param name="Remedy">What to do if the log lacks it.</param>
/// <param name="OtherName">A name to try if the first is absent.</param>
internal sealed record ColumnRequest(string Name, ColumnRole Role, string Key, string Remedy, string? OtherName = null)
{
    /// <summary>The columns of this exact name or, if there are none, those that differ only in case or outer spaces.</summary>
    public int[] Matches(IReadOnlyList<string> columns)
    {
        int[] found = Matches(Name, columns);
        return found.Length == 0 && OtherName is not null ? Matches(OtherName, columns) : found;
    }

    /// <summary>The one column that this request means.</summary>
    public int Find(IReadOnlyList<string> columns, string log) => Matches(columns) switch
    {
        [int only] => only,
        [] => throw new TrimtabException(
            $"{log} has no column '{Name}'.{Spelling.Suggest(Name, columns)} Its columns are: {List(columns.Where(c => c.Length > 0))}. {Remedy}", Key),
        var several => throw new TrimtabException(
            $"{log} has {several.Length} columns that could be '{Name}': {List(several.Select(i => columns[i]))}. Give each a name of its own.", Key),
    };

    private static string List(IEnumerable<string> columns) => Spelling.List(columns.Select(Spelling.Quote));

    private static int[] Matches(string name, IReadOnlyList<string> columns)
    {
        int[] Where(Func<string, bool> matches) => [.. Enumerable.Range(0, columns.Count).Where(i => matches(columns[i]))];
        int[] exact = Where(column => column == name);
        return exact.Length > 0 ? exact : Where(column => column.AsSpan().Trim().Equals(name.AsSpan().Trim(), StringComparison.OrdinalIgnoreCase));
    }
}
