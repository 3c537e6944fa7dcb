using System.Globalization;
using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>
/// The rows of a worksheet. A number is given as it is stored, whatever its format, except that the dates and
/// durations of the time column appear as the text that a CSV file would hold.
/// </summary>
internal sealed class SheetRows : RowSource
{
    private readonly WorkbookArchive archive;
    private readonly Workbook book;
    private readonly SheetCells cells;
    private readonly IReadOnlyList<ColumnRequest> requests;
    private readonly FormulaCheck[] formulas;

    // The rows down to the header that are still to come.
    private int rowsAboveData;

    // The column of each request, and that of the time or -1. A repeated header may change them.
    private int[] columns = [];
    private int timeColumn;

    // Whether the times are formatted as dates or durations, once a sample has shown it.
    private bool? hasFormattedTimes;

    // The present row's time, if it is a number that stands for a date or a duration.
    private string? timeText;

    public SheetRows(
        LogBytes source,
        Workbook book,
        Worksheet sheet,
        TableLayout layout,
        IReadOnlyList<ColumnRequest> requests
    )
    {
        this.book = book;
        this.requests = requests;
        formulas = [.. requests.Select(request => new FormulaCheck(source.Name, request.Name, book.AsksToBeComputed))];
        rowsAboveData = layout.HeaderRow + 1;
        FindColumns(layout.Names, source.Name);

        // Each cell has its own address, so a row cannot be too short or too long for its header.
        Count = layout.Names.Length;

        archive = new WorkbookArchive(source);
        try
        {
            cells = new SheetCells(archive, book, sheet);
        }
        catch (TrimtabException)
        {
            archive.Dispose();
            throw;
        }
    }

    public override string Place => $"row {cells.Row}";

    public override double Progress => cells.Progress;

    public override ReadOnlySpan<char> this[int column] =>
        cells[column] switch
        {
            _ when column == timeColumn && timeText is not null => timeText,
            { Type: CellType.Number } cell => cell.Number.ToString(CultureInfo.InvariantCulture),
            { Type: CellType.Text } cell => cell.Text,
            { Type: CellType.Error } cell when IsMeasured(column) => cell.Text,
            _ => "",
        };

    public override bool Next()
    {
        timeText = null;
        if (!cells.Next())
        {
            Array.ForEach(formulas, check => check.Finish());
            return false;
        }

        if (rowsAboveData > 0)
            rowsAboveData--;
        else if (!TryFollowHeader())
            TakeRow();
        return true;
    }

    public override bool TryGetNumber(int column, out double value)
    {
        Cell cell = cells[column];
        value = cell.Number;
        return cell.Type == CellType.Number && (column != timeColumn || timeText is null);
    }

    public override void Dispose()
    {
        cells.Dispose();
        archive.Dispose();
    }

    private void FindColumns(string[] names, string log)
    {
        columns = ColumnRequest.FindAll(requests, names, log);
        timeColumn = columns.Where((_, i) => requests[i].Role == ColumnRole.Time).FirstOrDefault(-1);
    }

    // An error is reported where a number is wanted. Among labels it is a blank, and starts no run.
    private bool IsMeasured(int column)
    {
        int request = Array.IndexOf(columns, column);
        return request >= 0 && requests[request].Role != ColumnRole.Label;
    }

    // Logs joined end to end repeat their header, perhaps in another order.
    private bool TryFollowHeader()
    {
        // A sample has a number in some wanted column, and is spared the search.
        foreach (int column in columns)
        {
            if (cells[column].Type == CellType.Number)
                return false;
        }

        string[] names = [.. Enumerable.Range(0, Count).Select(column => cells[column].Text ?? "")];
        names[0] = names[0].TrimStart('#', '%', '/', ' ', '\uFEFF');
        if (!requests.All(request => request.Matches(names).Length > 0))
            return false;
        FindColumns(names, archive.Log);
        return true;
    }

    private void TakeRow()
    {
        // A remark or a row of totals has no time or, in a log without times, starts with its title.
        Cell key = cells[Math.Max(timeColumn, 0)];
        bool isSample = key.Type is CellType.Number or CellType.Uncomputed;
        if (key.Type == CellType.Text && HasUncomputedCell())
            isSample = TableLayout.IsValue(key.Text!);
        for (int i = 0; i < columns.Length; i++)
            formulas[i].Add(cells, columns[i], isSample);

        if (timeColumn >= 0 && key.Type == CellType.Number)
            TakeTime(key);
    }

    private bool HasUncomputedCell() => columns.Any(column => cells[column].Type == CellType.Uncomputed);

    private void TakeTime(Cell time)
    {
        // A format is all that tells days from seconds, so the samples must agree. Zero is the same in both.
        bool isFormatted = time.Kind != NumberKind.Plain;
        if (isFormatted != hasFormattedTimes && (isFormatted || time.Number != 0) && HasOtherValues())
        {
            if (hasFormattedTimes is not null)
                throw FalseTime("and those above it are not all formatted as times. Give the column one format.");
            hasFormattedTimes = isFormatted;
        }
        if (!isFormatted)
            return;

        timeText = SerialTime.Text(time.Number, time.Kind, book.Uses1904);
        if (timeText is null)
            throw FalseTime("is too large for a date. Format the column as numbers, and set log.time_unit.");
    }

    // A time with no value beside it may be a remark, such as the date of the test in a row of units.
    private bool HasOtherValues() =>
        columns.Length == 1
        || columns.Any(column => column != timeColumn && TableLayout.IsValue(this[column].ToString()));

    private TrimtabException FalseTime(string objection) =>
        new($"In {archive.Log}, the time in cell {cells.Address(timeColumn)} {objection}", "log.time");
}
