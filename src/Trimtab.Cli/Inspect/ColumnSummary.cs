namespace Trimtab.Cli.Inspect;

/// <summary>The count, range, mean and rate of one column's finite values.</summary>
internal sealed class ColumnSummary(DataLog log, string name)
{
    // Kahan's sum: what rounding has lost is kept apart, so that a long log's mean keeps its digits.
    private double sum;
    private double lost;

    private double lastTime = double.NaN;
    private double duration;
    private long steps;

    public DataLog Log => log;

    /// <summary>Its name in a scenario.</summary>
    public string Name { get; set; } = name;

    public long Rows { get; private set; }

    public double Min { get; private set; } = double.NaN;

    public double Max { get; private set; } = double.NaN;

    public double Mean => Min == Max ? Min : sum / Rows;

    /// <summary>Values a second, over the steps in which time does not go back. NaN without a time.</summary>
    public double Rate => duration > 0 ? steps / duration : double.NaN;

    public void Add(double time, double value)
    {
        if (!double.IsFinite(value))
            return;
        Min = Rows == 0 ? value : Math.Min(Min, value);
        Max = Rows == 0 ? value : Math.Max(Max, value);
        Rows++;

        double term = value - lost;
        double total = sum + term;
        lost = total - sum - term;
        sum = total;

        if (time >= lastTime)
        {
            duration += time - lastTime;
            steps++;
        }
        lastTime = time;
    }
}
