using Trimtab.Cli.Output;
using Trimtab.Symbolic;

namespace Trimtab.Cli.Reports;

/// <summary>
/// The charts of a function over its range, shaded where it was called. One of several arguments is drawn in slices,
/// each along one argument and through data.
/// </summary>
/// <param name="coverage">The function, and where it was called.</param>
/// <param name="names">The name of each argument.</param>
internal sealed class FunctionCharts(Coverage coverage, string[] names)
{
    private const string SeenName = "data seen";
    private const int LeastIntervals = 120;
    private const int IntervalsPerWeight = 4;
    private const int LabelDigits = 3;

    // The shading reaches beyond the curves by this share of their height.
    private const double Margin = 0.05;

    // With two arguments, slices lie at these shares of the way through the values seen of the other.
    private static readonly double[] SliceShares = [1.0 / 6, 0.5, 5.0 / 6];

    private UnknownFunction Function => coverage.Function;

    /// <summary>The unbroken stretches of 0, 1, … count − 1 in which a condition holds.</summary>
    public static IEnumerable<Range> Stretches(int count, Func<int, bool> holds)
    {
        for (int start = 0; start < count; start++)
        {
            int end = start;
            while (end < count && holds(end))
                end++;
            if (end > start)
                yield return start..end;
            start = end;
        }
    }

    /// <param name="caption">How to read the curves.</param>
    /// <param name="draw">Adds the curves of a slice to its chart.</param>
    public IEnumerable<Chart> All(string caption, Action<Chart, Slice> draw)
    {
        if (coverage.Arguments == 2 && coverage.Seen.Any())
            yield return Map();
        for (int along = 0; along < coverage.Arguments; along++)
        {
            foreach (int start in SliceStarts(along))
            {
                var chart = new Chart(Title(along, start))
                {
                    XLabel = names[along],
                    YLabel = Function.Name,
                    Caption = caption,
                };
                draw(chart, SliceFrom(along, start));
                Shade(chart, along, start);
                yield return chart;
            }
        }
    }

    private Chart Map()
    {
        double[][] points = [.. coverage.Seen.Select(coverage.PointOf)];
        var chart = new Chart($"Where {Function.Name} was called")
        {
            XLabel = names[0],
            YLabel = names[1],
            Caption = "The function's range is dotted. The slices that follow pass through these points.",
        };
        (double left, double right) = Function.Ranges[0];
        (double bottom, double top) = Function.Ranges[1];
        double[] x = [left, right, right, left, left];
        double[] y = [bottom, bottom, top, top, bottom];
        return chart
            .Line("range", Trace.Of(x.Length, i => x[i], i => y[i]), Chart.Neutral, Stroke.Dotted, inLegend: false)
            .Points(SeenName, [.. points.Select(point => point[0])], [.. points.Select(point => point[1])], 0);
    }

    // The first node of each line of the coverage's grid that is drawn.
    private IEnumerable<int> SliceStarts(int along)
    {
        int StartOf(int node) => node - (coverage.PlaceOf(node, along) * coverage.Stride(along));
        KeyValuePair<int, int>[] lines = [.. coverage.Seen.CountBy(StartOf).OrderBy(line => line.Key)];
        if (lines.Length == 0)
            return [StartOf(coverage.Middle)];
        if (coverage.Arguments <= 2)
            return SliceShares.Select(share => lines[(int)(share * lines.Length)].Key).Distinct();

        // The line that passes through the most data, and among equals the most central.
        int Offset(int start) =>
            Enumerable
                .Range(0, coverage.Arguments)
                .Sum(k => Math.Abs(coverage.PlaceOf(start, k) - (coverage.Nodes / 2)));
        return [lines.MaxBy(line => (line.Value, -Offset(line.Key))).Key];
    }

    private string Title(int along, int start)
    {
        double[] point = coverage.PointOf(start);
        string Argument(string name, int k) => k == along ? name : $"{name} = {Table.Number(point[k], LabelDigits)}";
        return $"{Function.Name}({string.Join(", ", names.Select(Argument))})";
    }

    private Slice SliceFrom(int along, int start)
    {
        // Every point of a grid is drawn, so that a table keeps its corners.
        int spans = Function is GridFunction grid ? grid.Points[along] - 1 : Function.Weights.Length;
        int intervals = spans * Math.Max(IntervalsPerWeight, (int)Math.Ceiling((double)LeastIntervals / spans));
        (double low, double high) = Function.Ranges[along];
        var x = new double[intervals + 1];
        var points = new double[x.Length][];
        var isSeen = new bool[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = (((intervals - i) * low) + (i * high)) / intervals;
            points[i] = coverage.PointOf(start);
            points[i][along] = x[i];
            int place = (int)Math.Round((double)i * (coverage.Nodes - 1) / intervals);
            isSeen[i] = coverage.IsSeen(start + (place * coverage.Stride(along)));
        }
        return new Slice(x, points, isSeen);
    }

    private void Shade(Chart chart, int along, int start)
    {
        (double low, double high) = chart.Extent() ?? (0, 0);
        double margin = high > low ? Margin * (high - low) : 1;
        double[] bottom = [low - margin, low - margin];
        double[] top = [high + margin, high + margin];

        // A node stands for the values up to half-way to its neighbours.
        double Edge(Index place) => coverage.ValueAt(along, Math.Clamp(place.Value - 0.5, 0, coverage.Nodes - 1));
        bool IsSeen(int place) => coverage.IsSeen(start + (place * coverage.Stride(along)));
        foreach ((int i, Range seen) in Stretches(coverage.Nodes, IsSeen).Index())
            chart.Band(SeenName, [Edge(seen.Start), Edge(seen.End)], bottom, top, Chart.Neutral, inLegend: i == 0);
    }
}

/// <summary>A line through a function's range, along one argument.</summary>
/// <param name="X">That argument at each point.</param>
/// <param name="Points">All the arguments there.</param>
/// <param name="IsSeen">Whether the function was called near there.</param>
internal sealed record Slice(double[] X, double[][] Points, bool[] IsSeen)
{
    public Trace Curve(Func<int, double> y) => Trace.Of(X.Length, i => X[i], y);
}
