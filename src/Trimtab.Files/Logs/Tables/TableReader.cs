using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>Reads the wanted columns from the rows below a header.</summary>
internal sealed class TableReader : LogReader
{
    // Any number of remarks may stand above the data, and each adds to the time's heading until it is this long.
    private const int LongestTimeHeading = 200;

    private readonly string log;
    private readonly RowSource rows;
    private readonly TableLayout layout;
    private readonly IReadOnlyList<ColumnRequest> requests;
    private readonly NumberColumn[] numbers;
    private readonly TimestampColumn timestamps;

    // The column of each request. A repeated header may change them.
    private int[] columns;

    // A label is read as the number of times that it has changed.
    private string label = "";
    private int labelChanges;
    private bool isLabelBlank;

    private bool hasData;
    private bool hasNumericTimes;

    /// <summary>Checks the layout against the requests, and only then opens the rows.</summary>
    public TableReader(
        string log,
        Func<RowSource> open,
        TableLayout layout,
        IReadOnlyList<ColumnRequest> requests,
        LogSettings settings
    )
    {
        this.log = log;
        this.layout = layout;
        this.requests = requests;
        columns = ColumnRequest.FindAll(requests, layout.Names, log);

        string[][] fittingRows = [.. layout.Body.Where(layout.Fits)];
        if (layout.Body.Any(TableLayout.HasValue) && !fittingRows.Any(TableLayout.HasValue))
            throw HeaderMismatch();

        numbers = NumberColumn.ForTable(log, fittingRows, columns, settings.DecimalMark);
        timestamps = new TimestampColumn(log, settings.TimeUnit);
        TimeHeading = string.Concat(TimeColumns().Select(column => layout.Names[column]));

        rows = open();
        for (int row = 0; row <= layout.HeaderRow; row++)
            rows.Next();
    }

    public override string Place => rows.Place;

    public override double Progress => rows.Progress;

    public override bool HasTimestamps => timestamps.HasRead;

    public override double TimeOrigin => timestamps.Origin;

    public override string Label => isLabelBlank ? "" : label;

    public override bool Read(Span<double> values)
    {
        StartsRun = false;
        while (rows.Next())
        {
            ReadOnlySpan<char> first = rows[0];
            if (TableLayout.IsComment(first))
            {
                TryFollowHeader();
                continue;
            }

            Fault = RowShape.Fault(rows, first, layout, columns);
            bool isComplete = true;
            for (int i = 0; i < columns.Length; i++)
            {
                if (!TryRead(i, out values[i]))
                {
                    values[i] = double.NaN;
                    isComplete = false;
                }
            }
            if ((!isComplete || Fault is not null) && TryTakeAsNonData(values))
                continue;
            hasData = true;
            return true;
        }
        return false;
    }

    public override string? UnreadableText(int request)
    {
        int column = columns[request];
        if (rows.TryGetNumber(column, out _) || NumberText.IsMissing(rows[column]))
            return null;
        return rows[column].ToString();
    }

    public override void Dispose()
    {
        rows.Dispose();
        base.Dispose();
    }

    private bool TryRead(int request, out double value)
    {
        ColumnRole role = requests[request].Role;
        int column = columns[request];
        if (role == ColumnRole.Label)
        {
            value = ReadLabel(rows[column]);
            return true;
        }
        if (rows.TryGetNumber(column, out value))
        {
            hasNumericTimes |= role == ColumnRole.Time && !timestamps.HasRead;
            return true;
        }
        if (role == ColumnRole.Time)
            return TryReadTime(rows[column], numbers[request], out value);
        return numbers[request].TryRead(rows[column], rows, out value);
    }

    // A blank label continues the run above it.
    private int ReadLabel(ReadOnlySpan<char> text)
    {
        isLabelBlank = text.IsEmpty;
        if (Fault is null && !text.IsEmpty && !text.SequenceEqual(label))
        {
            label = text.ToString();
            labelChanges++;
        }
        return labelChanges;
    }

    // A time column holds numbers or timestamps, whichever comes first, and never both.
    private bool TryReadTime(ReadOnlySpan<char> text, NumberColumn asNumber, out double value)
    {
        value = 0;
        if (!timestamps.HasRead && asNumber.TryRead(text, rows, out value))
        {
            hasNumericTimes = true;
            return true;
        }
        return !hasNumericTimes && timestamps.TryRead(text, rows, out value);
    }

    // Takes in a row that is not a sample: a blank row, a repeated header, or units and remarks above the data.
    private bool TryTakeAsNonData(ReadOnlySpan<double> values)
    {
        bool hasText = false;
        for (int i = 0; i < columns.Length; i++)
        {
            if (requests[i].Role == ColumnRole.Label)
                continue;
            if (!double.IsNaN(values[i]))
                return false;

            // A dash marks a missing value, but in a row of units it is a quantity that has none.
            hasText |= UnreadableText(i) is not null || rows[columns[i]].StartsWith('-');
        }

        bool isBlank = TableLayout.Width(rows.Cells()) == 0;
        if (isBlank || TryFollowHeader())
            return true;

        bool isUnitsOrRemark = !hasData && (hasText || Fault is not null);
        if (isUnitsOrRemark)
            AddUnitToTimeHeading();
        return isUnitsOrRemark;
    }

    private void AddUnitToTimeHeading()
    {
        foreach (int column in TimeColumns())
        {
            if (TimeHeading.Length < LongestTimeHeading)
                TimeHeading += $" ({rows[column].Trim("()[]")})";
        }
    }

    // Logs joined end to end repeat their header, perhaps in another order.
    private bool TryFollowHeader()
    {
        string[] names = rows.Cells();
        if (names.Length != layout.Names.Length)
            return false;
        names[0] = names[0].TrimStart('#', '%', '/', ' ', '\uFEFF');
        if (!requests.All(request => request.Matches(names).Length > 0))
            return false;
        columns = ColumnRequest.FindAll(requests, names, log);
        StartsRun = true;
        return true;
    }

    private IEnumerable<int> TimeColumns() => columns.Where((_, i) => requests[i].Role == ColumnRole.Time);

    private TrimtabException HeaderMismatch() =>
        new(
            $"The header of {log} names {TableLayout.Width(layout.Names)} columns "
                + $"({Spelling.List(layout.Names.Select(Spelling.Quote))}), "
                + $"but its rows have {layout.UsualCells} cells. Name every column once. "
                + "If commas are both the separator and the decimal mark, save the log with semicolons or tabs."
        );
}
