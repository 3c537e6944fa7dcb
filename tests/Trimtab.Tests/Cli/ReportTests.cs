using System.Text.Json;
using System.Text.RegularExpressions;
using Trimtab.Cli.Output;
using Trimtab.Cli.Reports;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Cli;

public sealed class ReportTests : IDisposable
{
    private const string Markup = "</script><i id=\"injected\">x</i><a href=\"next.html\">y</a>&lt;";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_simulation_report_has_every_chart_and_stays_small_for_a_long_run()
    {
        string page = Report(
            "simulate",
            "--set",
            "simulation.output_step=1e-5",
            "--set",
            "law.kind=gradient",
            "--set",
            $"title={Markup}"
        );

        JsonElement[] charts = Charts(page);
        Assert.Equal(
            ["Tracking", "Tracking error", "Estimates", "Parameter error", "Inputs", "Excitation", "Lyapunov function"],
            charts.Select(chart => chart.GetProperty("title").GetString())
        );
        Assert.InRange(page.Length, 3_000_000, 6_000_000);
        Assert.DoesNotContain("<i id=", page);

        // V = ½e² + ½θ̃² starts at ½, which is its bound for the gradient law.
        double[][] lyapunov =
        [
            .. charts[^1]
                .GetProperty("series")
                .EnumerateArray()
                .Select(series => series.GetProperty("y").Deserialize<double[]>()),
        ];
        Assert.All(lyapunov[0], value => Assert.InRange(value, 0, 0.5));
        Assert.All(lyapunov[1], value => Assert.Equal(0.5, value));
    }

    [Fact]
    public void A_sweep_report_has_bands_and_each_measure_against_each_setting()
    {
        JsonElement[] charts = Charts(
            Report(
                "sweep",
                "--set",
                "sweep.vary.law.kind=['fixed', 'gradient']",
                "--set",
                "sweep.vary.plant.parameters.a=uniform(1, 2)",
                "--set",
                "sweep.trials=10"
            )
        );

        Assert.Equal(
            ["t (s)", "t (s)", .. Enumerable.Repeat("law.kind", 7), .. Enumerable.Repeat("plant.parameters.a", 7)],
            charts.Select(chart => chart.GetProperty("xLabel").GetString())
        );
        Assert.Equal(
            ["band", "solid", "band", "solid"],
            charts[0].GetProperty("series").EnumerateArray().Select(series => series.GetProperty("style").GetString())
        );
        Assert.Equal(["fixed", "gradient"], charts[2].GetProperty("categories").Deserialize<string[]>());
        Assert.Equal(10, charts[^1].GetProperty("series")[0].GetProperty("x").GetArrayLength());
        Assert.Equal(["law.kind = fixed", "law.kind = gradient"], NamesIn(charts[^1]));
        Assert.Equal(NamesIn(charts[^1]), NamesIn(charts[0]));
    }

    [Fact]
    public void A_large_grid_has_the_bands_of_its_best_point()
    {
        JsonElement chart = Charts(Report("sweep", "--set", "sweep.vary.controller.gain=[1, 2, 3, 4, 5, 6, 7, 8, 10]"))[
            0
        ];

        // e' = 1 − 10·e
        Assert.Contains("median", NamesIn(chart));
        double[] median = chart.GetProperty("series")[2].GetProperty("y").Deserialize<double[]>();
        Near.Relative([0.1 * (1 - Math.Exp(-10))], [median[^1]], 0.02);
    }

    [Theory]
    [InlineData("simulation.method=adaptive")]
    [InlineData("simulation.method=rk4")]
    public void The_integrators_error_is_not_charted_as_a_result(string method)
    {
        // The estimate is right from the start, and the loop starts on its reference, so the true error is 0.
        string[] exact = ["parameters.a=1", method, "simulation.step=0.01", "sweep.vary.controller.gain=[1, 2, 3]"];

        string page = Report("sweep", [.. exact.SelectMany(key => new[] { "--set", key })]);

        Assert.Contains("error of the arithmetic: tracking_error, tracking_rms", page);
        Assert.DoesNotContain("tracking_rms", Charts(page).Select(chart => chart.GetProperty("title").GetString()));
    }

    [Fact]
    public void A_comparison_draws_each_laws_states_and_inputs()
    {
        Dictionary<string, JsonElement> charts = Charts(Report("simulate", "--compare", "gradient"))
            .ToDictionary(chart => chart.GetProperty("title").GetString());

        Assert.Equal(["fixed", "gradient", "reference"], NamesIn(charts["Tracking: x"]));
        Assert.Equal(["fixed", "gradient"], NamesIn(charts["Inputs: u"]));
    }

    [Fact]
    public void A_start_up_spike_is_left_outside_the_range_that_a_chart_opens_on()
    {
        static double[] Range(double spike) =>
            JsonSerializer
                .Deserialize<JsonElement>(
                    new Chart("")
                        .Line("", Trace.Of(100, k => k, k => k is 0 or 20 ? spike : k % 2), 0)
                        .WithoutSpikes()
                        .ToJson()
                )
                .GetProperty("yRange")
                .Deserialize<double[]>();

        Assert.Equal([-0.15, 1.15], Range(spike: 1e4));
        Assert.Empty(Range(spike: 2));
    }

    [SkippableFact]
    public void A_browser_draws_the_charts_and_shows_markup_as_text()
    {
        string browser = OtherProcess.Need("chromium", "chromium-browser", "google-chrome");
        var chart = new Chart(Markup)
        {
            XLabel = Markup,
            YLabel = Markup,
            Caption = Markup,
            Categories = [Markup],
        }
            .Line(Markup, Trace.Of(3, i => i, i => i * i), 0)
            .Points("points", [0], [1], 1);
        var report = new HtmlReport(Markup, Markup)
            .Warnings([Markup])
            .Heading(Markup)
            .Tables(new Table(Markup).Add(Markup))
            .Code([Markup])
            .Charts(chart);
        OutputFile.At(workspace.PathOf("r.html")).Write(report.Write);

        string page = OtherProcess
            .Run([
                browser,
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                $"--user-data-dir={workspace.PathOf("profile")}",
                "--virtual-time-budget=10000",
                "--dump-dom",
                new Uri(workspace.PathOf("r.html")).AbsoluteUri,
            ])
            .Succeeded()
            .Out;

        string shown = Regex.Replace(
            page[..page.IndexOf("<footer>", StringComparison.Ordinal)],
            "data-unformatted=\"[^\"]*\"",
            ""
        );
        Assert.Contains("class=\"js-line\"", shown);
        Assert.DoesNotMatch("<i[ >]|<a [^>]*next.html", shown);
        Assert.Equal(4, Regex.Count(shown, Regex.Escape("&lt;/a&gt;&amp;lt;</text>")));
    }

    private static IEnumerable<string> NamesIn(JsonElement chart) =>
        chart
            .GetProperty("series")
            .EnumerateArray()
            .Select(series => series.GetProperty("name").GetString())
            .Distinct();

    private static JsonElement[] Charts(string page) =>
        [
            .. Regex
                .Matches(page, "<script type=\"application/json\">(.*?)</script>")
                .Select(match => JsonSerializer.Deserialize<JsonElement>(match.Groups[1].Value)),
        ];

    private string Report(string command, params string[] options)
    {
        Workspace
            .Run([
                command,
                workspace.Write("s.toml", SimulateCommandTests.FixedLaw),
                "--report",
                workspace.PathOf("r.html"),
                .. options,
            ])
            .Succeeded();
        return File.ReadAllText(workspace.PathOf("r.html"));
    }
}
