namespace Trimtab.Files.Logs;

/// <summary>
/// Refuses a wanted column whose formulas were never computed. A library that writes a formula stores no value for
/// it or, as XlsxWriter does, stores 0 and asks for the workbook to be computed when it is opened.
/// </summary>
internal sealed class FormulaCheck(string log, string column, bool zeroIsDoubtful)
{
    // Formulas with no value or a doubtful 0, and the address of the first.
    private int doubtful;
    private string firstDoubtful = "";

    private int constants;
    private bool hasComputedFormula;

    /// <param name="cells">The sheet, at a row below the header.</param>
    /// <param name="index">Where the column is.</param>
    /// <param name="isSample">Whether the row is surely a sample. A row of totals may well lack its values.</param>
    public void Add(SheetCells cells, int index, bool isSample)
    {
        Cell cell = cells[index];
        if (cell.Type == CellType.Uncomputed && isSample)
            throw Refusal(cells.Address(index));

        bool isDoubtfulZero = zeroIsDoubtful && cell is { HasFormula: true, Type: CellType.Number, Number: 0 };
        if (cell.Type == CellType.Uncomputed || isDoubtfulZero)
        {
            if (doubtful == 0)
                firstDoubtful = cells.Address(index);
            doubtful++;
        }
        else if (cell.HasFormula)
            hasComputedFormula = true;
        else if (cell.Type != CellType.Blank)
            constants++;
    }

    /// <summary>Judges the column as a whole, after its last row.</summary>
    public void Finish()
    {
        if (doubtful > constants && !hasComputedFormula)
            throw Refusal(firstDoubtful);
    }

    private TrimtabException Refusal(string address) =>
        new(
            $"In {log}, the column '{column}' has formulas whose values were never computed and stored, "
                + $"the first in cell {address}. Open the workbook in a spreadsheet, recalculate it and save it, "
                + "or write values in place of the formulas."
        );
}
