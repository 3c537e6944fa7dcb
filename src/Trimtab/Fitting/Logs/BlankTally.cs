namespace Trimtab.Fitting;

/// <summary>
/// Counts a table's blank cells, to tell a few lost values from signals that have times of their own.
/// </summary>
internal sealed class BlankTally(LogPlan plan)
{
    // Up to this share of the rows are simply left out.
    private const double FewLostRows = 0.1;

    private readonly long[] blanks = new long[plan.Map.Numbers];
    private long incompleteRows;

    /// <summary>Takes a row in which some cell has no number.</summary>
    public void Add(ReadOnlySpan<double> row, LogReader reader)
    {
        bool hasBlank = false;
        for (int column = 0; column < blanks.Length; column++)
        {
            if (!double.IsNaN(row[column]) || reader.UnreadableText(column) is not null)
                continue;
            blanks[column]++;
            hasBlank = true;
        }
        if (hasBlank)
            incompleteRows++;
    }

    public bool CallsForAlignment(long rows)
    {
        if (incompleteRows == 0)
            return false;
        if (blanks.Where((_, column) => plan.Map.IsHeld(column)).Any(count => count > 0))
            return true;
        if (plan.IsDynamic)
            return incompleteRows > FewLostRows * rows;

        // The rows of a static model may be unrelated, so it is interpolated only if its signals seldom coincide.
        return 2 * (rows - incompleteRows) < rows - blanks.Max();
    }
}
