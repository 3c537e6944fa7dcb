using System.Diagnostics;
using System.Globalization;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>The example's arm in MuJoCo, with 2 kg in its gripper, through <c>run</c> and then <c>fit</c>.</summary>
public sealed class MujocoArmTests(Xunit.Abstractions.ITestOutputHelper output) : IDisposable
{
    private const int Joints = 7;
    private const int Steps = 10_000;

    private const string Payload = """
        <joint name="grip" type="fixed"><parent link="gripper"/><child link="load"/><origin xyz="0.02 0 0.1"/></joint>
        <link name="load">
          <inertial><mass value="2"/><inertia ixx="0.003" ixy="0" ixz="0" iyy="0.004" iyz="0" izz="0.005"/></inertial>
        </link>
        </robot>
        """;

    private static readonly string Loaded = Arms.Example()
        .Robot.Urdf.Replace("</robot>", Payload, StringComparison.Ordinal);

    private readonly Toolbox tools = new();

    public void Dispose() => tools.Dispose();

    [SkippableFact]
    public void The_concurrent_law_tracks_twenty_times_better_and_its_log_gives_a_URDF_that_predicts_the_torques()
    {
        double fixedError = CloseLoop("fixed");
        double learnedError = CloseLoop("concurrent");
        Workspace
            .Run("fit", Arms.ExamplePath, tools.PathOf("concurrent.csv"), "--urdf", tools.PathOf("fitted.urdf"))
            .Succeeded();

        var expected = Mujoco.InverseDynamics(tools, Loaded);
        var predicted = Mujoco.InverseDynamics(tools, File.ReadAllText(tools.PathOf("fitted.urdf")));
        (double[] True, double[] Fitted)[] torques =
        [
            .. Arms.RandomMotions(Joints, count: 200).Select(motion => (expected(motion), predicted(motion))),
        ];
        double worst = Enumerable
            .Range(0, Joints)
            .Max(i =>
                Math.Sqrt(
                    torques.Sum(pair => Math.Pow(pair.Fitted[i] - pair.True[i], 2))
                        / torques.Sum(pair => pair.True[i] * pair.True[i])
                )
            );
        output.WriteLine(
            $"Tracking: {fixedError:G3} rad fixed, {learnedError:G3} concurrent. Worst joint's torque: {worst:P3}."
        );
        Assert.InRange(learnedError, 0, fixedError / 20);
        Assert.InRange(worst, 0, 0.005);
    }

    // Gives the RMS tracking error of the second half, and writes the positions and torques to LAW.csv.
    private double CloseLoop(string law)
    {
        static string Row(params IEnumerable<double> values) => string.Join(',', values.Select(Cases.Text));
        static IEnumerable<string> Names(string format) =>
            Enumerable.Range(1, Joints).Select(i => format.Replace("#", $"{i}", StringComparison.Ordinal));

        Process plant = Mujoco.Start(tools, "plant", Loaded);
        Process tool = tools.Start(
            OtherProcess.Tool[0],
            OtherProcess.Tool[1],
            "run",
            Arms.ExamplePath,
            "--set",
            $"law.kind={law}"
        );
        string[] Exchange(string row)
        {
            tool.StandardInput.WriteLine(row);
            return (tool.StandardOutput.ReadLine() ?? throw new IOException(tool.StandardError.ReadToEnd())).Split(',');
        }

        string[] header = Exchange(string.Join(',', ["t", .. Names("q#"), .. Names("q#'")]));
        Scenario scenario = Arms.Example();
        var scope = new Trimtab.Symbolic.Scope(scenario);
        var reference = scenario
            .Reference.Select(entry => Trimtab.Symbolic.Parser.Parse(entry.Value, entry.Key, scope))
            .ToArray();
        List<string> log = [string.Join(',', ["t", .. Names("q#"), .. Names("tau#")])];
        double squares = 0;
        for (int k = 0; k < Steps; k++)
        {
            double t = 0.001 * k;
            double[] state = Toolbox.Receive(plant, 2 * Joints);
            string[] answer = Exchange(Row([t, .. state]));
            Assert.Equal("ok", answer[header.IndexOf("status")]);
            double[] torques =
            [
                .. Names("tau#")
                    .Select(name => double.Parse(answer[header.IndexOf(name)], CultureInfo.InvariantCulture)),
            ];
            Toolbox.Send(plant, torques);
            log.Add(Row([t, .. state[..Joints], .. torques]));
            if (k >= Steps / 2)
                squares += reference.Select((joint, i) => Math.Pow(state[i] - joint.Evaluate(_ => t), 2)).Sum();
        }

        tools.Write($"{law}.csv", string.Join('\n', log));
        return Math.Sqrt(squares / (Steps / 2));
    }
}
