using System.Text.Json;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Cli;

/// <summary>The commands on the controllers that make their own reference, and the input measures.</summary>
public sealed class ControllerCommandTests : IDisposable
{
    private static readonly string[] ShortSweep =
    [
        "--set",
        "simulation={ duration = 2, method = \"rk4\", step = 0.002 }",
        "--set",
        "sweep.vary={ \"law.gain\" = [8, 0.5, 2] }",
    ];

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Check_reports_the_wanted_loop_and_the_L1_condition()
    {
        JsonElement json = Workspace.Run("check", Repository.Scenario("l1.toml"), "--json").Succeeded().Json;
        string text = Workspace.Run("check", Repository.Scenario("l1.toml")).Succeeded().Out;

        Assert.Equal("l1", json.GetProperty("controller").GetString());
        Assert.Equal(-1.4, json.GetProperty("wanted_loop")[1][1].GetDouble());
        Assert.Equal(20, json.GetProperty("l1_condition").GetProperty("lipschitz").GetDouble());
        Assert.Contains("poles: -0.7 ± 0.7141i", text);
        Assert.Contains("it holds", text);
    }

    [Fact]
    public void Check_lists_the_signals_from_outside()
    {
        string path = Repository.Scenario("l1.toml");
        JsonElement outside = Workspace.Run("check", path, "--json").Succeeded().Json.GetProperty("outside");

        Assert.Equal("r", Assert.Single(outside.EnumerateArray()).GetString());
        Assert.Matches(@"from outside +r\b", Workspace.Run("check", path).Succeeded().Out);
    }

    [Fact]
    public void Check_prints_the_constant_that_stays_in_an_LQR_loop()
    {
        string[] check =
        [
            "check",
            Repository.Scenario("aircraft.toml"),
            "--set",
            "define.v=\"lam*u + w\"",
            "--set",
            "parameters.w=10",
        ];

        Assert.Matches(@"q' = .* - 1\.756\b", Workspace.Run(check).Succeeded().Out);
    }

