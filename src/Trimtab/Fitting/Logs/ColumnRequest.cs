using Trimtab.Messages;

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
/// <param name="OtherName">A name that is taken instead if a column has exactly it.</param>
internal sealed record ColumnRequest(string Name, ColumnRole Role, string Key, string Remedy, string? OtherName = null)
{
    // Nearly any short name is a near miss of any other, so none is suggested.
    private const int ShortestNameForSuggestion = 3;

    /// <summary>A request for a column that the log itself has named.</summary>
    public static ColumnRequest Exactly(string name, ColumnRole role) => new(name, role, Key: "", Remedy: "");

    /// <summary>The column that each request means.</summary>
    public static int[] FindAll(IReadOnlyList<ColumnRequest> requests, IReadOnlyList<string> columns, string log)
    {
        int[] found = [.. requests.Select(request => request.Find(columns, log))];

        // Ignoring case must not make one column serve as both x and X.
        foreach ((int i, ColumnRequest request) in requests.Index())
        {
            if (request.Name == columns[found[i]])
                continue;
            IEnumerable<ColumnRequest> sharing = requests.Where((_, j) => found[j] == found[i]);
            if (sharing.Any(other => other.Name != request.Name && other.Role == request.Role))
                throw request.Missing(columns, log);
        }
        return found;
    }

    /// <summary>
    /// The columns of this exact name or, if there are none, those that differ only in case or outer spaces.
    /// </summary>
    public int[] Matches(IReadOnlyList<string> columns)
    {
        int[] Where(Func<string, bool> matches)
        {
            int[] found = [];
            for (int i = 0; i < columns.Count; i++)
                found = matches(columns[i]) ? [.. found, i] : found;
            return found;
        }

        int[] preferred = OtherName is null ? [] : Where(column => column == OtherName);
        if (preferred.Length > 0)
            return preferred;
        int[] exact = Where(column => column == Name);
        if (exact.Length > 0)
            return exact;
        return Where(column => column.AsSpan().Trim().Equals(Name.AsSpan().Trim(), StringComparison.OrdinalIgnoreCase));
    }

    public TrimtabException Missing(IReadOnlyList<string> columns, string log)
    {
        string suggestion = Spelling.Suggest(Name, Name.Length >= ShortestNameForSuggestion ? columns : []);
        string named = List(columns.Where(column => column.Length > 0));
        string all = columns.Count > Spelling.MostListed ? " `trimtab inspect` lists them all." : "";
        return new($"{log} has no column '{Name}'.{suggestion} Its columns are: {named}.{all} {Remedy}", Key);
    }

    private static string List(IEnumerable<string> columns) => Spelling.List(columns.Select(Spelling.Quote));

    private int Find(IReadOnlyList<string> columns, string log)
    {
        int[] matches = Matches(columns);
        if (matches.Length == 1)
            return matches[0];
        if (matches.Length == 0)
            throw Missing(columns, log);
        throw new TrimtabException(
            $"{log} has {matches.Length} columns that could be '{Name}': {List(matches.Select(i => columns[i]))}. "
                + "Give each a name of its own.",
            Key
        );
    }
}
