using Trimtab.Files;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>Robots that several tests share.</summary>
internal static class Arms
{
    // Of the two-link arm: masses, the first link's length, distances to the centres of mass, and inertias about those.
    public const double M1 = 2,
        M2 = 1.5,
        L1 = 0.5,
        C1 = 0.25,
        C2 = 0.2,
        I1 = 0.045,
        I2 = 0.025;

    /// <summary>The textbook arm in a vertical plane, with angles from the horizontal.</summary>
    public const string TwoLinks = """
        <?xml version="1.0"?>
        <robot name="two links">
          <link name="base"/>
          <joint name="shoulder" type="revolute">
            <parent link="base"/>
            <child link="upper"/>
            <axis xyz="0 -1 0"/>
            <limit lower="-3" upper="3" effort="80" velocity="5"/>
            <dynamics damping="0.4" friction="0.2"/>
          </joint>
          <link name="upper">
            <inertial>
              <origin xyz="0.25 0 0"/>
              <mass value="2"/>
              <inertia ixx="0.01" ixy="0" ixz="0" iyy="0.045" iyz="0" izz="0.045"/>
            </inertial>
          </link>
          <joint name="elbow" type="continuous">
            <parent link="upper"/>
            <child link="fore"/>
            <origin xyz="0.5 0 0"/>
            <axis xyz="0 -1 0"/>
          </joint>
          <link name="fore">
            <visual><geometry><mesh filename="package://nowhere/fore.stl"/></geometry></visual>
            <inertial>
              <origin xyz="0.2 0 0"/>
              <mass value="1.5"/>
              <inertia ixx="0.005" ixy="0" ixz="0" iyy="0.025" iyz="0" izz="0.025"/>
            </inertial>
          </link>
        </robot>
        """;

    private const string Loop = """
        law.gain = "auto"
        controller = { gain = [20, 6], lambda = 6, sample_time = 0.002 }
        reference = { q1 = "0.8*sin(t) + 0.2*sin(3.1*t)", q2 = "0.9*sin(1.7*t) + 0.2*sin(4.3*t)" }
        simulation = { duration = 10, method = "rk4" }
        robot.physical = true
        """;

    public static string ExamplePath => Repository.PathOf("examples/robot-arm.toml");

    public static Scenario Example(params string[] set) => ScenarioFile.Load(ExamplePath, set).Scenario;

    /// <summary>The two-link arm in a loop.</summary>
    public static Scenario Small(params string[] set) => Cases.Parse(Loop, set).WithUrdf(TwoLinks);

    /// <summary>A robot under the given keys alone.</summary>
    public static Scenario Bare(string urdf, params string[] set) =>
        Cases.Parse("robot.physical = true", set).WithUrdf(urdf);

    public static Scenario WithUrdf(this Scenario scenario, string urdf) =>
        scenario with
        {
            Robot = scenario.Robot with { Urdf = urdf },
        };

    /// <summary>Lagrange's equations of the two-link arm, with a point mass at the end of a forearm of 0.4 m.</summary>
    public static double[] TwoLinkTorques(double[] q, double[] v, double[] a, double load = 0)
    {
        double moment2 = (M2 * C2) + (load * 0.4);
        double inertia2 = I2 + (M2 * C2 * C2) + (load * 0.16);
        double inertia1 = I1 + (M1 * C1 * C1) + ((M2 + load) * L1 * L1);
        double cosine = L1 * moment2 * Math.Cos(q[1]);
        double sine = L1 * moment2 * Math.Sin(q[1]);
        double weight2 = 9.81 * moment2 * Math.Cos(q[0] + q[1]);
        return
        [
            ((inertia1 + inertia2 + (2 * cosine)) * a[0])
                + ((inertia2 + cosine) * a[1])
                - (sine * v[1] * ((2 * v[0]) + v[1]))
                + (9.81 * ((M1 * C1) + ((M2 + load) * L1)) * Math.Cos(q[0]))
                + weight2,
            ((inertia2 + cosine) * a[0]) + (inertia2 * a[1]) + (sine * v[0] * v[0]) + weight2,
        ];
    }

    /// <summary>
    /// Torques from q, q̇ and q̈ in one array. On its reference, the controller commands exactly those.
    /// </summary>
    public static Func<double[], double[]> InverseDynamics(Scenario scenario)
    {
        IReadOnlyList<string> inputs = Trimtab.Models.Model.From(scenario).Inputs;
        var open = (double.NegativeInfinity, double.PositiveInfinity);
        Controller controller = ControllerDesign
            .From(
                scenario with
                {
                    Law = new() { Kind = LawKind.Fixed },
                    Reference = [],
                    Controller = new()
                    {
                        Gain = 1,
                        Lambda = 1,
                        Limits = new(inputs.Select(input => KeyValuePair.Create(input, open))),
                    },
                }
            )
            .CreateController();
        return motion =>
        {
            var torques = new double[inputs.Count];
            controller.Reset();
            Assert.Equal(StepStatus.Ok, controller.Step(0, motion.AsSpan(0, 2 * inputs.Count), motion, [], torques));
            return torques;
        };
    }

    public static IEnumerable<double[]> RandomMotions(int joints, int count = 20)
    {
        var random = new Random(joints);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => Enumerable.Range(0, 3 * joints).Select(_ => (4 * random.NextDouble()) - 2).ToArray()),
        ];
    }

    /// <summary>
    /// How far a body is from impossible, by the textbook's test: the least of its mass, and of what two principal
    /// moments about its centre have over the third.
    /// </summary>
    public static double Margin(Func<string, double> valueOf, int body)
    {
        double Value(string name) => valueOf($"{name}{body}");
        double m = Value("m");
        double[] h = [Value("mx"), Value("my"), Value("mz")];
        double About(int i, int j) => Value($"I{"xyz"[Math.Min(i, j)]}{"xyz"[Math.Max(i, j)]}");
        var central = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(3, 3, (i, j) =>
            About(i, j) - (((i == j ? h.Sum(part => part * part) : 0) - (h[i] * h[j])) / m)
        );
        double[] moments =
        [
            .. central
                .Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric)
                .EigenValues.Select(value => value.Real)
                .Order(),
        ];
        return Math.Min(m, moments[0] + moments[1] - moments[2]);
    }
}
