using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>Streams the cells of a worksheet, a row at a time. Rows that hold nothing are passed over.</summary>
internal sealed class SheetCells(WorkbookArchive archive, Workbook book, Worksheet sheet) : IDisposable
{
    // The extent of a full Excel sheet. A small file can claim any extent, and each cell of it would be visited.
    private const int MostRows = 1 << 20;
    private const int MostColumns = 1 << 14;
    private const long MostCells = 100_000_000;

    private const int Letters = 26;

    private readonly XmlPart xml = archive.Open(sheet.Path);

    // The present row. All from Width on are blank.
    private Cell[] cells = new Cell[16];
    private int greatestWidth;

    // The child of the sheet's root in which the reader stands.
    private string section = "";

    /// <summary>The present row's number, from 1.</summary>
    public int Row { get; private set; }

    /// <summary>The number of cells in the present row, up to the last that is not blank.</summary>
    public int Width { get; private set; }

    public double Progress => xml.Progress;

    public Cell this[int column] => column < Width ? cells[column] : default;

    /// <summary>A cell of the present row as a spreadsheet names it: B12.</summary>
    public string Address(int column)
    {
        string letters = "";
        for (int rest = column + 1; rest > 0; rest = (rest - 1) / Letters)
            letters = (char)('A' + (rest - 1) % Letters) + letters;
        return $"{letters}{Row}";
    }

    public bool Next()
    {
        Array.Clear(cells, 0, Width);
        Width = 0;
        while (Width == 0 && xml.NextElement())
        {
            if (xml.Depth == 1)
                section = xml.Name;
            else if (section == "sheetData" && xml.Name == "row")
                ReadRow();
        }
        return Width > 0;
    }

    public void Dispose() => xml.Dispose();

    // A row or a cell with no reference follows the one before it.
    private void ReadRow()
    {
        int row = xml.Integer("r") ?? Row + 1;
        if (row <= Row)
            throw xml.Damaged($"has row {row} after row {Row}");
        if (row > MostRows)
            throw TooLarge();
        Row = row;

        int depth = xml.Depth;
        int column = -1;
        while (xml.NextInside(depth))
        {
            if (xml.Name != "c")
                continue;
            column = xml.Attribute("r") is { Length: > 0 } reference ? ColumnOf(reference) : column + 1;
            if (column is < 0 or >= MostColumns)
                throw xml.Damaged($"has a cell in row {Row} outside the columns A to XFD");
            Store(column, ReadCell(column));
        }
    }

    // The column of a reference such as AB12, from 0. It is out of range if the reference has none or a vast one.
    private static int ColumnOf(string reference)
    {
        int number = 0;
        foreach (char letter in reference.AsSpan().TrimStart('$'))
        {
            if (!char.IsAsciiLetter(letter) || number > MostColumns)
                break;
            number = Letters * number + char.ToUpperInvariant(letter) - 'A' + 1;
        }
        return number - 1;
    }

    private void Store(int column, Cell cell)
    {
        if (cell.Type == CellType.Blank)
            return;
        if (this[column].Type != CellType.Blank)
            throw xml.Damaged($"has the cell {Address(column)} twice");

        Width = Math.Max(Width, column + 1);
        greatestWidth = Math.Max(greatestWidth, Width);
        if ((long)Row * greatestWidth > MostCells)
            throw TooLarge();
        if (Width > cells.Length)
            Array.Resize(ref cells, 2 * Width);
        cells[column] = cell;
    }

    private Cell ReadCell(int column)
    {
        string? type = xml.Attribute("t");
        int style = xml.Integer("s") ?? 0;
        string? stored = null;
        string? inline = null;
        bool hasFormula = false;
        int depth = xml.Depth;
        while (xml.NextInside(depth))
        {
            if (xml.Name == "v")
                stored = xml.Text().Trim();
            else if (xml.Name == "is")
                inline = xml.RichText();
            else if (xml.Name == "f")
                hasFormula = true;
        }

        Cell cell = (type, stored) switch
        {
            _ when inline is not null => TextCell(inline),
            ("str" or "inlineStr", not null) => TextCell(XmlPart.Unescape(stored)),
            (_, null or "") => hasFormula ? new Cell(CellType.Uncomputed) : default,
            ("s", _) => TextCell(SharedString(stored, column)),
            ("b", "1" or "true") => TextCell("True"),
            ("b", "0" or "false") => TextCell("False"),
            ("e", _) => new Cell(CellType.Error, stored),
            (null or "" or "n" or "d", _) => NumberCell(stored, style),
            ("b", _) => TextCell(stored),
            _ => throw xml.Damaged($"gives the cell {Address(column)} the unknown type {Spelling.Quote(type)}"),
        };
        return cell with { HasFormula = hasFormula };
    }

    private static Cell TextCell(string text) =>
        string.IsNullOrWhiteSpace(text) ? default : new Cell(CellType.Text, text.Trim());

    // A date in ISO 8601 stays text.
    private Cell NumberCell(string stored, int style)
    {
        if (!double.TryParse(stored, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            return TextCell(stored);
        return new Cell(CellType.Number, Number: number, Kind: book.Styles.ElementAtOrDefault(style));
    }

    private string SharedString(string stored, int column)
    {
        bool isIndex = int.TryParse(stored, NumberStyles.None, CultureInfo.InvariantCulture, out int index);
        if (!isIndex || index >= book.SharedStrings.Count)
            throw xml.Damaged($"gives the cell {Address(column)} a text that the workbook does not hold");
        return book.SharedStrings[index];
    }

    private TrimtabException TooLarge() =>
        new(
            $"In {archive.Log}, the sheet '{sheet.Name}' spans more than {MostRows} rows or {MostCells} cells. "
                + "Delete what is not used, or save it as CSV."
        );
}
