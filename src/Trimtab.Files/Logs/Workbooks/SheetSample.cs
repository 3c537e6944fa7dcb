namespace Trimtab.Files.Logs;

/// <summary>The first rows of a worksheet, from which its layout is worked out.</summary>
internal static class SheetSample
{
    private const int MostRows = 1000;
    private const int MostCells = 200_000;

    /// <summary>Rows of one length, since a sheet does not store the blanks that end a row.</summary>
    public static List<string[]> Read(SheetCells cells)
    {
        List<string[]> rows = [];
        int width = 0;
        while (rows.Count < MostRows && cells.Next())
        {
            // A remark far to the right of a long table ends the sample, rather than widening all of it.
            int widened = Math.Max(width, cells.Width);
            if (rows.Count * widened > MostCells)
                break;
            width = widened;
            rows.Add([.. Enumerable.Range(0, cells.Width).Select(column => Text(cells[column]))]);
        }
        return rows.ConvertAll<string[]>(row => [.. row, .. Enumerable.Repeat("", width - row.Length)]);
    }

    // A stored number says nothing about decimal marks, so it appears as 0. So does a formula that stands for one.
    private static string Text(Cell cell) =>
        cell.Type switch
        {
            CellType.Text => cell.Text!,
            CellType.Number or CellType.Uncomputed => "0",
            _ => "",
        };
}
