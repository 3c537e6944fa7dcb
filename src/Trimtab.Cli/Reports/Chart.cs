using System.Globalization;
using System.Text.Json;
using Trimtab.Cli.Output;

namespace Trimtab.Cli.Reports;

internal enum Stroke
{
    Solid,
    Dashed,
    Dotted,
}

/// <summary>One chart of a report, as data for report.js. Series that share a colour number share a colour.</summary>
internal sealed class Chart(string title)
{
    /// <summary>The colour for what is given rather than found: a reference, a true value, a bound.</summary>
    public const int Neutral = -1;

    /// <summary>The x label of charts that zoom together.</summary>
    public const string Time = "t (s)";

    // Fewer digits than round-trip halve the file. The CSV has them all.
    private const string XFormat = "g13";
    private const string YFormat = "g8";
    private const int LongestNumber = 32;

    // A spike is this share of a curve's points at most, and is cut off if it stretches the y range by over this
    // factor. It need not come first: a parameter's estimate leaps when the motion first excites it.
    private const double SpikeShare = 0.03;
    private const double FlatteningRatio = 3;
    private const double Padding = 0.15;

    private readonly List<Series> series = [];
    private double[] yRange = [];

    public string Title => title;

    /// <summary>A sentence under the title on how to read the chart.</summary>
    public string? Caption { get; set; }

    public string XLabel { get; init; } = Time;

    public string YLabel { get; init; } = "";

    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>A y under this is only the error of the arithmetic, and is drawn on a line at it. 0 for none.</summary>
    public double Floor { get; init; }

    /// <summary>Names for the x values 0, 1, 2, ….</summary>
    public IReadOnlyList<string> Categories { get; init; } = [];

    public Chart Line(string name, Trace trace, int color, Stroke stroke = Stroke.Solid, bool inLegend = true)
    {
        var (x, y) = trace.Points();
        string style = stroke switch
        {
            Stroke.Dashed => "dash",
            Stroke.Dotted => "dot",
            _ => "solid",
        };
        series.Add(new(style, name, color, x, y, High: null, inLegend));
        return this;
    }

    /// <summary>Markers. The caller bounds their number.</summary>
    public Chart Points(string name, double[] x, double[] y, int color, bool inLegend = true)
    {
        series.Add(new("points", name, color, x, y, High: null, inLegend));
        return this;
    }

    /// <summary>The shaded area between two curves. The caller bounds their length.</summary>
    public Chart Band(string name, double[] x, double[] low, double[] high, int color, bool inLegend = true)
    {
        series.Add(new("band", name, color, x, low, high, inLegend));
        return this;
    }

    /// <summary>The least and greatest y drawn so far, or null if there is none.</summary>
    public (double Low, double High)? Extent()
    {
        double[] values = [.. series.SelectMany(one => one.Y.Concat(one.High ?? [])).Where(double.IsFinite)];
        return values.Length == 0 ? null : (values.Min(), values.Max());
    }

    /// <summary>Opens the chart on a range that leaves brief spikes out, if they would flatten its curves.</summary>
    public Chart WithoutSpikes()
    {
        static double[] Usual(Series one)
        {
            double[] sorted = [.. one.Y.Concat(one.High ?? []).Where(double.IsFinite).Order()];
            int dropped = (int)(SpikeShare * sorted.Length);
            return sorted[dropped..^dropped];
        }

        double[] kept = [.. series.SelectMany(Usual)];
        if (kept.Length == 0 || Extent() is not var (low, high))
            return this;
        double span = kept.Max() - kept.Min();
        if (span > 0 && high - low > FlatteningRatio * span)
        {
            yRange = [kept.Min() - (Padding * span), kept.Max() + (Padding * span)];
            Caption = $"{Caption} A spike is cut off: double-click to see it.".TrimStart();
        }

        return this;
    }

    public string ToJson() =>
        JsonOutput.ObjectForHtml(json =>
        {
            json.WriteString("title", title);
            json.WriteString("xLabel", XLabel);
            json.WriteString("yLabel", YLabel);
            json.WriteBoolean("logX", LogX);
            json.WriteBoolean("logY", LogY);
            json.WriteNumber("floor", Floor);
            WriteRounded(json, "yRange", yRange, YFormat);
            json.WriteBoolean("linked", XLabel == Time);
            json.Texts("categories", Categories);
            json.Objects("series", series, one => WriteSeries(json, one));
        });

    private static void WriteSeries(Utf8JsonWriter json, Series series)
    {
        json.WriteString("style", series.Style);
        json.WriteString("name", series.Name);
        json.WriteNumber("color", series.Color);
        json.WriteBoolean("inLegend", series.InLegend);
        WriteRounded(json, "x", series.X, XFormat);
        WriteRounded(json, "y", series.Y, YFormat);
        if (series.High is not null)
            WriteRounded(json, "high", series.High, YFormat);
    }

    private static void WriteRounded(Utf8JsonWriter json, string name, double[] values, string format)
    {
        json.WriteStartArray(name);
        Span<byte> digits = stackalloc byte[LongestNumber];
        foreach (double value in values)
        {
            if (double.IsFinite(value) && value.TryFormat(digits, out int length, format, CultureInfo.InvariantCulture))
                json.WriteRawValue(digits[..length], skipInputValidation: true);
            else
                json.WriteNullValue();
        }
        json.WriteEndArray();
    }

    // For a band, Y is the lower edge and High the upper.
    private sealed record Series(
        string Style,
        string Name,
        int Color,
        double[] X,
        double[] Y,
        double[]? High,
        bool InLegend
    );
}
