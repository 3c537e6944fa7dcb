using Trimtab.Cli.Reports;
using Trimtab.Fitting;

namespace Trimtab.Cli.Fit;

/// <summary>Draws a slice of a fitted function with its 95% interval.</summary>
internal static class FittedCurve
{
    public const string Caption =
        "The estimate and its 95% interval at each point, shaded grey where data were seen. "
        + "Nothing is drawn where the data leave it undetermined, or nearly so.";

    // A point is left out if its interval is over this many times the function's usual size, as it would flatten the
    // rest of the chart.
    private const double WidestInterval = 5;

    public static void Draw(Chart chart, Slice slice, FittedFunction function)
    {
        (double Estimate, double StandardError)[] values = Array.ConvertAll(slice.Points, function.At);
        double[] margins = Array.ConvertAll(values, value => FitReport.IntervalErrors * value.StandardError);
        double[] y = Array.ConvertAll(values, value => value.Estimate);
        double widest = WidestInterval * UsualSize(slice, y, margins);
        y = [.. y.Select((value, i) => margins[i] > widest ? double.NaN : value)];

        chart.Line("estimate", slice.Curve(i => y[i]), 0);
        double[] low = [.. y.Select((value, i) => value - margins[i])];
        double[] high = [.. y.Select((value, i) => value + margins[i])];
        foreach ((int k, Range part) in FunctionCharts.Stretches(y.Length, i => double.IsFinite(low[i])).Index())
            chart.Band("95% interval", slice.X[part], low[part], high[part], 0, inLegend: k == 0);

        // A line does not show a point that is determined when its neighbours are not.
        int[] lone =
        [
            .. FunctionCharts
                .Stretches(y.Length, i => double.IsFinite(y[i]))
                .Where(part => part.End.Value - part.Start.Value == 1)
                .Select(part => part.Start.Value),
        ];
        if (lone.Length > 0)
            chart.Points("lone points", [.. lone.Select(i => slice.X[i])], [.. lone.Select(i => y[i])], 0);
    }

    // The upper quartile of |estimate| + margin where data were seen. NaN if there is none, which leaves nothing out.
    private static double UsualSize(Slice slice, double[] y, double[] margins)
    {
        IEnumerable<double> all = y.Select((value, i) => Math.Abs(value) + margins[i]);
        double[] sizes = [.. all.Where((size, i) => slice.IsSeen[i] && size > 0).Order()];
        return sizes.Length == 0 ? double.NaN : sizes[3 * sizes.Length / 4];
    }
}
