using Trimtab.Constraints;
using Trimtab.Robots;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>Reading a URDF, refusing one, and writing one back.</summary>
public sealed class UrdfTests : IDisposable
{
    private const string Tool = """
          <joint name="mount" type="fixed">
            <parent link="fore"/>
            <child link="tool"/>
            <origin xyz="0.4 0 0" rpy="0 0 1.5707963267948966"/>
          </joint>
          <link name="tool">
            <inertial>
              <origin xyz="0.1 0 0"/>
              <mass value="2"/>
              <inertia ixx="0.01" ixy="0" ixz="0" iyy="0.02" iyz="0" izz="0.03"/>
            </inertial>
          </link>
        </robot>
        """;

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("\"continuous\"", "\"floating\"", 18, "is floating", "robot.locked")]
    [InlineData("\"continuous\"", "\"planar\"", 18, "is planar", "robot.locked")]
    [InlineData("\"continuous\"", "\"continous\"", 18, "Did you mean 'continuous'?", "Make it")]
    [InlineData("<origin xyz=\"0.5 0 0\"/>", "<mimic joint=\"shoulder\"/>", 21, "is a mimic", "robot.locked")]
    [InlineData("<child link=\"fore\"/>", "<child link=\"upper\"/>", 18, "closes a loop", "Remove one joint")]
    [InlineData("<parent link=\"base\"/>", "<parent link=\"fore\"/>", 4, "closes a loop", "Remove one joint")]
    [InlineData("<child link=\"fore\"/>", "<child link=\"fora\"/>", 20, "which is missing", "Did you mean 'fore'?")]
    [InlineData("<link name=\"base\"/>", "<link name=\"base\"/><link name=\"spare\"/>", 3, "one root", "Join them")]
    [InlineData("<link name=\"base\"/>", "<link name=\"fore\"/>", 24, "also at line 3", "Rename")]
    [InlineData("<link name=\"base\"/>", "<xacro:include filename=\"a\"/>", 3, "xacro file", "xacro robot.urdf.xacro")]
    [InlineData("value=\"1.5\"", "value=\"${mass}\"", 28, "xacro file", "Expand it")]
    [InlineData("<robot ", "<!DOCTYPE robot [<!ENTITY m SYSTEM \"m.txt\">]><robot ", 2, "DTD", "Remove it")]
    [InlineData("value=\"1.5\"", "value=\"1,5\"", 28, "\"1,5\"", "a point for decimals")]
    [InlineData("value=\"1.5\"", "value=\"nan\"", 28, "\"nan\"", "one finite number")]
    [InlineData("value=\"1.5\"", "value=\"1e999\"", 28, "\"1e999\"", "one finite number")]
    [InlineData("xyz=\"0.5 0 0\"", "xyz=\"0.5 0\"", 21, "\"0.5 0\"", "3 finite numbers")]
    [InlineData("xyz=\"0.5 0 0\"", "xzy=\"0.5 0 0\"", 21, "\"xzy\"", "Use only xyz")]
    [InlineData("<origin xyz=\"0.5 0 0\"/>", "<orign xyz=\"0.5 0 0\"/>", 21, "<orign>", "<origin>")]
    [InlineData("ixx=\"0.005\" ", "", 29, "no attribute 'ixx'", "Give it")]
    [InlineData("<mass value=\"1.5\"/>", "", 26, "no <mass>", "Add one")]
    [InlineData("<origin xyz=\"0.5 0 0\"/>", "<axis xyz=\"1 0 0\"/>", 22, "second <axis>", "Keep one")]
    [InlineData("effort=\"80\"", "effort=\"-80\"", 8, "effort is -80", "0 for none")]
    [InlineData("</robot>", "", 32, "not well-formed", "Mend it")]
    public void A_wrong_file_is_refused_with_its_line_and_the_remedy(
        string old,
        string written,
        int line,
        string cause,
        string remedy
    )
    {
        files.Write("arm.urdf", Arms.TwoLinks.Replace(old, written, StringComparison.Ordinal));

        Workspace
            .Run("check", files.Write("arm.toml", "[robot]\nurdf = \"arm.urdf\"\n"))
            .Refused($"arm.urdf, line {line}:", cause, remedy);
    }

    [Theory]
    [InlineData("robot.locked=[\"elbo\"]", "Did you mean 'elbow'?")]
    [InlineData("robot.locked=[\"elbow\", \"shoulder\"]", "no joint moves")]
    [InlineData("robot.known=[3]", "no body 3")]
    [InlineData("robot.gravity=[0, -9.81]", "Give x, y and z")]
    [InlineData("robot.extra.tau3=1", "tau1, tau2")]
    [InlineData("robot.extra.tau1=\"m1*m2\"", "not affine")]
    [InlineData("robot.extra.tau1=\"m1*tau2\"", "uses tau2")]
    [InlineData("robot.extra.tau1=\"m1*q2''\"", "Give tau2 the term q1''")]
    [InlineData("robot.extra.tau1=\"q2*q1''\"", "constant factor")]
    [InlineData("model.equations=[\"x' = m1\"]", "takes the place of model.equations")]
    [InlineData("model.constraints=[\"same(1)\"]", "as in same(2, 3)")]
    [InlineData("model.constraints=[\"m2 <= -1\"]", "conflict: \"m2 <= -1\", \"robot.physical\"")]
    [InlineData("model.constraints=[\"Ixx2 = 0\"]", "strictly inside")]
    [InlineData("controller.kind=l1", "takes the tracking controller")]
    [InlineData("plant.payload={ mass = 1, link = \"base\" }", "links that move")]
    [InlineData("plant.payload.mass=-1", "0 or above")]
    public void So_is_a_wrong_key(string key, string piece) =>
        Assert.Contains(piece, Assert.Throws<TrimtabException>(() => Simulator.From(Arms.Small(key))).Message);

    [Fact]
    public void A_missing_file_is_named_with_the_key_and_a_name_is_not_taken_for_the_text()
    {
        Workspace
            .Run("check", files.Write("arm.toml", "[robot]\nurdf = \"arm.urdf\"\n"))
            .Refused("arm.toml", "no such file", "scenario's own folder");
        Assert.Contains("text", Assert.Throws<TrimtabException>(() => Fitter.From(Arms.Bare("arm.urdf"))).Message);
    }

    [Theory]
    [InlineData("fixed")]
    [InlineData("floating", "robot.locked=[\"mount\"]")]
    [InlineData("prismatic", "robot.locked=[\"mount\"]")]
    public void A_fixed_or_locked_link_is_merged_by_the_parallel_axis_theorem(string type, params string[] set)
    {
        // The tool's centre is at (0.4, 0.1, 0) in the forearm's frame, and its x and y axes are exchanged there.
        double[] expected =
        [
            3.5,
            0.3 + 0.8,
            0.2,
            0,
            0.005 + 0.02 + (2 * 0.01),
            -2 * 0.04,
            0,
            0.085 + 0.01 + (2 * 0.16),
            0,
            0.085 + 0.03 + (2 * 0.17),
        ];

        Near.Equal(
            expected,
            Start(WithTool().Replace("\"fixed\"", $"\"{type}\"", StringComparison.Ordinal), set).AsSpan(10),
            1e-15
        );
    }

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("<?xml", "\uFEFF\n  <?xml")]
    [InlineData("xyz=\"0.5 0 0\"", "xyz = ' +5E-1\t0.\n-.0 ' quat_xyzw='0 0 0 2'")]
    [InlineData("0 -1 0", "0 -7 0")]
    [InlineData(
        "</robot>",
        "<gazebo><sensor:camera/></gazebo><transmission><joint name='elbow'/></transmission></robot>"
    )]
    [InlineData("<origin xyz=\"0.2 0 0\"/>", "<origin xyz='0.2 0 0' quat_xyzw='1 0 0 1'/>")]
    public void Other_spellings_are_the_same_robot(string old, string written)
    {
        var torques = Arms.InverseDynamics(Arms.Bare(Arms.TwoLinks.Replace(old, written, StringComparison.Ordinal)));

        foreach (double[] motion in Arms.RandomMotions(2, count: 3))
            Near.Equal(Arms.TwoLinkTorques(motion[..2], motion[2..4], motion[4..]), torques(motion), 1e-13);
    }

    [Fact]
    public void An_impossible_body_starts_at_the_nearest_possible_one_and_the_others_stay()
    {
        // With the centre at the origin, the nearest point with Ixx + Iyy = Izz shares the excess of 0.03 equally.
        string urdf = Arms
            .TwoLinks.Replace("0.2 0 0", "0 0 0", StringComparison.Ordinal)
            .Replace("izz=\"0.025\"", "izz=\"0.06\"", StringComparison.Ordinal);
        var constraints = ConstraintSet.From(Arms.Bare(urdf));

        Near.Equal([1.5, 0, 0, 0, 0.015, 0, 0, 0.035, 0, 0.05], constraints.Start.AsSpan(10), 1e-7);
        Assert.Equal(Start(Arms.TwoLinks)[..10], constraints.Start[..10]);
        Assert.Contains("body 2 (\"fore\")", Assert.Single(constraints.Warnings));
        Assert.Equal(0.06, Start(urdf, "robot.physical=false")[^1], 1e-15);
    }

    [Fact]
    public void A_link_with_no_inertia_starts_just_inside_with_a_warning()
    {
        var constraints = ConstraintSet.From(Arms.Bare(WithoutInertial()));

        Assert.InRange(
            Arms.Margin(name => constraints.Start[constraints.Names.ToList().IndexOf(name)], 1),
            1e-15,
            1e-6
        );
        Assert.Contains("no inertia to body 1 (\"upper\")", Assert.Single(constraints.Warnings));
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public void Writing_changes_the_inertial_and_friction_values_and_nothing_else(string newLine)
    {
        string original = WithTool()
            .Replace("<link name=\"base\"/>", "<link name=\"base\"/> <!-- µ &amp; -->", StringComparison.Ordinal)
            .ReplaceLineEndings(newLine);
        const string Terms = "robot.terms=[\"viscous\", \"coulomb\"]";
        double[] theta = [.. Start(original, Terms).Select((value, j) => j % 12 < 10 ? 1.25 * value : j)];

        string written = UrdfWriter.Write(Robot.Of(Arms.Bare(original, Terms)), theta);

        Near.Equal(theta, Start(written, Terms), 1e-14);
        string[] Rest(string text) =>
            [
                .. text.Split(newLine)
                    .Where(line =>
                        !line.Contains("inertia", StringComparison.Ordinal)
                        && !line.StartsWith("      <", StringComparison.Ordinal)
                        && !line.Contains("<dynamics", StringComparison.Ordinal)
                    ),
            ];
        Assert.Equal(Rest(original), Rest(written));
        Assert.Contains($"<link name=\"tool\">{newLine}  </link>", written);
    }

    [Fact]
    public void Writing_fills_an_empty_link_and_leaves_a_known_body_alone()
    {
        string original = WithoutInertial()
            .Replace("version=\"1.0\"", "version=\"1.0\" encoding=\"ISO-8859-1\"", StringComparison.Ordinal);
        double[] theta = Start(Arms.TwoLinks);

        string written = UrdfWriter.Write(Robot.Of(Arms.Bare(original, "robot.known=[2]")), theta);

        Near.Equal(theta, Start(written), 1e-15);
        Assert.EndsWith(original[original.IndexOf("<joint name=\"elbow\"", StringComparison.Ordinal)..], written);
        Assert.StartsWith("<?xml version=\"1.0\" encoding=\"utf-8\"?>", written);
    }

    private static string WithTool() => Arms.TwoLinks.Replace("</robot>", Tool, StringComparison.Ordinal);

    private static string WithoutInertial()
    {
        int first = Arms.TwoLinks.IndexOf("<link name=\"upper\">", StringComparison.Ordinal);
        int end = Arms.TwoLinks.IndexOf("</link>", first, StringComparison.Ordinal) + "</link>".Length;
        return $"{Arms.TwoLinks[..first]}<link name=\"upper\"/>{Arms.TwoLinks[end..]}";
    }

    private static double[] Start(string urdf, params string[] set) => ConstraintSet.From(Arms.Bare(urdf, set)).Start;
}
