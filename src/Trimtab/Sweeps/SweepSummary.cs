namespace Trimtab.Sweeps;

/// <summary>One of the numbers by which trials are compared, under its name in the output.</summary>
internal sealed record Measure(string Name, Func<SweepTrial, double> Of)
{
    /// <summary>The measures of effort and chatter. A shard that an earlier release wrote lacks them.</summary>
    public static IReadOnlyList<Measure> OfInputs { get; } =
    [
        new("input_rms", trial => trial.InputRms),
        new("input_peak", trial => trial.InputPeak),
        new("input_variation", trial => trial.InputVariation),
    ];

    public static IReadOnlyList<Measure> All { get; } =
    [
        new("tracking_error", trial => trial.TrackingError),
        new("tracking_rms", trial => trial.TrackingRms),
        new("parameter_error", trial => trial.ParameterError),
        new("constraint_violation", trial => trial.ConstraintViolation),
        new("excitation", trial => trial.Excitation),
        .. OfInputs,
    ];

    public static Measure Named(string name) => All.First(measure => measure.Name == name);
}

/// <summary>Statistics of some trials: a whole sweep, shards put together, or one point of the grid.</summary>
internal sealed class SweepSummary(IReadOnlyList<SweepTrial> trials)
{
    public IReadOnlyList<SweepTrial> Trials => trials;

    public int Failed { get; } = trials.Count(trial => trial.Status != TrialStatus.Ok);

    public double FailureRate => (double)Failed / trials.Count;

    private IEnumerable<SweepTrial> Succeeded => trials.Where(trial => trial.Status == TrialStatus.Ok);

    /// <summary>
    /// Quantiles of a measure over the trials that succeeded, interpolated linearly between order statistics. NaN if
    /// none did.
    /// </summary>
    public double[] Quantiles(Measure measure, params double[] levels)
    {
        double[] sorted = [.. Succeeded.Select(measure.Of)];
        Array.Sort(sorted);

        return Array.ConvertAll(levels, level => Quantile(sorted, level));
    }

    public double Median(Measure measure) => Quantiles(measure, 0.5)[0];

    /// <summary>Whether every trial that succeeded has a value of a measure.</summary>
    public bool Has(Measure measure) => !Succeeded.Any(trial => double.IsNaN(measure.Of(trial)));

    /// <summary>The successful trial with the least value of a measure.</summary>
    public SweepTrial? BestTrial(Measure measure) => Succeeded.MinBy(measure.Of);

    /// <summary>
    /// The trials at each point of a grid, best first: by fewest failures, then by the least median of a measure.
    /// </summary>
    /// <param name="gridKeys">The positions in <see cref="SweepTrial.Values"/> that belong to grids.</param>
    /// <param name="measure">What to rank by.</param>
    public IReadOnlyList<SweepSummary> RankPoints(IReadOnlyList<int> gridKeys, Measure measure)
    {
        var points = trials.GroupBy(trial => PointOf(trial, gridKeys)).Select(group => new SweepSummary([.. group]));
        return [.. points.OrderBy(point => point.FailureRate).ThenBy(point => point.Median(measure))];
    }

    // Text that is equal for two trials just when their grid values are equal to the bit.
    private static string PointOf(SweepTrial trial, IReadOnlyList<int> gridKeys) =>
        string.Join(' ', gridKeys.Select(k => BitConverter.DoubleToInt64Bits(trial.Values[k])));

    private static double Quantile(double[] sorted, double level)
    {
        if (sorted.Length == 0)
            return double.NaN;
        double position = level * (sorted.Length - 1);
        double below = sorted[(int)position];
        double above = sorted[(int)Math.Ceiling(position)];
        return double.Lerp(below, above, position % 1);
    }
}
