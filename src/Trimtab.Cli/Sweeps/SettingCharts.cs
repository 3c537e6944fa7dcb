using Trimtab.Cli.Reports;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>
/// Each measure of a sweep against one setting. Trials that differ in another grid are never pooled: each point of
/// those grids has a colour, and if there are too many, only the best are shown.
/// </summary>
internal sealed class SettingCharts
{
    private const int MostMarkers = 1500;

    // A drawn setting is cut into bins, each with enough trials for its median to mean something.
    private const int MostBins = 20;
    private const int FewestInBin = 10;

    // An axis is logarithmic if its largest value is more than this many times its least.
    private const double LogAxisRatio = 30;

    private readonly VariedSetting setting;
    private readonly NoiseFloor floor;
    private readonly List<double> grid;

    // The trials at each point of the other grids, under its name.
    private readonly IGrouping<string, SweepTrial>[] slices;
    private readonly int allSlices;

    public SettingCharts(VariedSetting setting, SweepFindings findings, NoiseFloor floor)
    {
        this.setting = setting;
        this.floor = floor;
        grid = [.. setting.Grid.Distinct()];
        VariedSetting[] others = [.. findings.Grids.Where(other => other != setting)];
        IGrouping<string, SweepTrial>[] bestFirst =
        [
            .. findings.BestPointsFirst.GroupBy(trial => VariedSetting.Describe(others, trial)),
        ];
        allSlices = bestFirst.Length;
        slices = [.. bestFirst.Take(Sweep.MostPointsWithBands).OrderBy(slice => slice.Min(trial => trial.Number))];
    }

    private IEnumerable<SweepTrial> Trials => slices.SelectMany(slice => slice);

    /// <summary>A chart for each measure, and one of the failures if there were any.</summary>
    public IEnumerable<Chart> All(Measure[] measures)
    {
        if (Trials.Any(IsGood))
        {
            foreach (Measure measure in measures)
                yield return MeasureChart(measure);
        }

        if (!Trials.All(IsGood))
            yield return Failures();
    }

    private static bool IsGood(SweepTrial trial) => trial.Status == TrialStatus.Ok;

    private static bool SuitsLogAxis(IEnumerable<double> values)
    {
        double least = values.DefaultIfEmpty().Min();
        return least > 0 && values.Max() > LogAxisRatio * least;
    }

    // A setting whose values are words is drawn at x = 0, 1, 2, ….
    private double X(SweepTrial trial) => setting.HasWords ? grid.IndexOf(setting.Of(trial)) : setting.Of(trial);

    private Chart MeasureChart(Measure measure)
    {
        double least = floor.Of(measure);
        SweepTrial[] good = [.. Trials.Where(IsGood)];
        string thinned =
            good.Length > MostMarkers ? $" {MostMarkers} of {good.Length} are shown, and the extremes." : "";
        Chart chart = EmptyChart(
            measure.Name,
            $"Each marker is a trial, and the line joins the medians.{thinned}",
            logY: SuitsLogAxis(good.Select(trial => Math.Max(least, measure.Of(trial)))),
            least
        );
        foreach ((int color, IGrouping<string, SweepTrial> slice) in slices.Index())
        {
            SweepTrial[] shown = Sample([.. slice.Where(IsGood)], measure);
            chart.Points(slice.Key, Array.ConvertAll(shown, X), [.. shown.Select(measure.Of)], color, inLegend: false);
            SweepSummary[] groups = Groups(slice);
            Trace medians = Trace.Of(groups.Length, k => MiddleOf(groups[k]), k => groups[k].Median(measure));
            chart.Line(slice.Key, medians, color);
        }

        return chart;
    }

    private Chart Failures()
    {
        Chart chart = EmptyChart("Failed trials (%)", caption: "", logY: false, least: 0);
        foreach ((int color, IGrouping<string, SweepTrial> slice) in slices.Index())
        {
            SweepSummary[] groups = Groups(slice);
            double[] percents = Array.ConvertAll(groups, group => 100 * group.FailureRate);
            chart.Points(slice.Key, Array.ConvertAll(groups, MiddleOf), percents, color);
        }

        return chart;
    }

    private Chart EmptyChart(string title, string caption, bool logY, double least) =>
        new(title)
        {
            XLabel = setting.Key,
            LogX = !setting.HasWords && SuitsLogAxis(Trials.Select(X)),
            LogY = logY,
            Floor = least,
            Categories = setting.HasWords ? [.. grid.Select(setting.Show)] : [],
            Caption =
                slices.Length < allSlices
                    ? $"{caption} The best {slices.Length} of the other grids' {allSlices} points."
                    : caption,
        };

    private double MiddleOf(SweepSummary group) => X(group.Trials[group.Trials.Count / 2]);

    // The points of a grid, or for a draw, bins with equal numbers of trials.
    private SweepSummary[] Groups(IEnumerable<SweepTrial> trials)
    {
        SweepTrial[] sorted = [.. trials.OrderBy(X)];
        if (setting.Grid.Count is > 0 and <= MostMarkers)
            return [.. sorted.GroupBy(X).Select(point => new SweepSummary([.. point]))];
        int binSize = Math.Max(FewestInBin, (sorted.Length + MostBins - 1) / MostBins);
        return [.. sorted.Chunk(binSize).Select(bin => new SweepSummary(bin))];
    }

    // Taking every nth trial could fall in step with a grid.
    private SweepTrial[] Sample(SweepTrial[] trials, Measure measure)
    {
        if (trials.Length == 0)
            return [];
        new Random(0).Shuffle(trials);
        SweepTrial[] extremes = [trials.MinBy(measure.Of)!, trials.MaxBy(measure.Of)!];
        return [.. trials.Take(MostMarkers / slices.Length).Union(extremes)];
    }
}
