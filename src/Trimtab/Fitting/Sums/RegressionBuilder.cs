namespace Trimtab.Fitting;

/// <summary>
/// Gathers rows in batches, since one reflection of many rows is far cheaper than a rotation for each.
/// </summary>
/// <param name="shape">The rows' shape.</param>
/// <param name="stride">Only one sample in so many is looked at, and stands for them all. They must be smooth.</param>
internal sealed class RegressionBuilder(RegressionShape shape, int stride = 1)
{
    private const int Batch = 64;

    // For each equation, the rows that are waiting, stored column by column.
    private readonly double[][] batches = [.. shape.Columns.Select(columns => new double[columns.Length * Batch])];
    private Regression sum = new(shape);
    private int waiting;
    private int toSkip;

    public long Rows => sum.Rows + (waiting * stride);

    /// <summary>Adds one sample: for each equation, W's row and then y.</summary>
    public void Add(ReadOnlySpan<double> rows)
    {
        if (toSkip > 0)
        {
            toSkip--;
            return;
        }

        toSkip = stride - 1;
        double scale = Math.Sqrt(stride);
        for (int e = 0; e < batches.Length; e++)
        {
            int[] columns = shape.Columns[e];
            double[] batch = batches[e];
            double[] sums = sum.Sums[e];
            for (int j = 0; j < columns.Length; j++)
            {
                double value = rows[e * (shape.Parameters + 1) + columns[j]];
                batch[j * Batch + waiting] = scale * value;
                sums[j] += stride * value;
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
        sum.Rows += waiting * stride;
        waiting = 0;
    }
}
