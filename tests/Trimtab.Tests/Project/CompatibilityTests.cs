using Trimtab.Files;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Project;

/// <summary>Files as users stored them. They must go on opening: never edit or regenerate them.</summary>
public class CompatibilityTests
{
    private static readonly string Folder = Repository.PathOf("tests/compatibility/format-1");
    private static readonly string FolderOfFormat2 = Repository.PathOf("tests/compatibility/format-2");

    public static TheoryData<string> States =>
        [.. Directory.GetFiles(Folder, "*.json").Select(Path.GetFileNameWithoutExtension)];

    public static TheoryData<string> StatesOfFormat2 =>
        [.. Directory.GetFiles(FolderOfFormat2, "*.json").Select(Path.GetFileNameWithoutExtension)];

    public static TheoryData<string> Loops => ["written", "model-reference", "l1", "functions", "network", "robot"];

    [Fact]
    public void The_controller_scenario_simulates_sweeps_and_exports()
    {
        Scenario scenario = Load("controller");

        Near.Relative([2, 0.5, 3, 1], [.. scenario.Simulate().Estimate.Values], 0.02);
        Assert.Equal(
            Enumerable.Repeat(TrialStatus.Ok, 8),
            Sweep.From(scenario).Run().Trials.Select(trial => trial.Status)
        );
        Assert.Contains("int unit_step(", CExport.From(scenario, "unit").Header);
    }

    [Fact]
    public void The_estimator_scenario_fits_a_log()
    {
        using var tools = new Toolbox();
        IEnumerable<string> rows = Enumerable
            .Range(0, 2000)
            .Select(k => 0.01 * k)
            .Select(t =>
                string.Join(',', new[] { t, 1, 1, 1000 * Math.Sin(t), Cases.LineSample(t)[1] }.Select(Cases.Text))
            );
        string log = tools.Write("log.csv", "clock,batch,on,position (mm),u\n" + string.Join('\n', rows) + "\n");

        var estimate = Workspace
            .Run("fit", Path.Combine(Folder, "estimator.toml"), log, "--json")
            .Succeeded()
            .Json.GetProperty("estimate");

        Near.Relative([-2, 1], [estimate.GetProperty("a").GetDouble(), estimate.GetProperty("b").GetDouble()], 1e-3);
    }

    [Theory]
    [MemberData(nameof(Loops))]
    public void A_scenario_of_each_later_kind_simulates_sweeps_and_exports(string name)
    {
        Scenario scenario = Load(name);

        SimulationResult result = scenario.Simulate();

        Assert.True(result.TrackingError < 0.1 && result.ConstraintViolation < 1e-12, $"{result.TrackingError}");
        Near.Relative([result.TrackingRms], [Sweep.From(scenario).Run().Trials.Single().TrackingRms], 1e-5);
        Assert.Contains("int unit_step(", CExport.From(scenario, "unit").Header);
    }

    [Fact]
    public void The_scenario_with_a_hidden_state_fits_a_log()
    {
        // With p = x', the model is x'' + c·x' + k·x = u. This is its motion for c = 0.5 and k = 4.
        double[] t = [.. Enumerable.Range(0, 2000).Select(k => 0.01 * k)];
        Dictionary<string, double[]> columns = new()
        {
            ["t"] = t,
            ["x"] = [.. t.Select(Math.Sin)],
            ["u"] = [.. t.Select(time => (3 * Math.Sin(time)) + (0.5 * Math.Cos(time)))],
        };

        FitResult fit = Fitter.From(Load("hidden-state")).Fit(DataLog.FromColumns(columns));

        Near.Relative([0.5, 4, 2], [fit["c"].Estimate, fit["k"].Estimate, fit.Derived.Single().Estimate], 1e-5);
    }

    [Fact]
    public void Every_released_key_is_still_known_and_every_known_key_is_recorded() =>
        Assert.Equal(
            File.ReadAllLines(Repository.PathOf("tests/compatibility/keys.txt")),
            Trimtab.Files.Scenarios.ScenarioBinder.KnownPaths().Order(StringComparer.Ordinal)
        );

    // Each state was saved after the first 333 samples, under the settings in its name.
    [Theory]
    [MemberData(nameof(States))]
    public void A_saved_state_continues_as_if_it_had_never_stopped(string name) => AssertContinues(Folder, name);

    // These were saved from the scenarios beside them, or else from those of format 1.
    [Theory]
    [MemberData(nameof(StatesOfFormat2))]
    public void So_does_a_state_of_format_2(string name) => AssertContinues(FolderOfFormat2, name);

    private static void AssertContinues(string folder, string name)
    {
        Scenario scenario = Load(name.Split(',')[0]);
        int measured = scenario.Controller is null ? 0 : ControllerDesign.From(scenario).Measured.Count;
        Runner unbroken = Create(name);
        Runner restored = Create(name);
        Feed(unbroken, 0, 333, measured);
        restored.RestoreState(File.ReadAllText(Path.Combine(folder, name + ".json")));

        Feed(unbroken, 333, 600, measured);
        Feed(restored, 333, 600, measured);

        Near.Equal(unbroken.Estimate, restored.Estimate, 1e-6);
    }

    internal static Runner Create(string name)
    {
        string[] parts = name.Split(',');
        Scenario scenario = Load(parts[0], parts[1..]);
        return scenario.Controller is null
            ? EstimatorDesign.From(scenario).CreateEstimator()
            : ControllerDesign.From(scenario).CreateController();
    }

    internal static void Feed(Runner runner, int from, int to, int measured = 1)
    {
        for (int k = from; k < to; k++)
        {
            double t = 0.01 * k;
            Assert.Equal(
                StepStatus.Ok,
                runner is Controller controller
                    ? controller.Step(t, Sample(t, measured), new double[1])
                    : ((Estimator)runner).Update(t, Cases.LineSample(t))
            );
        }
    }

    // Each signal is the rate of the one before.
    private static double[] Sample(double t, int count) =>
        [.. Enumerable.Range(0, count).Select(i => 1.1 * Math.Sin(t + (i * Math.PI / 2)))];

    private static Scenario Load(string name, params string[] set) =>
        ScenarioFile
            .Load(
                new[] { Folder, FolderOfFormat2 }
                    .Select(folder => Path.Combine(folder, name + ".toml"))
                    .First(File.Exists),
                set
            )
            .Scenario;
}
