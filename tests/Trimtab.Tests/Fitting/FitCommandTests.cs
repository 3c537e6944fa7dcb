using System.Text.Json;
using Trimtab.Tests.Support;
using static Trimtab.Tests.Fitting.Samples;

namespace Trimtab.Tests.Fitting;

public sealed class FitCommandTests : IDisposable
{
    private readonly Workspace files = new();
    private readonly string scenario;

    public FitCommandTests() =>
        scenario = files.Write(
            "s.toml",
            $"title = \"<script>x</script>\"\n[model]\nequations = [\"{FirstOrder}\"]\n[parameters]\na = 0\nb = 0\n"
        );

    [Fact]
    public void The_example_recovers_the_values_that_it_was_simulated_with()
    {
        JsonElement json = Workspace
            .Run(
                "fit",
                Repository.PathOf("examples/fit-motor.toml"),
                Repository.PathOf("examples/motor-simulated.csv"),
                "--json"
            )
            .Succeeded()
            .Json;
        (string Name, double Value)[] truths =
        [
            ("L", 0.012),
            ("R", 1.8),
            ("Ke", 0.09),
            ("Kt", 0.09),
            ("J", 0.0004),
            ("B", 0.0005),
        ];
        JsonElement estimate = json.GetProperty("estimate");
        Assert.All(truths, truth => Within(0.05, truth.Value, estimate.GetProperty(truth.Name).GetDouble()));
        Assert.Empty(json.GetProperty("warnings").EnumerateArray());
    }

