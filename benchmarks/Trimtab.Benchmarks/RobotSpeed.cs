using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Trimtab.Benchmarks;

/// <summary>
/// A robot's live step in C# and as exported C, beside MuJoCo's inverse dynamics. The plant is MuJoCo's, with noisy
/// sensors and a load that the controller does not know, so that the bounds on the bodies are at work.
/// </summary>
internal static class RobotSpeed
{
    private const string Example = "examples/robot-arm.toml";
    private const int Steps = 40_000;

    // These steps are not counted: the C program measures its stack in them, and .NET compiles.
    private const int WarmUp = 1000;

    public static void Run()
    {
        Bench.Header("law, joints", "`mj_inverse`", "C#", "ratio", "p99.9", "C", "ratio", "p99.9", "stack of C");
        foreach (string law in new[] { "gradient", "concurrent" })
        {
            Scenario arm = Bench.Load(Example, $"law.kind={law}");
            string loaded = arm.Robot!.Urdf.Replace(
                "<mass value=\"0.8\"/>",
                "<mass value=\"2.8\"/>",
                StringComparison.Ordinal
            );
            Report($"{law}, the example's 7", arm, loaded);
        }

        foreach (int joints in new[] { 7, 14, 28 })
            Report($"gradient, a chain of {joints}", Chain(joints), ChainUrdf(joints, lastMass: 1.5));
    }

    private static void Report(string name, Scenario scenario, string plant)
    {
        var export = CExport.From(scenario, "arm");
        string InArtifacts(string file, string text)
        {
            File.WriteAllText(Path.Combine(Bench.Artifacts, file), text);
            return file;
        }

        InArtifacts("arm.h", export.Header);
        string[] sources = [Bench.PathOf("benchmarks/peers/robot.c"), InArtifacts("arm.c", export.Source)];
        Bench.Execute("gcc", ["-O2", "-std=gnu99", "-I.", .. sources, "-lmujoco", "-lm", "-o", "robot"]);
        var design = ControllerDesign.From(scenario);
        IEnumerable<string> start = design.States.Select(joint => $"{scenario.Plant.Start.GetValueOrDefault(joint)}");
        double[] printed = Bench.Numbers(
            Bench.Execute(
                Path.Combine(Bench.Artifacts, "robot"),
                [InArtifacts("plant.urdf", plant), $"{Steps}", "samples.bin", .. start]
            )
        );
        double[] Counted(IEnumerable<double> times) => [.. times.Skip(WarmUp).Order()];
        double[] inC = Counted(printed[1..].Chunk(2).Select(pair => pair[0]));
        double inverse = Bench.Median(Counted(printed[1..].Chunk(2).Select(pair => pair[1])));
        double[] managed = Counted(Replay(design, File.ReadAllBytes(Path.Combine(Bench.Artifacts, "samples.bin"))));

        static string Text(double nanoseconds) => $"{nanoseconds / 1e3:G3} µs";
        string[] Cells(double[] sorted) =>
            [
                Text(Bench.Median(sorted)),
                $"{Bench.Median(sorted) / inverse:F2}×",
                Text(sorted[(int)(0.999 * sorted.Length)]),
            ];
        Bench.Row([name, Text(inverse), .. Cells(managed), .. Cells(inC), $"{printed[0] / 1024:F1} KB"]);
    }

    // The C# controller is the same as the C one, so the samples of that loop are its own too.
    private static double[] Replay(ControllerDesign design, byte[] samples)
    {
        ReadOnlySpan<double> values = MemoryMarshal.Cast<byte, double>(samples);
        Controller controller = design.CreateController();
        int width = design.Measured.Count;
        var command = new double[design.Inputs.Count];
        var times = new double[Steps];
        for (int k = 0; k < Steps; k++)
        {
            long start = Stopwatch.GetTimestamp();
            StepStatus status = controller.Step(0.001 * k, values.Slice(k * width, width), command);
            times[k] = (Stopwatch.GetTimestamp() - start) * 1e9 / Stopwatch.Frequency;
            if (status != StepStatus.Ok)
                throw new InvalidOperationException($"Step {k} ended with {status}.");
        }

        return times;
    }

    private static Scenario Chain(int joints) =>
        new()
        {
            Robot = new() { Urdf = ChainUrdf(joints, lastMass: 1) },
            Law = new() { Gain = Gain.Auto },
            Controller = new()
            {
                Gain = 1,
                Lambda = 10,
                SampleTime = 0.001,
            },
            Reference = new(
                Enumerable
                    .Range(1, joints)
                    .Select(i => KeyValuePair.Create($"q{i}", (Formula)$"0.3*sin({10 + i}*t/20)"))
            ),
        };

    // It hangs from the ceiling, and each axis is square to the last.
    private static string ChainUrdf(int joints, double lastMass)
    {
        string Body(int i) =>
            FormattableString.Invariant(
                $"""
                <joint name="j{i}" type="continuous">
                  <parent link="l{i - 1}"/><child link="l{i}"/>
                  <origin xyz="0.01 0 -0.1" rpy="0 0 {Math.PI / 2}"/><axis xyz="1 0 0"/>
                </joint>
                <link name="l{i}"><inertial>
                  <origin xyz="0 0 -0.05"/><mass value="{(i == joints ? lastMass : 1)}"/>
                  <inertia ixx="0.01" ixy="0" ixz="0" iyy="0.01" iyz="0" izz="0.01"/>
                </inertial></link>
                """
            );

        return "<robot name=\"chain\"><link "
            + $"name=\"l0\"/>{string.Concat(Enumerable.Range(1, joints).Select(Body))}</robot>";
    }
}
