using Trimtab.Loops;
using Trimtab.Numerics;

namespace Trimtab.Sweeps;

/// <summary>
/// Percentiles of the tracking and parameter errors over time, from a histogram of their logarithms at each of a fixed
/// number of times. Memory does not depend on the number of trials or steps, and counts add up alike in any order.
/// A value is within 2%.
/// </summary>
internal sealed class ErrorBands(double duration)
{
    /// <summary>The number of times, evenly spaced from 0 to the duration.</summary>
    public const int Points = 201;

    // The errors that are kept at each time, in their order.
    public const int TrackingIndex = 0;
    public const int ParameterIndex = 1;
    public const int ErrorsPerPoint = 2;

    // The exponent and the leading fraction bits of a double, read as one integer, are a piecewise linear logarithm.
    // Five fraction bits give 32 bins an octave, so a value is within 1/64 of the middle of its bin.
    private const int KeptBits = 5;
    private const int DroppedBits = 52 - KeptBits;
    private const int ExponentBias = 1023;
    private const int BinsPerOctave = 1 << KeptBits;

    // The bins span 2⁻⁵⁶ to 2⁴⁰, about 10⁻¹⁷ to 10¹². The first stands for 0, and the last for a diverged trial.
    private const int LowestOctave = -56;
    private const int Octaves = 96;
    private const int Bins = Octaves * BinsPerOctave;
    private const int DivergedBin = Bins - 1;
    private const int LeadingBitsOfFirstBin = (ExponentBias + LowestOctave) * BinsPerOctave;

    // One histogram after another, in the order of ErrorSamples.Values.
    private readonly int[] counts = new int[ErrorsPerPoint * Points * Bins];

    public double[] Times => Dense.Vector(Points, point => TimeOf(point, duration));

    /// <summary>
    /// A percentile of the tracking error at each time, with q from 0 to 1. A trial that has diverged counts as
    /// infinite.
    /// </summary>
    public double[] TrackingError(double q) => Dense.Vector(Points, point => Percentile(point, TrackingIndex, q));

    public double[] ParameterError(double q) => Dense.Vector(Points, point => Percentile(point, ParameterIndex, q));

    public static double TimeOf(int point, double duration) => duration * point / (Points - 1);

    /// <summary>Counts one trial. Any thread may call it.</summary>
    public void Add(ErrorSamples samples, bool hasDiverged)
    {
        int sampled = ErrorsPerPoint * samples.Count;
        for (int histogram = 0; histogram < sampled; histogram++)
        {
            // A run with no truth, or no reference, has no such error.
            if (!double.IsNaN(samples.Values[histogram]))
                Increment(histogram, BinOf(samples.Values[histogram]));
        }

        if (!hasDiverged)
            return;
        for (int histogram = sampled; histogram < ErrorsPerPoint * Points; histogram++)
            Increment(histogram, DivergedBin);
    }

    private static int BinOf(double value)
    {
        long leadingBits = BitConverter.DoubleToInt64Bits(value) >> DroppedBits;
        return (int)Math.Clamp(leadingBits - LeadingBitsOfFirstBin, 0, DivergedBin - 1);
    }

    private static double MiddleOf(int bin)
    {
        if (bin == 0)
            return 0;
        if (bin == DivergedBin)
            return double.PositiveInfinity;
        const long HalfBin = 1L << (DroppedBits - 1);
        long lowerEdge = (long)(bin + LeadingBitsOfFirstBin) << DroppedBits;
        return BitConverter.Int64BitsToDouble(lowerEdge + HalfBin);
    }

    private void Increment(int histogram, int bin) => Interlocked.Increment(ref counts[(histogram * Bins) + bin]);

    // The nearest-rank percentile: of n values, the ⌈q·n⌉th smallest. NaN if there are none.
    private double Percentile(int point, int errorIndex, double q)
    {
        var histogram = new ArraySegment<int>(counts, ((ErrorsPerPoint * point) + errorIndex) * Bins, Bins);
        long rank = Math.Max(1, (long)Math.Ceiling(q * histogram.Sum()));
        long seen = 0;
        for (int bin = 0; bin < Bins; bin++)
        {
            seen += histogram[bin];
            if (seen >= rank)
                return MiddleOf(bin);
        }
        return double.NaN;
    }
}

/// <summary>
/// One trial's errors at the times of <see cref="ErrorBands"/>: each is taken from the first output row at or after it.
/// </summary>
internal sealed class ErrorSamples(double duration)
{
    // Relative. A row whose time falls short of a point only by rounding still counts as at it.
    private const double TimeTolerance = 1e-12;

    /// <summary>The tracking error and the parameter error, for one time after another.</summary>
    public double[] Values { get; } = new double[ErrorBands.ErrorsPerPoint * ErrorBands.Points];

    /// <summary>The number of times that have their values.</summary>
    public int Count { get; private set; }

    public bool IsDue(double t) =>
        Count < ErrorBands.Points && t >= ErrorBands.TimeOf(Count, duration) * (1 - TimeTolerance);

    public void Take(double t, double trackingError, double parameterError)
    {
        while (IsDue(t))
        {
            int start = ErrorBands.ErrorsPerPoint * Count;
            Values[start + ErrorBands.TrackingIndex] = trackingError;
            Values[start + ErrorBands.ParameterIndex] = parameterError;
            Count++;
        }
    }

    public void Take(ReadOnlySpan<double> row) =>
        Take(row[RowLayout.Time], row[RowLayout.TrackingError], row[RowLayout.ParameterError]);
}
