namespace Trimtab.Fitting;

/// <summary>The values of one column in one run. A single value is a constant.</summary>
/// <param name="Length">How many there are.</param>
/// <param name="At">Gives one. The first call may unpack them from a file, and so may refuse that file.</param>
internal sealed record Series(int Length, Func<int, double> At);

/// <summary>A column with one series a run, or one series for all runs.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Runs">Its series.</param>
/// <param name="Refusal">
/// Why it cannot be read as numbers, if so: the rest of a sentence that starts with its name.
/// </param>
internal sealed record ArrayColumn(string Name, IReadOnlyList<Series> Runs, string? Refusal = null);

/// <summary>A log whose columns are in memory, once they have been read.</summary>
internal sealed class ArrayLog(string name, IReadOnlyList<ArrayColumn> columns, string format) : DataLog(name)
{
    public IReadOnlyList<ArrayColumn> Columns => columns;

    internal override string Format => format;

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        [.. columns.Select(column => column.Name)];

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        string[] names = [.. columns.Select(column => column.Name)];
        foreach (ColumnRequest request in requests.Where(request => request.Matches(names).Length == 0))
            RefusePartOfUnreadable(request);
        int[] found = ColumnRequest.FindAll(requests, names, Name);
        ArrayColumn[] chosen = [.. found.Select((column, i) => Readable(columns[column], requests[i]))];

        int runs = CommonCount(chosen, column => column.Runs.Count, "runs");
        var lengths = new int[runs];
        for (int run = 0; run < runs; run++)
        {
            string things = runs > 1 ? $"values in run {run + 1}" : "values";
            lengths[run] = CommonCount(chosen, column => InRun(column, run).Length, things);
        }

        ArrayColumn? time = chosen.Where((_, i) => requests[i].Role == ColumnRole.Time).FirstOrDefault();
        return new Reader(chosen, lengths, time?.Name ?? "");
    }

    private static Series InRun(ArrayColumn column, int run) => column.Runs[column.Runs.Count == 1 ? 0 : run];

    private static bool IsPartOf(string part, string whole) =>
        part.StartsWith(whole, StringComparison.Ordinal) && part.AsSpan(whole.Length) is ['.' or '[' or '(' or '{', ..];

    private ArrayColumn Readable(ArrayColumn column, ColumnRequest request) =>
        column.Refusal is null ? column : throw Refused(column, request);

    // The parts of a table or of an oversized struct are not listed, so the reason lies with the whole.
    private void RefusePartOfUnreadable(ColumnRequest request)
    {
        ArrayColumn? whole = columns.FirstOrDefault(column => IsPartOf(request.Name, column.Name));
        if (whole?.Refusal is not null && !columns.Any(column => IsPartOf(column.Name, whole.Name)))
            throw Refused(whole, request);
    }

    private TrimtabException Refused(ArrayColumn column, ColumnRequest request) =>
        new($"In {Name}, '{column.Name}' {column.Refusal}", request.Key);

    // A count of 1 is repeated to match any other.
    private int CommonCount(ArrayColumn[] chosen, Func<ArrayColumn, int> count, string things)
    {
        ArrayColumn[] varying = [.. chosen.Where(column => count(column) != 1)];
        if (varying.FirstOrDefault(column => count(column) != count(varying[0])) is { } odd)
        {
            throw new TrimtabException(
                $"In {Name}, '{varying[0].Name}' has {count(varying[0])} {things} but '{odd.Name}' has {count(odd)}. "
                    + "Columns that are used together must be equally long."
            );
        }
        return varying.Length == 0 ? 1 : count(varying[0]);
    }

    private sealed class Reader : LogReader
    {
        private readonly ArrayColumn[] columns;
        private readonly int[] lengths;
        private int run;
        private int row = -1;

        public Reader(ArrayColumn[] columns, int[] lengths, string timeName)
        {
            this.columns = columns;
            this.lengths = lengths;
            TimeHeading = timeName;
        }

        public override string Place => lengths.Length > 1 ? $"row {row + 1} of run {run + 1}" : $"row {row + 1}";

        public override double Progress =>
            run < lengths.Length ? (run + (row + 1.0) / Math.Max(1, lengths[run])) / lengths.Length : 1;

        public override bool Read(Span<double> values)
        {
            row++;
            while (run < lengths.Length && row >= lengths[run])
            {
                run++;
                row = 0;
            }
            if (run == lengths.Length)
                return false;
            StartsRun = row == 0;
            for (int i = 0; i < columns.Length; i++)
            {
                Series series = InRun(columns[i], run);
                values[i] = series.At(series.Length == 1 ? 0 : row);
            }
            return true;
        }
    }
}