    [Fact]
    public void A_messy_log_gives_the_clean_ones_result_and_explains_its_skipped_row()
    {
        string clean = Text(Sine());
        string decimalCommas = clean.Replace(',', ';').Replace('.', ',');
        string trailingSeparators = decimalCommas.Replace("\n", ";\r\n", StringComparison.Ordinal);
        string messy = $"\uFEFFRig 4\r\n\r\n# {trailingSeparators}20,01;0,9";
        JsonElement expected = Fit(clean, "--json").Json;
        JsonElement actual = Fit(messy, "--json").Json;
        Assert.Equal(expected.GetProperty("estimate").ToString(), actual.GetProperty("estimate").ToString());
        Assert.Equal(
            (2001, 1),
            (actual.GetProperty("rows_used").GetInt32(), actual.GetProperty("rows_skipped").GetInt32())
        );
        Assert.Contains("cut off (line 2005)", actual.GetProperty("warnings")[0].GetString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_log_is_read_ahead_with_the_same_result_and_line_numbers()
    {
        var log = Sine(Times(3 * 8192));
        log["x"][20_000] = double.NaN;
        JsonElement json = Fit(Text(log).Replace("NaN", "error", StringComparison.Ordinal), "--json").Json;
        Assert.Equal(
            Scenario(FirstOrder, "a b").Fit(log)["a"].Estimate,
            json.GetProperty("estimate").GetProperty("a").GetDouble()
        );
        Assert.Equal("line 20002: \"error\"", json.GetProperty("skipped")[0].GetProperty("first").GetString());
    }

    [Fact]
    public void A_simulation_is_in_the_JSON_the_CSV_and_the_report_for_the_validation_log_too()
    {
        string log = Repository.PathOf("examples/heater-simulated.csv");
        string[] outputs = ["--validate", log, "--csv", files.PathOf("o.csv"), "--report", files.PathOf("r.html")];
        Outcome outcome = Workspace.Run([
            "fit",
            Repository.PathOf("examples/fit-heater.toml"),
            log,
            "--json",
            .. outputs,
        ]);
        JsonElement json = outcome.Succeeded().Json;
        Assert.Equal(("simulation", ""), (json.GetProperty("method").GetString(), outcome.Error));
        double error = json.GetProperty("derived_standard_error").GetProperty("tau").GetDouble();
        Assert.Equal(45, json.GetProperty("derived").GetProperty("tau").GetDouble(), 3 * error);
        Within(
            0.1,
            0.05,
            json.GetProperty("validation").GetProperty("simulation_rms").GetProperty("shell").GetDouble()
        );
        Assert.Equal(0, json.GetProperty("constraints")[0].GetProperty("gap").GetDouble());

        double rms = Math.Sqrt(files.ReadCsv("o.csv")["residual_1"].Average(residual => residual * residual));
        Within(1e-9, rms, json.GetProperty("simulation_rms").GetProperty("shell").GetDouble());
        Assert.Equal(2, File.ReadAllText(files.PathOf("r.html")).Split("over the measured outputs").Length - 1);
        Assert.Contains(
            "a fit by simulation",
            Workspace.Run("check", Repository.PathOf("examples/fit-heater.toml")).Out
        );
    }

    [Fact]
    public void An_undetermined_value_is_never_printed()
    {
        JsonElement json = Fit(Text(Rest(500)), "--json").Json;
        Assert.Equal(JsonValueKind.Null, json.GetProperty("estimate").GetProperty("a").ValueKind);
        Assert.Equal(["a", "b"], json.GetProperty("undetermined").EnumerateArray().Select(name => name.GetString()));
        Assert.Matches(@"\na +- +- +- +undetermined\n(?s:.*)known +a \+ b = -1\n", Fit(Text(Rest(500))).Out);
    }

    [Fact]
    public void The_CSV_holds_both_sides_and_keeps_a_false_constraint_at_every_row()
    {
        Outcome outcome = Fit(
            Text(Sine()),
            "--set",
            "model.constraints=['a = -1']",
            "--csv",
            files.PathOf("rows.csv"),
            "--json"
        );
        Assert.Equal("contradicted", outcome.Json.GetProperty("constraints")[0].GetProperty("verdict").GetString());
        Csv rows = files.ReadCsv("rows.csv");
        Assert.All(rows["a"], a => Assert.Equal(-1, a, 1e-12));
        Assert.Equal(outcome.Json.GetProperty("online").GetProperty("b").GetDouble(), rows["b"][^1]);
        Within(
            1e-9,
            Math.Sqrt(rows["residual_1"].Sum(r => r * r) / rows["measured_1"].Sum(y => y * y)),
            outcome.Json.GetProperty("residual").GetDouble()
        );
    }

    [Fact]
    public void Validation_exposes_a_changed_plant_and_the_report_shows_text_as_text()
    {
        var changed = Sine();
        changed["u"] = [.. changed["u"].Select(u => u + 1)];
        Outcome outcome = Fit(
            Text(Sine()),
            "--validate",
            files.Write("other.csv", Text(changed)),
            "--report",
            files.PathOf("r.html"),
            "--json"
        );

        // The known side is then −2 sin t, and the prediction is 1 above it.
        Within(0.05, Math.Sqrt(0.5), outcome.Json.GetProperty("validation").GetProperty("residual").GetDouble());
        Assert.Contains("does not carry over", outcome.Error, StringComparison.Ordinal);
        string html = File.ReadAllText(files.PathOf("r.html"));
        Assert.Contains("<h1>&lt;script&gt;x&lt;/script&gt;</h1>", html, StringComparison.Ordinal);
        Assert.Equal(12, html.Split("<figure>").Length - 1);
    }

    [Fact]
    public void Mistakes_are_refused_with_their_remedy()
    {
        string log = files.Write("log.csv", Text(Sine()));
        Workspace
            .Run("fit", scenario, files.Write("other.csv", "t,pos,u\n0,1,2\n"))
            .Refused("no column 'x'", "\"pos\"", "log.signals.x");
        Workspace
            .Run("fit", scenario, files.Write("other.csv", "t,x,u\n0,1 m,2\n1,2 m,2\n"))
            .Refused("'x' is not a number", "line 2: \"1 m\"");
        Workspace.Run("fit", scenario, log, "--csv", log).Refused("is an input");
        Workspace.Run("fit", scenario, log, log).Refused("named twice");
        Workspace.Run("fit", scenario, log, "--set", "log.cutoff=80").Refused("log.cutoff", "half the sample rate");
        Workspace.Run("fit", scenario, log, "--set", "log.signals.y=x").Refused("log.signals", "'y'");
        Workspace.Run("fit", scenario, log, "--set", "log.signals.x='1e200*x'").Refused("too large");
    }

    public void Dispose() => files.Dispose();

    private static string Text(Dictionary<string, double[]> log) =>
        "t,x,u\n"
        + string.Concat(log["t"].Select((t, i) => FormattableString.Invariant($"{t},{log["x"][i]},{log["u"][i]}\n")));

    private Outcome Fit(string log, params string[] options) =>
        Workspace.Run(["fit", scenario, files.Write("log.csv", log), .. options]).Succeeded();
}
