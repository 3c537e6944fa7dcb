using System.Globalization;

namespace Trimtab.Fitting;

/// <summary>
/// A table of time, name and value, seen as a wide one: a column for each name, and one value in each row.
/// </summary>
internal sealed class LongTable : DataLog
{
    // A text column with more different cells than this holds remarks, not names.
    private const int MostNames = 100_000;

    private readonly DataLog table;
    private readonly LongTableShape shape;
    private readonly string[] names;

    private LongTable(DataLog table, LongTableShape shape, string[] names)
        : base(table.Name)
    {
        this.table = table;
        this.shape = shape;
        this.names = names;
    }

    public LongTableShape Shape => shape;

    internal override string Format => table.Format;

    /// <summary>The wide view, or null if the log has another shape. It takes a pass to find the names.</summary>
    public static LongTable? Of(DataLog log, LogSettings settings)
    {
        if (LongTableShape.Of(log, settings) is not { } shape)
            return null;

        OrderedDictionary<string, bool> seen = [];
        using LogReader reader = log.Open(shape.Requests, settings);
        var row = new double[shape.Requests.Count];
        while (reader.Read(row) && seen.Count <= MostNames)
        {
            if (reader.Fault is null && reader.Label.Length > 0)
                seen.TryAdd(reader.Label, true);
        }
        return seen.Count > MostNames ? null : new LongTable(log, shape, [.. seen.Keys]);
    }

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        names;

    /// <summary>A request for a time gets the table's, whatever it is called.</summary>
    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        int[] places = [.. Enumerable.Range(0, requests.Count).Where(i => requests[i].Role != ColumnRole.Time)];
        int[] found = ColumnRequest.FindAll([.. places.Select(i => requests[i])], names, Name);
        ILookup<string, int> placesByName = places
            .Index()
            .ToLookup(pair => names[found[pair.Index]], pair => pair.Item);
        return new Reader(
            table.Open(shape.Requests, settings),
            requests,
            placesByName.ToDictionary(group => group.Key, group => group.ToArray())
        );
    }

    private sealed class Reader(LogReader rows, IReadOnlyList<ColumnRequest> requests, Dictionary<string, int[]> places)
        : LogReader
    {
        private readonly double[] row = new double[LongTableShape.Width];
        private readonly int time = requests.ToList().FindIndex(request => request.Role == ColumnRole.Time);

        // A label that is text is read as the order in which it first appeared.
        private readonly Dictionary<string, int> labels = [];
        private int[] filled = [];

        public override string Place => rows.Place;

        public override double Progress => rows.Progress;

        public override bool HasTimestamps => rows.HasTimestamps;

        public override double TimeOrigin => rows.TimeOrigin;

        public override IReadOnlyList<string> Warnings => rows.Warnings;

        public override bool Read(Span<double> values)
        {
            StartsRun = false;
            while (rows.Read(row))
            {
                StartsRun |= rows.StartsRun;
                Fault = rows.Fault;
                int[]? wanted = [];
                if (Fault is null && !places.TryGetValue(rows.Label, out wanted))
                    continue;

                filled = wanted;
                TimeHeading = rows.TimeHeading;
                values.Fill(double.NaN);
                foreach (int place in filled)
                    values[place] = requests[place].Role == ColumnRole.Label ? ReadLabel() : ReadNumber();
                if (time >= 0)
                    values[time] = row[LongTableShape.Time];
                return true;
            }
            return false;
        }

        public override string? UnreadableText(int request)
        {
            if (request == time)
                return rows.UnreadableText(LongTableShape.Time);
            return filled.Contains(request) ? rows.UnreadableText(LongTableShape.Value) : null;
        }

        public override void Dispose()
        {
            rows.Dispose();
            base.Dispose();
        }

        // A typed file stores every value as text if some are.
        private double ReadNumber()
        {
            double number = row[LongTableShape.Value];
            string? text = double.IsNaN(number) ? rows.UnreadableText(LongTableShape.Value) : null;
            return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double parsed)
                ? parsed
                : number;
        }

        private double ReadLabel()
        {
            double number = ReadNumber();
            if (!double.IsNaN(number) || rows.UnreadableText(LongTableShape.Value) is not { } text)
                return number;
            labels.TryAdd(text, labels.Count);
            return labels[text];
        }
    }
}