    [Fact]
    public void A_step_in_the_model_excuses_the_leap_of_a_state()
    {
        SimulationResult result = Cases.Load("aircraft.toml", "controller.sample_time=0.01").Simulate();

        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("refused"));
    }

    [Fact]
    public void Check_shows_the_drive_that_follows_from_V()
    {
        JsonElement json = Workspace
            .Run("check", Repository.Scenario("backstepping.toml"), "--json", "--set", "controller.lyapunov=\"x2\"")
            .Succeeded()
            .Json;

        Assert.Equal("x2", json.GetProperty("drive").GetProperty("c").GetString());
    }

    [Theory]
    [InlineData("rohrs.toml", false)]
    [InlineData("backstepping.toml", true)]
    [InlineData("aircraft.toml", true)]
    [InlineData("l1.toml", true)]
    public void A_report_draws_V_only_where_there_is_a_truth(string name, bool hasTruth)
    {
        string path = workspace.PathOf("run.html");
        JsonElement json = Workspace
            .Run(
                "simulate",
                Repository.Scenario(name),
                "--report",
                path,
                "--json",
                "--compare",
                "fixed",
                "--set",
                "simulation.duration=1"
            )
            .Succeeded()
            .Json;

        Assert.Equal(
            hasTruth ? JsonValueKind.Number : JsonValueKind.Null,
            json.GetProperty("parameter_error").ValueKind
        );
        Assert.Equal(hasTruth, File.ReadAllText(path).Contains("Lyapunov function", StringComparison.Ordinal));
        Assert.True(json.GetProperty("input_peak").GetDouble() >= json.GetProperty("input_rms").GetDouble());
    }

    [Fact]
    public void Run_reads_a_command_from_its_column()
    {
        string[] mrac =
        [
            "run",
            Repository.Scenario("l1.toml"),
            "--set",
            "controller={ kind = \"model-reference\", follow = \"x2' = -4*x1 - 2*x2 + 4*r\" }",
        ];
        Outcome outcome = Workspace.Pipe("r,t,x2,x1\n3,0,0.5,1\n", mrac).Succeeded();

        // −4x1 − 2x2 + 4r − (−x1 − 1.4x2)
        Near.Equal([8.7], new Csv(outcome.Out)["u"], 1e-12);
        Assert.Empty(outcome.Error);
        Workspace.Pipe("t,x1,x2\n0,1,0.5\n", mrac).Refused("t,x1,x2,r");
    }

    [Fact]
    public void A_sweep_with_no_truth_ranks_by_an_input_measure_and_merges()
    {
        string[] sweep =
        [
            Repository.Scenario("direct-mrac.toml"),
            .. ShortSweep,
            "--json",
            "--rank-by",
            "input_variation",
        ];
        JsonElement json = Workspace
            .Run(["sweep", .. sweep, "--csv", workspace.PathOf("all.csv"), "--report", workspace.PathOf("all.html")])
            .Succeeded()
            .Json;
        JsonElement merged = Workspace
            .Run(["merge", sweep[0], workspace.PathOf("all.csv"), .. sweep[1..]])
            .Succeeded()
            .Json;

        Assert.Equal(
            workspace.ReadCsv("all.csv")["input_variation"].Min(),
            json.GetProperty("best_trial").GetProperty("input_variation").GetDouble()
        );
        Assert.Equal(JsonValueKind.Null, json.GetProperty("best_trial").GetProperty("parameter_error").ValueKind);
        Assert.Equal(json.GetProperty("quantiles").ToString(), merged.GetProperty("quantiles").ToString());
        Workspace
            .Run(["sweep", sweep[0], .. ShortSweep, "--rank-by", "parameter_error"])
            .Refused("no parameter has a true value");
    }

    [Fact]
    public void A_parameter_keeps_a_name_that_a_measure_has_too()
    {
        string path = workspace.Write(
            "named.toml",
            """
            model = { equations = ["x' = input_rms*x + u"], inputs = ["u"], constraints = ["input_rms = -2"] }
            parameters = { input_rms = -2 }
            controller = { gain = 5 }
            reference = { x = 3 }
            plant = { parameters = { input_rms = -2 }, start = { x = 3 } }
            """
        );
        Workspace.Run(["sweep", path, .. ShortSweep, "--csv", workspace.PathOf("all.csv")]).Succeeded();
        Workspace
            .Run(["merge", path, workspace.PathOf("all.csv"), .. ShortSweep, "--csv", workspace.PathOf("merged.csv")])
            .Succeeded();

        Assert.Equal([-2, -2, -2], workspace.ReadCsv("merged.csv")["input_rms"]);
        Assert.Equal([6, 6, 6], workspace.ReadCsv("merged.csv")["measure.input_rms"]);
    }

    [Fact]
    public void Shards_from_before_the_input_measures_merge_twice_but_cannot_be_ranked_by_one()
    {
        string Stored(string name) => Repository.PathOf($"tests/compatibility/format-1/{name}");
        string[] merge =
        [
            "merge",
            Stored("controller.toml"),
            Stored("controller.shard-0.csv"),
            Stored("controller.shard-1.csv"),
        ];
        Workspace.Run([.. merge, "--csv", workspace.PathOf("all.csv")]).Succeeded();

        JsonElement again = Workspace.Run("merge", merge[1], workspace.PathOf("all.csv"), "--json").Succeeded().Json;
        Assert.Equal(
            JsonValueKind.Null,
            again.GetProperty("quantiles").GetProperty("input_rms").GetProperty("median").ValueKind
        );
        Workspace.Run([.. merge, "--rank-by", "input_rms"]).Refused("before the input measures");
    }

    [Fact]
    public void A_row_that_was_edited_to_invalid_is_refused()
    {
        string[] sweep = [Repository.Scenario("direct-mrac.toml"), .. ShortSweep];
        Workspace.Run(["sweep", .. sweep, "--csv", workspace.PathOf("all.csv")]).Succeeded();
        string edited = workspace.Write(
            "edited.csv",
            File.ReadAllText(workspace.PathOf("all.csv")).Replace(",ok,", ",invalid,", StringComparison.Ordinal)
        );

        Workspace.Run(["merge", sweep[0], edited, .. ShortSweep]).Refused("do not fit its status");
    }
}
