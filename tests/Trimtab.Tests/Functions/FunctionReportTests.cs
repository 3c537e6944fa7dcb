using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Functions;

public sealed class FunctionReportTests : IDisposable
{
    // Its points are −2, −1, … 2.
    private const string Table = "kind = 'table'\nrange = [-2, 2]\npoints = 5";

    private static readonly JsonSerializerOptions ChartFormat = new(JsonSerializerDefaults.Web);

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void The_friction_curve_is_drawn_for_each_law_beside_its_truth()
    {
        (string text, Chart[] charts) = Report(
            "simulate",
            Repository.Scenario("friction-table.toml"),
            "--compare",
            "gradient"
        );

        Chart chart = charts.Single(chart => chart.Title == "friction(x')");
        Assert.Equal(["concurrent", "gradient", "true", "data seen"], chart.Series.Select(series => series.Name));
        AssertCurve(v => (0.8 * Math.Tanh(2 * v)) + (0.3 * v * Math.Abs(v)), chart["true"]);

        // The speed stays between −0.9 and 1.8, and the shading has steps of 0.1.
        Near.Equal([-0.9, 1.8], chart["data seen"].X, 0.1);
        Assert.Single(text.Split('\n'), line => line.StartsWith("friction ", StringComparison.Ordinal));
        Assert.Contains("table of 25 weights", text);
        Assert.DoesNotContain("friction_", text);
        Assert.DoesNotContain(charts.SelectMany(one => one.Series), one =>
            one.InLegend && one.Name.Contains("friction_")
        );
    }

    [Fact]
    public void A_function_of_two_arguments_is_drawn_in_slices()
    {
        static double Truth(double phi, double rate) =>
            -(1 + (0.2314 * phi) + (0.6918 * rate) + (0.6245 * Math.Abs(phi) * rate))
            - (0.1 * Math.Abs(rate) * rate)
            - (0.214 * phi * phi * phi);
        (_, Chart[] charts) = Report("simulate", Repository.Scenario("wing-rock-rbf.toml"));

        Chart[] slices = [.. charts.Where(chart => chart.Title.StartsWith("f(", StringComparison.Ordinal))];
        Assert.Equal(6, slices.Length);
        foreach (Chart slice in slices)
        {
            double level = double.Parse(
                Regex.Match(slice.Title, @"= ([-.\d]+)").Groups[1].Value,
                CultureInfo.InvariantCulture
            );
            AssertCurve(x => slice.XLabel == "phi" ? Truth(x, level) : Truth(level, x), slice["true"]);
        }
    }

    [Theory]
    [InlineData("m*x'' = u - f(x')", "3*x'' = u - x'^3", Table)]
    [InlineData("m*x'' = u - k*x - f(x')", "3*x'' = u - 2*x - x'^3", Table)]
    [InlineData("m*x'' = u - k*x - f(x')", "3*x'' = u - x'^3", Table)]
    [InlineData("m*x'' = u - f(2*x' + 1)", "3*x'' = u - (2*x' + 1)^3", Table)]
    [InlineData("m*x'' = u - x'*f(x)", "3*x'' = u - x'*x^3", Table)]
    [InlineData("m*x'' = u + sin(t) - f(x)", "3*x'' = u + sin(t) - x^3", "kind = 'fourier'\nperiod = 4\nharmonics = 2")]
    [InlineData("m*x'' = u - f(x)", "3*x'' = u - x^3", "kind = 'network'\nrange = [-2, 2]\nhidden = [3]")]
    public void The_truth_is_what_makes_the_model_agree_with_the_plant(string model, string plant, string function) =>
        AssertCurve(x => x * x * x, Simulate(model, $"equations = [\"{plant}\"]", function)["true"]);

    [Theory]
    [InlineData("m*x'' = u - f(x')", "3*x'' = u - x'^3 - 0.001*x")]
    [InlineData("m*x'' = u - f(x')", "3*x'' = u - x'^3*(1 + step(t - 0.9))")]
    [InlineData("m*x'' = u - k*x' - f(x')", "3*x'' = u - x'^3")]
    [InlineData("m*x'' = u - f(x') - f(x)", "3*x'' = u - x'^3")]
    [InlineData("x'' = u - f(x')", "3*x'' = u - x'^3")]
    [InlineData("m*x'' = k*u - x' - f(x')", "3*x'' = u - x'^3 - x")]
    public void No_truth_is_drawn_if_none_or_many_would_do(string model, string plant) =>
        Assert.DoesNotContain(Simulate(model, $"equations = [\"{plant}\"]", Table).Series, one => one.Name == "true");

    [Fact]
    public void True_weights_are_the_truth()
    {
        const string Plant = "parameters = { m = 3, k = 1, f_1 = 2, f_2 = 1, f_3 = 0, f_4 = 1, f_5 = 2 }";
        AssertCurve(Math.Abs, Simulate("m*x'' = u - f(x')", Plant, Table)["true"]);
    }

