using Trimtab.Models;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>The recursion against Lagrange's equations and against MuJoCo.</summary>
public sealed class RobotDynamicsTests : IDisposable
{
    private readonly Toolbox tools = new();

    public void Dispose() => tools.Dispose();

    [Fact]
    public void Two_links_have_the_textbook_torques_and_the_files_friction()
    {
        var torques = Arms.InverseDynamics(Arms.Bare(Arms.TwoLinks, "robot.terms=[\"coulomb\", \"viscous\"]"));

        foreach (double[] motion in Arms.RandomMotions(2))
        {
            double[] expected = Arms.TwoLinkTorques(motion[..2], motion[2..4], motion[4..]);
            expected[0] += (0.4 * motion[2]) + (0.2 * Math.Sign(motion[2]));
            Near.Equal(expected, torques(motion), 1e-13);
        }
    }

    [Fact]
    public void Rotors_offsets_extra_terms_and_gravity_enter_as_they_are_written()
    {
        Scenario scenario = Arms.Bare(
            Arms.TwoLinks,
            "robot.terms=[\"rotor\", \"bias\"]",
            "robot.gravity=[0, 9.81, 0]",
            "robot.extra.tau2=\"k*q2 + 0.5\"",
            "parameters={ k = 3, Ia1 = 0.2, bias2 = -1 }"
        );

        // Gravity is along the axes, and the arm is at rest with its elbow square.
        double inertia2 = Arms.I2 + (Arms.M2 * Arms.C2 * Arms.C2);
        double inertia = Arms.I1 + (Arms.M1 * Arms.C1 * Arms.C1) + (Arms.M2 * Arms.L1 * Arms.L1) + inertia2;
        Near.Equal(
            [inertia + 0.2, inertia2 + (1.5 * Math.PI) - 0.5],
            Arms.InverseDynamics(scenario)([1, Math.PI / 2, 0, 0, 1, 0]),
            1e-13
        );
    }

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void Random_trees_agree_with_MuJoCo(int seed)
    {
        string urdf = RandomTree.Urdf(seed);
        Scenario scenario = Arms.Bare(urdf, "robot.terms=[\"viscous\"]");

        AssertAgree(urdf, scenario, 1e-9);
    }

    [SkippableTheory]
    [InlineData("panda.urdf", 43, "panda_finger_joint1", "panda_finger_joint2")]
    [InlineData("ur5.urdf", 36)]
    public void Real_arms_agree_with_MuJoCo_and_have_KDLs_number_of_base_parameters(
        string name,
        int count,
        params string[] locked
    )
    {
        string urdf = File.ReadAllText(Repository.MeasuredLog(name));
        var scenario = new Scenario
        {
            Robot = new() { Urdf = urdf, Locked = locked },
        };

        Assert.Equal(count, Model.From(scenario).Robot.Regressor.Base.Count);
        AssertAgree(
            urdf.Replace("\"prismatic\"", "\"fixed\"", StringComparison.Ordinal),
            scenario with
            {
                Robot = scenario.Robot with { Terms = [JointTerm.Viscous] },
            },
            1e-6
        );
    }

    // In the plane: the second link's inertia and two first moments, and the same for the first with m2 regrouped.
    [Theory]
    [InlineData(6)]
    [InlineData(3, "robot.known=[1]", "model.constraints=[\"m2 = 1.5\"]")]
    [InlineData(4, "model.constraints=[\"same(1, 2)\"]")]
    [InlineData(11, "robot.terms=[\"rotor\", \"viscous\", \"bias\"]")]
    public void The_base_parameters_are_counted_under_the_equalities(int count, params string[] set)
    {
        tools.Write("arm.urdf", Arms.TwoLinks);
        string scenario = tools.Write("arm.toml", "[robot]\nurdf = \"arm.urdf\"\n");

        var json = Workspace
            .Run(["check", scenario, "--json", .. set.SelectMany(key => new[] { "--set", key })])
            .Succeeded()
            .Json;

        Assert.Equal(count, json.GetProperty("base_parameters").GetInt32());
    }

    [Fact]
    public void The_gradient_step_grows_in_step_with_the_joints()
    {
        static int Instructions(int joints)
        {
            string Part(int i) =>
                $"<joint name='j{i}' type='continuous'><parent link='l{i - 1}'/><child link='l{i}'/><origin "
                + "xyz='0.1 0.2 0.3' rpy='1 2 3'/></joint>"
                + $"<link name='l{i}'><inertial><mass value='1'/><inertia ixx='1' iyy='1' izz='1' ixy='0' "
                + "ixz='0' iyz='0'/></inertial></link>";
            string urdf = $"<robot><link name='l0'/>{string.Concat(Enumerable.Range(1, joints).Select(Part))}</robot>";
            int count = 0;
            _ = new ControllerDesign(
                Trimtab.Control.ControlPlan.From(
                    Arms.Bare(urdf, "controller={ gain = 1, lambda = 1 }"),
                    isContinuous: false
                ),
                backEnd: kernel =>
                {
                    count = kernel.Instructions;
                    return Trimtab.Backends.Interpreter.Prepare(kernel);
                }
            );
            return count;
        }

        Assert.InRange((double)Instructions(16) / Instructions(8), 1.5, 2.2);
    }

    private void AssertAgree(string urdf, Scenario scenario, double tolerance)
    {
        var expected = Mujoco.InverseDynamics(tools, urdf);
        var actual = Arms.InverseDynamics(scenario);
        foreach (double[] motion in Arms.RandomMotions(Model.From(scenario).Inputs.Count))
            Near.Equal(expected(motion), actual(motion), tolerance);
    }
}
