using System.Runtime.CompilerServices;
using Trimtab.Messages;

namespace Trimtab.Robots;

/// <summary>A URDF's links and joints, checked to be one tree. It is immutable.</summary>
internal sealed class UrdfFile
{
    // Every plan of a scenario asks for its robot, and so does every trial of a sweep.
    private static readonly ConditionalWeakTable<string, UrdfFile> Parsed = [];

    private readonly Dictionary<string, UrdfJoint> jointAbove = [];

    private UrdfFile(string text, string source)
    {
        Text = text;
        Source = source;
        Robot = UrdfXml.Parse(text, source);
        if (Robot.Name != "robot")
            throw Robot.Error($"the file is a <{Robot.Name}>, and a URDF is a <robot>. Export the model as URDF");

        foreach (UrdfElement element in Robot.Children.Where(child => child.Name == "link"))
            Add(new UrdfLink(element));
        foreach (UrdfElement element in Robot.Children.Where(child => child.Name == "joint"))
            Add(new UrdfJoint(element));
        Root = FindRoot();
        JointsFromRoot = OrderFromRoot();
    }

    public string Text { get; }

    /// <summary>The file's name in messages.</summary>
    public string Source { get; }

    public UrdfElement Robot { get; }

    public OrderedDictionary<string, UrdfLink> Links { get; } = [];

    /// <summary>In the order of the file.</summary>
    public OrderedDictionary<string, UrdfJoint> Joints { get; } = [];

    public UrdfLink Root { get; }

    /// <summary>Each joint after the one that carries its parent.</summary>
    public IReadOnlyList<UrdfJoint> JointsFromRoot { get; }

    public static UrdfFile Of(RobotSettings settings)
    {
        if (string.IsNullOrWhiteSpace(settings.Urdf) && settings.Path is null)
            throw new TrimtabException("robot.urdf is missing. Give the robot's URDF.", "robot");

        string source = settings.Path ?? "The URDF";
        if (settings.Path is null && !settings.Urdf.Contains('<'))
        {
            throw new TrimtabException(
                $"RobotSettings.Urdf is {Spelling.Quote(settings.Urdf)}. Give it the file's text, and not its name.",
                UrdfElement.Key
            );
        }

        return Parsed.GetValue(settings.Urdf, text => new UrdfFile(text, source));
    }

    private static TrimtabException Repeated(UrdfElement second, UrdfElement first) =>
        second.Error(
            $"the {second.Name} {Spelling.Quote(second.Text("name"))} is also at line {first.Line}. Rename one"
        );

    private void Add(UrdfLink link)
    {
        if (!Links.TryAdd(link.Name, link))
            throw Repeated(link.Element, Links[link.Name].Element);
    }

    private void Add(UrdfJoint joint)
    {
        if (!Joints.TryAdd(joint.Name, joint))
            throw Repeated(joint.Element, Joints[joint.Name].Element);

        foreach (
            UrdfElement end in new[] { joint.Element.RequiredChild("parent"), joint.Element.RequiredChild("child") }
        )
        {
            string link = end.Text("link");
            if (!Links.ContainsKey(link))
            {
                throw end.Error(
                    $"the joint {Spelling.Quote(joint.Name)} names the link {Spelling.Quote(link)}, which is missing."
                        + $"{Spelling.Suggest(link, Links.Keys)} Add a <link> of that name, or correct the name"
                );
            }
        }

        if (!jointAbove.TryAdd(joint.Child, joint))
        {
            string other = Spelling.Quote(jointAbove[joint.Child].Name);
            throw Loop(joint, $"its child {Spelling.Quote(joint.Child)} is also that of {other}");
        }
    }

    private static TrimtabException Loop(UrdfJoint joint, string sign) =>
        joint.Element.Error(
            $"the joint {Spelling.Quote(joint.Name)} closes a loop: {sign}. Only a tree can be used. "
                + "Remove one joint of the loop, or write the robot as model.equations"
        );

    private UrdfLink FindRoot()
    {
        if (Links.Count == 0)
            throw Robot.Error("the robot has no <link>. Check that this is the whole URDF");

        UrdfLink[] roots = [.. Links.Values.Where(link => !jointAbove.ContainsKey(link.Name))];
        if (roots.Length == 0)
            throw Loop(JointOnLoopAbove(Joints.GetAt(0).Value), "no link is the root");
        if (roots.Length > 1)
        {
            throw roots[1]
                .Element.Error(
                    $"no joint leads to the link {Spelling.Quote(roots[1].Name)}, nor to "
                        + $"{Spelling.Quote(roots[0].Name)}, "
                        + "and a robot has one root. Join them by a joint, or remove one"
                );
        }

        return roots[0];
    }

    private List<UrdfJoint> OrderFromRoot()
    {
        ILookup<string, UrdfJoint> below = Joints.Values.ToLookup(joint => joint.Parent);
        List<UrdfJoint> ordered = [.. below[Root.Name]];
        for (int k = 0; k < ordered.Count; k++)
            ordered.AddRange(below[ordered[k].Child]);
        if (Joints.Values.Except(ordered).FirstOrDefault() is { } stray)
            throw Loop(JointOnLoopAbove(stray), "its links do not lead back to the root");
        return ordered;
    }

    // Going up from a joint that never reaches the root ends by going round a loop.
    private UrdfJoint JointOnLoopAbove(UrdfJoint joint)
    {
        HashSet<UrdfJoint> seen = [];
        while (seen.Add(joint))
            joint = jointAbove[joint.Parent];
        return joint;
    }
}