    [Fact]
    public void A_function_in_a_written_controller_is_shaded_where_it_was_called()
    {
        // With no input the plant runs from x = 0 to 1, so z runs from −1 to 0.
        string scenario = $$"""
            model.inputs = ["u"]
            plant.equations = ["x' = 1", "w' = u - w"]
            simulation.duration = 1
            [functions.f]
            {{Table}}
            [controller]
            equations = ["z = x - 1", "u = f(z)"]
            adapt = { f_1 = "w", f_2 = "w", f_3 = "w", f_4 = "w", f_5 = "w" }
            """;
        Chart chart = Report("simulate", files.Write("s.toml", scenario)).Charts[0];

        Assert.Equal("f(z)", chart.Title);
        Near.Equal([-1, 0], chart["data seen"].X, 0.04);
    }

    [Fact]
    public void A_fit_has_the_textbook_band_and_a_gap_where_it_is_undetermined()
    {
        // Two rows at each of three points, 1 apart: s² = ½ on 3 degrees of freedom, and a mean of two has half that.
        const double Margin = 3.182446 * 0.5;
        string log = files.Write("log.csv", "x,y\n-1,1\n-1,2\n0,3\n0,4\n2,5\n2,6\n");
        (string text, Chart[] charts) = Report("fit", FitScenario("y = f(x)"), log);

        Series band = charts[0].Series.First(series => series.Name == "95% interval");
        Near.Equal([-1, 0], [band.X[0], band.X[^1]], 1e-12);
        Near.Equal([1.5 - Margin, 3.5 + Margin], [band.Y[0].Value, band.High[^1].Value], 1e-4);

        // Half-way, the mean of two independent weights.
        Assert.Equal(2.5 + (Margin / Math.Sqrt(2)), band.High[band.X.Length / 2].Value, 1e-4);
        Series estimate = charts[0]["estimate"];
        Assert.All(estimate.X.Zip(estimate.Y), point =>
            Assert.Equal(point.First is (>= -1 and <= 0) or 2, point.Second is not null)
        );
        Assert.Equal([2], charts[0]["lone points"].X);
        Assert.Matches("f +table of 5 weights +.*2 undetermined", text);
        Assert.DoesNotContain("f_", text);
    }

    [Theory]
    [InlineData(2000)]
    [InlineData(30)]
    public void A_fit_is_shaded_where_a_rate_that_is_not_logged_was_seen(int rows)
    {
        // x′ = 0.5 + cos t, over one period.
        string Row(int i)
        {
            double t = 2 * Math.PI * i / (rows - 1);
            return FormattableString.Invariant($"{t},{(0.5 * t) + Math.Sin(t)},{0.5 + Math.Cos(t) - Math.Sin(t)}");
        }
        string log = files.Write("log.csv", string.Join('\n', ["t,x,u", .. Enumerable.Range(0, rows).Select(Row)]));
        Chart chart = Report("fit", FitScenario("x'' = u - f(x')"), log).Charts[0];

        double[] edges = [.. chart.Series.Where(series => series.Name == "data seen").SelectMany(series => series.X)];
        Near.Equal([-0.5, 1.5], [edges.Min(), edges.Max()], 0.1);
    }

    [Fact]
    public void The_JSON_and_CSV_of_a_fit_keep_every_weight()
    {
        string log = files.Write("log.csv", "x,y\n-1,1\n0,3\n");
        JsonElement json = Workspace
            .Run("fit", FitScenario("y = f(x)"), log, "--json", "--csv", files.PathOf("o.csv"))
            .Succeeded()
            .Json;

        string[] weights = ["f_1", "f_2", "f_3", "f_4", "f_5"];
        Assert.Equal(weights, json.GetProperty("estimate").EnumerateObject().Select(entry => entry.Name));
        Assert.Equal(weights, files.ReadCsv("o.csv").Header[^5..]);
    }

    // A report keeps eight digits.
    private static void AssertCurve(Func<double, double> expected, Series series) =>
        Near.Equal([.. series.X.Select(expected)], [.. series.Y.Select(y => y ?? double.NaN)], 1e-6);

    private string FitScenario(string equation) =>
        files.Write("s.toml", $"model.equations = [\"{equation}\"]\n[functions.f]\n{Table}");

    // The function's chart.
    private Chart Simulate(string model, string plant, string function)
    {
        string scenario = $$"""
            model = { equations = ["{{model}}"], inputs = ["u"], constraints = ["m >= 0.1", "k >= 0.1"] }
            parameters = { m = 1, k = 1 }
            reference.x = "sin(t)"
            simulation.duration = 1
            controller = { gain = 10, lambda = 5 }
            [functions.f]
            {{function}}
            [plant]
            {{plant}}
            """;
        return Report("simulate", files.Write("s.toml", scenario)).Charts[0];
    }

    private (string Text, Chart[] Charts) Report(params string[] arguments)
    {
        Outcome outcome = Workspace.Run([.. arguments, "--report", files.PathOf("r.html")]).Succeeded();
        string page = File.ReadAllText(files.PathOf("r.html"));
        MatchCollection data = Regex.Matches(page, "<script type=\"application/json\">(.*?)</script>");
        return (
            outcome.Out,
            [.. data.Select(match => JsonSerializer.Deserialize<Chart>(match.Groups[1].Value, ChartFormat))]
        );
    }

    private sealed record Series(string Name, bool InLegend, double[] X, double?[] Y, double?[] High);

    private sealed record Chart(string Title, string XLabel, Series[] Series)
    {
        public Series this[string name] => Assert.Single(Series, series => series.Name == name);
    }
}
