namespace Trimtab.Fitting;

/// <summary>Which of a table's three columns hold the time, the name and the value, as its first rows show.</summary>
/// <param name="Requests">The columns, in that order.</param>
internal sealed record LongTableShape(IReadOnlyList<ColumnRequest> Requests)
{
    // The places in a row.
    public const int Time = 0;
    public const int Label = 1;
    public const int Value = 2;
    public const int Width = 3;

    private const int SampledRows = 1000;

    // A time column holds times, and a name column text, in at least this share of the rows.
    private const double MostRows = 0.8;

    // In a table with further columns, only these headings show which are the name and the value.
    private static readonly string[] UsualHeadings = ["NAME", "SIGNAL", "VARIABLE", "CHANNEL", "TAG", "KEY", "VALUE"];

    /// <summary>Null if the log has another shape.</summary>
    public static LongTableShape? Of(DataLog log, LogSettings settings)
    {
        if (log is ArrayLog or TopicLog)
            return null;
        string[] headings = [.. log.ColumnNames([], settings).Where(IsPartOfShape)];
        if (headings.Length > Width)
            headings = Array.FindAll(headings, heading =>
                IsCalledTime(heading, settings) || UsualHeadings.Contains(heading.ToUpperInvariant())
            );
        if (headings.Length != Width || headings.Distinct(StringComparer.OrdinalIgnoreCase).Count() != Width)
            return null;

        Column[] columns = [.. headings.Select(heading => Column.Sample(log, settings, headings, heading))];
        Column label = columns.MinBy(column => column.Values)!;
        Column[] others = Array.FindAll(columns, column => column != label);

        // Of two columns that could be the time, a heading decides, or else the one that rises more often.
        Column time = others.MaxBy(column => (IsCalledTime(column.Heading, settings), column.Rises))!;
        Column value = others.Single(column => column != time);
        if (label.Texts < MostRows || time.Values < MostRows)
            return null;
        return new([
            ColumnRequest.Exactly(time.Heading, ColumnRole.Time),
            ColumnRequest.Exactly(label.Heading, ColumnRole.Label),
            ColumnRequest.Exactly(value.Heading, ColumnRole.Number),
        ]);
    }

    // A column of units, or a data frame's unnamed index, may stand beside the three.
    private static bool IsPartOfShape(string heading) => heading.ToUpperInvariant() is not ("" or "UNIT" or "UNITS");

    private static bool IsCalledTime(string heading, LogSettings settings) =>
        heading == settings.Time?.Trim('`')
        || heading == "t"
        || heading.StartsWith("time", StringComparison.OrdinalIgnoreCase);

    /// <summary>The shares of a column's first cells that are numbers or times, that are text, and that rise.</summary>
    private sealed record Column(string Heading, double Values, double Texts, double Rises)
    {
        public static Column Sample(DataLog log, LogSettings settings, string[] headings, string heading)
        {
            // The other columns are read too, since a row with no number at all is taken for a remark.
            ColumnRequest Request(string name) =>
                ColumnRequest.Exactly(name, name == heading ? ColumnRole.Time : ColumnRole.Number);
            int place = Array.IndexOf(headings, heading);
            var row = new double[Width];
            int rows = 0;
            int values = 0;
            int texts = 0;
            int rises = 0;
            double last = double.NaN;
            using LogReader reader = log.Open([.. headings.Select(Request)], settings);
            while (rows < SampledRows && reader.Read(row))
            {
                rows++;
                if (double.IsNaN(row[place]))
                {
                    texts += reader.UnreadableText(place) is null ? 0 : 1;
                    continue;
                }
                values++;
                rises += row[place] > last ? 1 : 0;
                rises -= row[place] < last ? 1 : 0;
                last = row[place];
            }
            double count = Math.Max(1, rows);
            return new(heading, values / count, texts / count, rises / count);
        }
    }
}
