namespace Trimtab.Fitting;

/// <summary>The time steps of a log of any length, in bins an eighth of an octave wide.</summary>
internal sealed class StepHistogram
{
    // A positive double's leading bits are its exponent and the top of its fraction. This keeps 3 of the fraction's 52.
    private const int Shift = 49;

    // A gap is longer than both of these. The first bridges a few lost rows, and the second a clock with much jitter.
    private const double GapOverMedian = 5.5;
    private const double GapOver90thPercentile = 3;

    private readonly long[] counts = new long[1 << (63 - Shift)];
    private readonly double[] sums = new double[1 << (63 - Shift)];
    private long count;

    /// <summary>The longest step that is bridged. Jitter and a few lost rows stay below it.</summary>
    public double Gap =>
        count == 0
            ? double.PositiveInfinity
            : Math.Max(GapOverMedian * Quantile(0.5), GapOver90thPercentile * Quantile(0.9));

    /// <summary>The mean step, without the gaps; NaN if there are none.</summary>
    public double Mean => count == 0 ? double.NaN : sums.Take(BridgedBins).Sum() / counts.Take(BridgedBins).Sum();

    public long Gaps => count == 0 ? 0 : counts.Skip(BridgedBins).Sum();

    private int BridgedBins => Bin(Gap) + 1;

    public void Add(double step)
    {
        int bin = Bin(step);
        counts[bin]++;
        sums[bin] += step;
        count++;
    }

    public double Quantile(double fraction)
    {
        int bin = 0;
        long cumulative = counts[0];
        while (cumulative < fraction * count)
        {
            bin++;
            cumulative += counts[bin];
        }
        return sums[bin] / counts[bin];
    }

    private static int Bin(double step) => (int)(BitConverter.DoubleToInt64Bits(step) >> Shift);
}
