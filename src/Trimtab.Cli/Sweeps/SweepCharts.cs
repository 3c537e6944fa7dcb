using Trimtab.Cli.Reports;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>The charts of a sweep. Their size is bounded, however many trials there are.</summary>
internal static class SweepCharts
{
    private const int MostMarkers = 1500;

    // A drawn setting is cut into bins, each with enough trials for its median to mean something.
    private const int MostBins = 20;
    private const int FewestInBin = 10;

    // An axis is logarithmic if its largest value is more than this many times its least.
    private const double LogAxisRatio = 30;

    // Positions in the palette of report.js.
    private const int Blue = 0;
    private const int Vermilion = 1;
    private const int LightBlue = 5;

    public static IEnumerable<Chart> OverTime(ErrorBands bands, Sweep sweep)
    {
        if (sweep.Has(Measure.Named("tracking_error")))
            yield return Percentiles("Tracking error", bands.Times, bands.TrackingError);
        if (sweep.Has(Measure.Named("parameter_error")))
            yield return Percentiles("Parameter error", bands.Times, bands.ParameterError);
    }

    /// <summary>Each measure against one setting, and the failures if there were any.</summary>
    public static IEnumerable<Chart> Against(
        VariedSetting setting,
        IReadOnlyList<SweepTrial> trials,
        Measure[] measures
    )
    {
        // A setting whose values are words is drawn at x = 0, 1, 2, ….
        List<double> grid = [.. setting.Grid.Distinct()];
        bool hasWords = setting.HasWords;
        string[] categories = hasWords ? [.. grid.Select(setting.Show)] : [];
        double X(SweepTrial trial) => hasWords ? grid.IndexOf(setting.Of(trial)) : setting.Of(trial);
        bool logX = !hasWords && SuitsLogAxis(trials.Select(X));
        Chart EmptyChart(string title, bool logY, string? caption) =>
            new(title)
            {
                XLabel = setting.Key,
                LogX = logX,
                LogY = logY,
                Categories = categories,
                Caption = caption,
            };

        SweepTrial[] good = [.. trials.Where(trial => trial.Status == TrialStatus.Ok)];
        SweepTrial[] sample = Sample(good);
        SweepSummary[] groups = Groups(setting, trials, X);
        double[] groupX = Array.ConvertAll(groups, group => X(group.Trials[group.Trials.Count / 2]));

        Chart MeasureChart(Measure measure)
        {
            SweepTrial[] shown = [.. sample.Union([good.MinBy(measure.Of)!, good.MaxBy(measure.Of)!])];
            string? caption =
                shown.Length < good.Length
                    ? $"{MostMarkers} of {good.Length} trials, and the two extremes. The medians are of all."
                    : null;
            double[] medians = Array.ConvertAll(groups, group => group.Median(measure));
            return EmptyChart(measure.Name, logY: SuitsLogAxis(good.Select(measure.Of)), caption)
                .Points("trials", Array.ConvertAll(shown, X), [.. shown.Select(measure.Of)], Blue)
                .Points("median", groupX, medians, Vermilion);
        }

        List<Chart> charts = [];
        if (good.Length > 0)
            charts.AddRange(measures.Select(MeasureChart));
        if (good.Length < trials.Count)
        {
            double[] percentFailed = Array.ConvertAll(groups, group => 100 * group.FailureRate);
            Chart failures = EmptyChart("Failed trials (%)", logY: false, caption: null);
            charts.Add(failures.Points("failed", groupX, percentFailed, Vermilion));
        }
        return charts;
    }

    private static Chart Percentiles(string title, double[] times, Func<double, double[]> percentile)
    {
        double[] median = percentile(0.5);
        var chart = new Chart(title)
        {
            LogY = true,
            Caption =
                "Percentiles over the trials. One that has diverged counts as infinite, "
                + "so a band ends when it reaches them.",
        };
        return chart
            .Band("5 to 95%", times, percentile(0.05), percentile(0.95), LightBlue)
            .Band("25 to 75%", times, percentile(0.25), percentile(0.75), Blue)
            .Line("median", Trace.Of(times.Length, k => times[k], k => median[k]), Blue);
    }

    // The points of a grid, or for a draw, bins with equal numbers of trials.
    private static SweepSummary[] Groups(
        VariedSetting setting,
        IReadOnlyList<SweepTrial> trials,
        Func<SweepTrial, double> x
    )
    {
        if (setting.Grid.Count is > 0 and <= MostMarkers)
            return [.. trials.GroupBy(x).Select(point => new SweepSummary([.. point]))];
        int binSize = Math.Max(FewestInBin, (trials.Count + MostBins - 1) / MostBins);
        return [.. trials.OrderBy(x).Chunk(binSize).Select(bin => new SweepSummary(bin))];
    }

    // Taking every nth trial could fall in step with a grid.
    private static SweepTrial[] Sample(SweepTrial[] trials)
    {
        SweepTrial[] shuffled = [.. trials];
        new Random(0).Shuffle(shuffled);
        return shuffled[..Math.Min(shuffled.Length, MostMarkers)];
    }

    private static bool SuitsLogAxis(IEnumerable<double> values)
    {
        double least = values.DefaultIfEmpty().Min();
        return least > 0 && values.Max() > LogAxisRatio * least;
    }
}
