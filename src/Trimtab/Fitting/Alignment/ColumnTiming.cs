namespace Trimtab.Fitting;

/// <summary>When and how one column was sampled, from a pass over it.</summary>
internal sealed class ColumnTiming(ColumnUse use, int place)
{
    // With fewer steps than this, regular ones may be chance.
    private const int FewestRegularSteps = 20;

    // Steps are regular if three in four are under this multiple of the median.
    private const double RegularSpread = 1.5;

    private readonly StepHistogram steps = new();

    // The two samples before the present one, and how many of them belong to its run.
    private (double Time, double Value) older;
    private (double Time, double Value) previous;
    private int inRun;

    // Sums for the variance, about the first value, and for the squared error of interpolation.
    private double firstValue;
    private double sum;
    private double squares;
    private double bendSquares;

    public ColumnUse Use => use;

    /// <summary>The column's index among the scenario's requests.</summary>
    public int Place => place;

    /// <summary>Interpolation would hide the wraps of a state, so they are sought in its own samples.</summary>
    public WrapDetector? Wraps { get; } = use is { IsState: true, Period: 0, Signal: { } name } ? new(name, 0) : null;

    public long Samples { get; private set; }

    public double First { get; private set; } = double.PositiveInfinity;

    public double Last { get; private set; } = double.NegativeInfinity;

    /// <summary>Whether a sample ever equals the one before, which one logged on change does not.</summary>
    public bool Repeats { get; private set; }

    public double LongestStep { get; private set; }

    /// <summary>The mean step without the gaps; NaN if there is none.</summary>
    public double Step => steps.Mean;

    public double Gap => steps.Gap;

    public bool IsRegular =>
        Samples > FewestRegularSteps
        && !double.IsNaN(Step)
        && steps.Quantile(0.75) <= RegularSpread * steps.Quantile(0.5);

    /// <summary>
    /// The error of a straight line between samples, as a share of the column's deviation. A line across two steps
    /// misses the middle sample by about four times that.
    /// </summary>
    public double InterpolationError
    {
        get
        {
            double variation = squares - sum * sum / Samples;
            return variation > 0 ? Math.Sqrt(bendSquares / variation) / 4 : 0;
        }
    }

    public void StartRun() => inRun = 0;

    public void Add(double time, double value)
    {
        if (Samples == 0)
            firstValue = value;
        Samples++;
        Wraps?.Add([value], restarts: inRun == 0);
        First = Math.Min(First, time);
        Last = Math.Max(Last, time);
        sum += value - firstValue;
        squares += (value - firstValue) * (value - firstValue);

        if (inRun > 0 && time > previous.Time)
        {
            steps.Add(time - previous.Time);
            LongestStep = Math.Max(LongestStep, time - previous.Time);
            Repeats |= value == previous.Value;
            if (inRun > 1 && use.Period == 0)
            {
                double share = (previous.Time - older.Time) / (time - older.Time);
                double miss = previous.Value - double.Lerp(older.Value, value, share);
                bendSquares += miss * miss;
            }
        }
        older = previous;
        previous = (time, value);
        inRun = Math.Min(2, inRun + 1);
    }
}
