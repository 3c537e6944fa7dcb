using Trimtab.Cli.Reports;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>Percentiles of a sweep's errors over time, with a colour for each point of the grid.</summary>
internal sealed class BandCharts(Sweep sweep, SweepFindings findings, NoiseFloor floor)
{
    public IEnumerable<Chart> All(IReadOnlyDictionary<int, ErrorBands> bands)
    {
        Measure tracking = Measure.Named("tracking_error");
        if (sweep.Has(tracking))
            yield return Percentiles("Tracking error", bands, (one, q) => one.TrackingError(q), floor.Of(tracking));
        Measure parameters = Measure.Named("parameter_error");
        if (sweep.Has(parameters))
            yield return Percentiles("Parameter error", bands, (one, q) => one.ParameterError(q), floor.Of(parameters));
    }

    private Chart Percentiles(
        string title,
        IReadOnlyDictionary<int, ErrorBands> bands,
        Func<ErrorBands, double, double[]> percentile,
        double least
    )
    {
        string which = bands.Count switch
        {
            > 1 => "The median and the 5 to 95% band at each point of the grid.",
            _ when findings.Grids.Length > 0 => $"Percentiles over the trials at {NameOf(bands.Keys.Single())}.",
            _ => "Percentiles over the trials.",
        };
        var chart = new Chart(title)
        {
            LogY = true,
            Floor = least,
            Caption = $"{which} A trial that has diverged counts as infinite, so a band ends when it reaches them.",
        };
        foreach ((int color, (int point, ErrorBands one)) in bands.OrderBy(entry => entry.Key).Index())
        {
            double[] times = one.Times;
            double[] median = percentile(one, 0.5);
            bool isAlone = bands.Count == 1;
            string name = isAlone ? "median" : NameOf(point);
            chart.Band(
                isAlone ? "5 to 95%" : name,
                times,
                percentile(one, 0.05),
                percentile(one, 0.95),
                color,
                isAlone
            );
            if (isAlone)
                chart.Band("25 to 75%", times, percentile(one, 0.25), percentile(one, 0.75), color);
            chart.Line(name, Trace.Of(times.Length, k => times[k], k => median[k]), color);
        }

        return chart;
    }

    private string NameOf(int point) =>
        VariedSetting.Describe(findings.Grids, findings.Trials.First(trial => sweep.PointOf(trial.Number) == point));
}
