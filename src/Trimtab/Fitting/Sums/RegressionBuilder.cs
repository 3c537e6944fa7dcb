namespace Trimtab.Fitting;

/// <summary>
/// Gathers rows in batches, since one reflection of many rows is far cheaper than a rotation for each.
/// </summary>
internal sealed class RegressionBuilder(RegressionShape shape)
{
    private const int Batch = 64;

    // For each equation, the rows that are waiting, stored column by column.
    private readonly double[][] batches = [.. shape.Columns.Select(columns => new double[columns.Length * Batch])];
    private Regression sum = new(shape);
    private int waiting;

    public long Rows => sum.Rows + waiting;

    /// <summary>Adds one sample: for each equation, W's row and then y.</summary>
    public void Add(ReadOnlySpan<double> rows)
    {
        for (int e = 0; e < batches.Length; e++)
        {
            int[] columns = shape.Columns[e];
            double[] batch = batches[e];
            double[] sums = sum.Sums[e];
            for (int j = 0; j < columns.Length; j++)
            {
                double value = rows[e * (shape.Parameters + 1) + columns[j]];
                batch[j * Batch + waiting] = value;
                sums[j] += value;
            }
        }
        waiting++;
        if (waiting == Batch)
            Flush();
    }

    /// <summary>The rows added since the last call.</summary>
    public Regression Take()
    {
        Flush();
        Regression taken = sum;
        sum = new Regression(shape);
        return taken;
    }

    private void Flush()
    {
        for (int e = 0; e < batches.Length; e++)
            sum.Factors[e].Absorb(batches[e], Batch, waiting);
        sum.Rows += waiting;
        waiting = 0;
    }
}
