using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using MathNet.Numerics.LinearAlgebra;
using Trimtab.Messages;

namespace Trimtab.Robots;

/// <summary>Writes parameters into a robot's URDF. All else in the text stays as it is, to the letter.</summary>
internal sealed partial class UrdfWriter
{
    private readonly Robot robot;
    private readonly string text;
    private readonly List<Edit> edits = [];

    private UrdfWriter(Robot robot)
    {
        this.robot = robot;
        text = robot.Urdf.Text;
    }

    private string NewLine => text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";

    /// <summary>The text with the inertias and frictions of θ.</summary>
    /// <exception cref="TrimtabException">A body has no mass, and so no centre.</exception>
    public static string Write(Robot robot, double[] theta)
    {
        var writer = new UrdfWriter(robot);
        writer.DeclareUtf8();
        foreach (Body body in robot.Bodies)
        {
            if (!robot.Known.Contains(body))
                writer.ReplaceInertia(body, theta[robot.PlaceOf(body)]);
            writer.ReplaceFriction(body, theta);
        }

        return writer.Edited();
    }

    /// <summary>What the written file cannot hold, or loses.</summary>
    /// <param name="robot">The robot.</param>
    /// <param name="others">The parameters that are not the robot's own.</param>
    public static IEnumerable<string> Warnings(Robot robot, IEnumerable<string> others)
    {
        IEnumerable<JointTerm> homeless = robot.Terms.Where(term => term is JointTerm.Rotor or JointTerm.Bias);
        string[] leftOut = [.. homeless.Select(term => $"the {Keyword.Of(term)} terms"), .. others];
        if (leftOut.Length > 0)
        {
            yield return $"A URDF has no place for {Spelling.List(leftOut)}, so the written one predicts the torques "
                + "without them. Give them again under [parameters], or as your simulator takes them.";
        }

        HashSet<string> merged =
        [
            .. robot.Bodies.Except(robot.Known).SelectMany(body => body.Links.Skip(1)).Select(part => part.Link.Name),
        ];
        string[] locked =
        [
            .. robot
                .Urdf.Joints.Values.Where(joint => joint.Type != "fixed" && merged.Contains(joint.Child))
                .Select(joint => joint.Name),
        ];
        if (locked.Length > 0)
        {
            yield return $"The links beyond the locked joints {Spelling.List(locked)} have no inertia in the written "
                + "URDF: it is in the link that carries them. Keep those joints locked, or make them fixed.";
        }
    }

    private static string Number(double value) => (value + 0).ToString("R", CultureInfo.InvariantCulture);

    [GeneratedRegex("""\A\s*<\?xml[^>]*?encoding\s*=\s*["'](?!utf-8["'])([^"']*)""", RegexOptions.IgnoreCase)]
    private static partial Regex OtherEncoding();

    // The file is written as UTF-8, whatever it was read as.
    private void DeclareUtf8()
    {
        if (OtherEncoding().Match(text) is { Success: true, Groups: [_, var name] })
            edits.Add(new(name.Index, name.Index + name.Length, "utf-8"));
    }

    private void ReplaceInertia(Body body, double[] parameters)
    {
        UrdfLink moving = body.Links[0].Link;
        string[] lines = InertialLines(body, parameters);
        if (moving.Inertial is { } old)
        {
            string separator = IndentOf(old) is { } indent ? NewLine + indent : "";
            edits.Add(new(old.Start, old.End, string.Join(separator, lines)));
        }
        else
        {
            Insert(moving.Element, lines);
        }

        foreach (UrdfElement inertial in body.Links.Skip(1).Select(part => part.Link.Inertial).OfType<UrdfElement>())
            Remove(inertial);
    }

    private static string[] InertialLines(Body body, double[] parameters)
    {
        double mass = parameters[0];
        if (!(mass > 0))
        {
            throw new TrimtabException(
                $"m{body.Number} is {Spelling.Number(mass)}, and a URDF needs a mass above 0. "
                    + "Set robot.physical = true, or bound the mass.",
                "robot.physical"
            );
        }

        // A URDF has the tensor about the centre of mass.
        double[] centre = Array.ConvertAll(parameters[1..4], moment => moment / mass);
        Matrix<double> toCentre = Poses.Identity;
        toCentre.SetColumn(3, [.. centre.Select(part => -part), 1]);
        double[] tensor = RigidInertia.Of(parameters).MovedTo(toCentre).Parameters[4..];
        IEnumerable<string> entries = RigidInertia.TensorEntries.Zip(tensor, (name, value) =>
            $"i{name}=\"{Number(value)}\""
        );
        return
        [
            "<inertial>",
            $"  <origin xyz=\"{string.Join(' ', centre.Select(Number))}\" rpy=\"0 0 0\"/>",
            $"  <mass value=\"{Number(mass)}\"/>",
            $"  <inertia {string.Join(' ', entries)}/>",
            "</inertial>",
        ];
    }

    private void ReplaceFriction(Body body, double[] theta)
    {
        UrdfElement? dynamics = body.Joint.Element.Child("dynamics");
        string added = "";
        foreach ((int j, RobotParameter parameter) in robot.Parameters.Index())
        {
            if (parameter.Body != body || parameter.Term is not (JointTerm.Viscous or JointTerm.Coulomb))
                continue;

            string name = parameter.Term == JointTerm.Viscous ? "damping" : "friction";
            if (dynamics?.Attributes.GetValueOrDefault(name) is { Place: var place })
                edits.Add(new(place.Start.Value, place.End.Value, Number(theta[j])));
            else
                added += $" {name}=\"{Number(theta[j])}\"";
        }

        if (added.Length == 0)
            return;

        if (dynamics is null)
        {
            Insert(body.Joint.Element, [$"<dynamics{added}/>"]);
            return;
        }

        int afterName = dynamics.Start + 1 + dynamics.Name.Length;
        edits.Add(new(afterName, afterName, added));
    }

    // As the element's first child.
    private void Insert(UrdfElement parent, string[] lines)
    {
        string margin = IndentOf(parent) is { } indent ? NewLine + indent : "";
        string content = string.Concat(lines.Select(line => $"{margin}  {line}"));
        bool closesItself = parent.End == parent.ContentStart;
        edits.Add(
            closesItself
                ? new(parent.End - "/>".Length, parent.End, $">{content}{margin}</{parent.Name}>")
                : new(parent.ContentStart, parent.ContentStart, content)
        );
    }

    // With its line, if it has that to itself.
    private void Remove(UrdfElement element)
    {
        ReadOnlySpan<char> after = text.AsSpan(element.End).TrimStart(" \t");
        if (IndentOf(element) is { } indent && after.StartsWith(NewLine, StringComparison.Ordinal))
            edits.Add(new(element.Start - indent.Length, text.Length - after.Length + NewLine.Length, ""));
        else
            edits.Add(new(element.Start, element.End, ""));
    }

    // Null if something else stands before the element on its line.
    private string? IndentOf(UrdfElement element)
    {
        ReadOnlySpan<char> before = text.AsSpan(0, element.Start).TrimEnd(" \t");
        return before.EndsWith('\n') ? text[before.Length..element.Start] : null;
    }

    private string Edited()
    {
        var result = new StringBuilder();
        int copied = 0;
        foreach (Edit edit in edits.OrderBy(edit => edit.Start))
        {
            result.Append(text, copied, edit.Start - copied).Append(edit.Text);
            copied = edit.End;
        }

        return result.Append(text, copied, text.Length - copied).ToString();
    }

    private sealed record Edit(int Start, int End, string Text);
}
