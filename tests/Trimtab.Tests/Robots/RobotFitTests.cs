using System.Text.Json;
using Trimtab.Files;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>Base parameters, the completed set, and what is printed of them.</summary>
public sealed class RobotFitTests : IDisposable
{
    private static readonly string[] Columns = ["t", "q1", "q2", "tau1", "tau2"];

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    /// <summary>Rows of <see cref="Columns"/> from Lagrange's equations, at 500 Hz.</summary>
    internal static IEnumerable<double[]> TwoLinkRows(double seconds, double load, double elbow = 1)
    {
        for (int k = 0; k <= 500 * seconds; k++)
        {
            double t = 0.002 * k;
            double Wave(double size, double rate, int order) =>
                size * Math.Pow(rate, order) * Math.Sin((rate * t) + (order * Math.PI / 2));
            double[] Joints(int order) =>
                [Wave(0.8, 1, order) + Wave(0.2, 3.1, order), elbow * (Wave(0.9, 1.7, order) + Wave(0.2, 4.3, order))];
            yield return [t, .. Joints(0), .. Arms.TwoLinkTorques(Joints(0), Joints(1), Joints(2), load)];
        }
    }

    [Fact]
    public void The_base_parameters_are_the_textbooks_and_the_rest_stays_as_the_file_has_it()
    {
        FitResult fit = Fitter.From(Arms.Bare(Arms.TwoLinks)).Fit(Log(TwoLinkRows(12, load: 1)));

        Assert.Equal(
            ["mx1 + 0.5*m2", "mz1", "Iyy1 + 0.25*m2", "mx2", "mz2", "Iyy2"],
            fit.BaseParameters.Select(one => one.Name)
        );
        Near.Equal([1.75, 0, 0.795, 0.7, 0, 0.245], [.. fit.BaseParameters.Select(one => one.Estimate)], 1e-4);
        Assert.Equal(ParameterStatus.Undetermined, fit["m2"].Status);
        Near.Equal([1.75, 0.7], [fit.Completed["mx1"] + (0.5 * fit.Completed["m2"]), fit.Completed["mx2"]], 1e-4);
        Assert.True(
            Math.Min(Arms.Margin(name => fit.Completed[name], 1), Arms.Margin(name => fit.Completed[name], 2)) > 0
        );
        Assert.Equal(ConstraintVerdict.Consistent, fit.Constraints.Single().Verdict);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void A_log_of_the_file_itself_is_completed_to_the_file()
    {
        Scenario scenario = Arms.Bare(Arms.TwoLinks);

        FitResult fit = Fitter.From(scenario).Fit(Log(TwoLinkRows(12, load: 0)));

        // The base parameters are found to 1e-4, and m2 enters them only as 0.25·m2 and 0.5·m2.
        Near.Equal(
            [2, 0.5, 0, 0, 0.01, 0, 0, 0.17, 0, 0.17, 1.5, 0.3, 0, 0, 0.005, 0, 0, 0.085, 0, 0.085],
            [.. fit.Completed.Values],
            4e-4
        );
    }

    [Fact]
    public void Torques_that_are_logged_late_are_warned_of_with_a_remedy_that_a_robot_can_take()
    {
        double[][] rows = [.. TwoLinkRows(90, load: 1)];
        IEnumerable<double[]> late = rows.Skip(10).Zip(rows, (now, old) => (double[])[.. now[..3], .. old[3..]]);

        FitResult fit = Fitter.From(Arms.Bare(Arms.TwoLinks, "robot.terms=[\"viscous\"]")).Fit(Log(late));

        Assert.Contains(fit.Warnings, warning =>
            warning.Contains("tau1, tau2 seem to be logged 0.02 s late") && warning.Contains("shift those columns")
        );
    }

    [Fact]
    public void A_joint_in_degrees_is_told_by_the_files_limits_and_by_its_residual()
    {
        IEnumerable<double[]> degrees = TwoLinkRows(12, load: 1)
            .Select(row => (double[])[row[0], row[1] * 180 / Math.PI, .. row[2..]]);

        string warnings = string.Join('\n', Fitter.From(Arms.Bare(Arms.TwoLinks)).Fit(Log(degrees)).Warnings);

        Assert.Matches(@"q1 runs from -50\.4 to 48\.2, not -3 to 3", warnings);
        Assert.Contains("leaves most of tau1", warnings);
    }

    [Fact]
    public void Friction_that_the_file_has_and_the_model_lacks_is_named()
    {
        double Speed(double t) => (0.8 * Math.Cos(t)) + (0.62 * Math.Cos(3.1 * t));
        IEnumerable<double[]> rubbing = TwoLinkRows(12, load: 1)
            .Select(row => (double[])[.. row[..3], row[3] + (2 * Math.Sign(Speed(row[0]))), row[4]]);

        FitResult fit = Fitter.From(Arms.Bare(Arms.TwoLinks, "robot.terms=[\"viscous\"]")).Fit(Log(rubbing));

        Assert.Contains(fit.Warnings, warning => warning.Contains("Add \"coulomb\" to robot.terms"));
    }

    [Fact]
    public void The_intervals_hold_the_truth_about_95_times_in_100()
    {
        var fitter = Fitter.From(Arms.Bare(Arms.TwoLinks));
        double[] truth = [1.75, 0, 0.795, 0.7, 0, 0.245];
        var noise = new MathNet.Numerics.Distributions.Normal(new Random(1));
        double[] deviations = [0, 1e-4, 1e-4, 0.5, 0.05];

        int held = 0;
        for (int trial = 0; trial < 40; trial++)
        {
            FitResult fit = fitter.Fit(
                Log(
                    TwoLinkRows(8, load: 1)
                        .Select(row => row.Zip(deviations, (value, size) => value + (size * noise.Sample())).ToArray())
                )
            );
            held += fit
                .BaseParameters.Zip(truth)
                .Count(pair => Math.Abs(pair.First.Estimate - pair.Second) <= 1.96 * pair.First.StandardError);
        }

        Assert.InRange(held / 240.0, 0.9, 0.995);
    }

    [Fact]
    public void A_joint_that_never_moves_leaves_base_parameters_undetermined_in_one_warning()
    {
        FitResult fit = Fitter
            .From(Arms.Bare(Arms.TwoLinks, "robot.terms=[\"viscous\"]"))
            .Fit(Log(TwoLinkRows(12, load: 1, elbow: 0)));

        Assert.True(double.IsNaN(fit.BaseParameters.Single(one => one.Name == "fv2").Estimate));
        Assert.Contains("of the 8 base parameters undetermined", Assert.Single(fit.Warnings));
    }

    [Fact]
    public void Torques_that_no_real_body_gives_contradict_the_physical_bounds_which_hold_all_the_same()
    {
        // A load of −0.7 kg leaves the forearm a negative inertia.
        FitResult fit = Fitter.From(Arms.Bare(Arms.TwoLinks)).Fit(Log(TwoLinkRows(12, load: -0.7)));

        Assert.Equal(ConstraintVerdict.Contradicted, fit.Constraints.Single().Verdict);
        Assert.True(Arms.Margin(name => fit.Completed[name], 2) > 0);
    }

    [SkippableFact]
    public void The_TX40_has_its_published_frictions_within_the_intervals()
    {
        string urdf = Repository.MeasuredLog("tx40_mdh_modified.urdf");
        Scenario scenario = Cases.Load("tx40.toml", $"robot.urdf='{urdf}'");
        string[] names =
        [
            "fv1",
            "fv2",
            "fv3",
            "fv4",
            "fv5",
            "fv6",
            "fc1",
            "fc2",
            "fc3",
            "fc4",
            "fc5",
            "fc6",
            "fvw",
            "fcw",
        ];
        double[] published = [8.05, 5.53, 1.97, 1.11, 1.86, 0.65, 7.14, 8.26, 6.34, 2.48, 3.03, 0.282, 0.616, 1.95];

        FitResult fit = Fitter
            .From(scenario)
            .Fit(
                LogFile.Open(Repository.MeasuredLog("pos_read_data.csv")),
                LogFile.Open(Repository.MeasuredLog("curr_data.csv"))
            );

        Assert.All(names.Zip(published), pair =>
            Near.Equal([pair.Second], [fit[pair.First].Estimate], 1.96 * fit[pair.First].StandardError)
        );
        Assert.All(Enumerable.Range(1, 6), body => Assert.True(Arms.Margin(name => fit.Completed[name], body) > 0));
    }

    [Fact]
    public void The_command_prints_by_body_writes_the_file_and_never_replaces_the_original()
    {
        string original = files.Write("arm.urdf", Arms.TwoLinks);
        string scenario = files.Write("arm.toml", "[robot]\nurdf = \"arm.urdf\"\nterms = [\"rotor\"]\n");
        string log = files.Write(
            "log.csv",
            string.Join(
                '\n',
                TwoLinkRows(12, load: 1)
                    .Select(row => string.Join(',', row.Select(Cases.Text)))
                    .Prepend(string.Join(',', Columns))
            )
        );

        Outcome outcome = Workspace
            .Run(
                "fit",
                scenario,
                log,
                "--urdf",
                files.PathOf("new.urdf"),
                "--report",
                files.PathOf("fit.html"),
                "--csv",
                files.PathOf("fit.csv")
            )
            .Succeeded();
        JsonElement json = Workspace.Run("fit", scenario, log, "--json", "--validate", log).Succeeded().Json;

        Assert.Matches(@"\nbody 2 +[\d.]+ +0\.7 ", outcome.Out);
        Assert.Contains("no place for the rotor terms", outcome.Error);
        Assert.Equal(22, json.GetProperty("completed").EnumerateObject().Count());
        Assert.Equal("mx1 + 0.5*m2", json.GetProperty("base_parameters")[0].GetProperty("combination").GetString());
        Assert.InRange(json.GetProperty("validation").GetProperty("residual").GetDouble(), 0, 1e-4);
        double[] motion = Arms.RandomMotions(2).First();
        Near.Equal(
            Arms.TwoLinkTorques(motion[..2], motion[2..4], motion[4..], load: 1),
            Arms.InverseDynamics(Arms.Bare(File.ReadAllText(files.PathOf("new.urdf"))))(motion),
            2e-3
        );
        Workspace.Run("fit", scenario, log, "--urdf", original).Refused("is an input");
        Workspace.Run("fit", scenario, log, "--set", "fit.method=simulation").Refused("Remove fit.method");
        Workspace
            .Run("fit", Repository.PathOf("examples/fit-motor.toml"), log, "--urdf", files.PathOf("none.urdf"))
            .Refused("no [robot]");
    }

    [Fact]
    public void Check_fits_a_screen_or_two_and_warns_of_nothing_that_the_structure_hides()
    {
        Outcome outcome = Workspace.Run("check", Arms.ExamplePath).Succeeded();

        Assert.Empty(outcome.Error);
        Assert.InRange(outcome.Out.Split('\n').Length, 20, 48);
        Assert.All(outcome.Out.Split('\n'), line => Assert.InRange(line.Length, 0, 132));
    }

    private static DataLog Log(IEnumerable<double[]> rows)
    {
        double[][] all = [.. rows];
        return DataLog.FromColumns(
            Columns
                .Index()
                .ToDictionary(column => column.Item, column => Array.ConvertAll(all, row => row[column.Index]))
        );
    }
}
