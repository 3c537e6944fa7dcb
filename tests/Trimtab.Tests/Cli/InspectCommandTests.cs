using System.Text.Json;
using Trimtab.Tests.Logs;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Cli;

public sealed class InspectCommandTests : IDisposable
{
    private const string Model = """
        [model]
        equations = ["x' = -a*x + b*u"]
        [parameters]
        a = 0
        b = 0
        """;

    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Fact]
    public void Each_column_has_its_count_range_mean_and_rate()
    {
        string log = space.Write(
            "log.csv",
            "Stamp,x,note,y\n2024-01-31 12:00:00,1,a,\n2024-01-31 12:00:00.5,2,b,7\n2024-01-31 12:00:01,6,c,\n"
        );
        JsonElement json = Workspace.Run("inspect", log, "--json").Succeeded().Json;
        Assert.Equal("text", json.GetProperty("format").GetString());
        Assert.Equal([3, 0, 1, 0.5, 2], Figures(json, "Stamp"));
        Assert.Equal([3, 1, 6, 3, 2], Figures(json, "x"));
        Assert.Equal([0, double.NaN, double.NaN, double.NaN, double.NaN], Figures(json, "note"));
        Assert.Equal([1, 7, 7, 7, double.NaN], Figures(json, "y"));
        Assert.Matches(@"x +3 +2 +1 +6 +3\n", Workspace.Run("inspect", log).Out);
    }

    [Fact]
    public void A_table_of_time_name_and_value_lists_its_names_and_is_written_wide()
    {
        string log = space.Write("long.csv", "when,what,is\n0,x,1\n0,=u,5\n1,x,2\n1,mode,idle\n2,x,3\n2,=u,6\n");
        JsonElement json = Workspace.Run("inspect", log, "--json", "--csv", space.PathOf("wide.csv")).Succeeded().Json;
        Assert.Equal([3, 1, 3, 2, 1], Figures(json, "x"));
        Assert.Equal("t,x,'=u\n0,1,5\n1,2,\n2,3,6\n", File.ReadAllText(space.PathOf("wide.csv")));
    }

    [Fact]
    public void Several_files_are_written_as_one_table_that_fits_as_they_do()
    {
        string model = space.Write("model.toml", Model);
        string[] logs =
        [
            space.Write("a.csv", LogM.Wide(LogM.States())),
            space.Write("b.csv", LogM.Wide(LogM.Inputs())),
        ];
        string joined = space.PathOf("joined.csv");
        JsonElement json = Workspace.Run(["inspect", .. logs, "--csv", joined, "--json"]).Succeeded().Json;
        Assert.Equal(["a.t", "x", "b.t", "u"], json.GetProperty("columns").EnumerateArray().Select(NameOf));

        JsonElement apart = Workspace.Run(["fit", model, .. logs, "--json"]).Succeeded().Json;
        string[] validation = ["--validate", logs[0], "--validate", logs[1]];
        JsonElement together = Workspace.Run(["fit", model, joined, "--json", .. validation]).Succeeded().Json;
        Assert.Equal(apart.GetProperty("estimate").ToString(), together.GetProperty("estimate").ToString());
        Assert.Equal(5998, together.GetProperty("validation").GetProperty("rows_used").GetInt32());
        Assert.Contains("Interpolated: u", Workspace.Run(["fit", model, .. logs]).Out);
    }

    [Fact]
    public void Settings_of_the_log_are_taken_and_the_input_is_never_replaced()
    {
        string log = space.Write("log.csv", "Time (ms),x\n0,1\n10,2\n20,3\n");
        Assert.Contains("milliseconds", Workspace.Run("inspect", log).Succeeded().Error);
        JsonElement json = Workspace.Run("inspect", log, "--json", "--set", "log.time_unit=milliseconds").Json;
        Assert.Equal(100, Figures(json, "x")[^1], 1e-9);
        Workspace.Run("inspect", log, "--csv", log).Refused("is an input");
    }

    [Fact]
    public void A_live_estimator_takes_a_blank_held_cell_as_unchanged()
    {
        string model = space.Write("model.toml", Model + "\n[log]\nheld = ['u']");
        (LogM.Event[] states, LogM.Event[] changes) = LogM.Stepped(Enumerable.Range(0, 240).Select(k => 25 * k * 0.01));
        var everyRow = states.Select(x => changes.Last(u => u.Time <= x.Time) with { Time = x.Time });
        string Answers(IEnumerable<LogM.Event> inputs) =>
            Workspace.Pipe(LogM.Wide(states.Concat(inputs).OrderBy(one => one.Time)), "run", model).Succeeded().Out;
        Assert.Equal(Answers(everyRow), Answers(changes));

        // Nothing is held before its first value, or after one that cannot be read.
        string rows = "t,x,u\n0,0,\n0.01,0,1\n0.02,0,\n0.03,0,ERR\n0.04,0,\n0.05,0,1\n";
        string[] statuses = new Csv(Workspace.Pipe(rows, "run", model).Out).Texts("status");
        Assert.Equal([false, true, true, false, false, true], statuses.Select(status => status == "ok"));
    }

    private static string NameOf(JsonElement column) => column.GetProperty("name").GetString();

    private static double[] Figures(JsonElement json, string name)
    {
        JsonElement column = json.GetProperty("columns").EnumerateArray().Single(one => NameOf(one) == name);
        return
        [
            .. "rows min max mean rate"
                .Split(' ')
                .Select(field => column.GetProperty(field))
                .Select(value => value.ValueKind == JsonValueKind.Null ? double.NaN : value.GetDouble()),
        ];
    }
}
