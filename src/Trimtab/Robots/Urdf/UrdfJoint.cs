using MathNet.Numerics.LinearAlgebra;
using Trimtab.Messages;

namespace Trimtab.Robots;

/// <summary>A &lt;joint&gt;.</summary>
internal sealed class UrdfJoint
{
    private static readonly string[] Types = ["revolute", "continuous", "prismatic", "fixed", "floating", "planar"];

    public UrdfJoint(UrdfElement element)
    {
        Element = element;
        Name = element.Text("name");
        Type = element.Text("type");
        if (!Types.Contains(Type))
        {
            throw element.Error(
                $"the joint {Spelling.Quote(Name)} has the type {Spelling.Quote(Type)}."
                    + $"{Spelling.Suggest(Type, Types)} Make it revolute, continuous, prismatic or fixed"
            );
        }

        Parent = element.RequiredChild("parent").Text("link");
        Child = element.RequiredChild("child").Text("link");
        Origin = Poses.Read(element.Child("origin"));
        if (Type is "fixed" or "floating" or "planar")
            return;

        Axis = ReadAxis(element.Child("axis"));
        UrdfElement? dynamics = element.Child("dynamics");
        Damping = dynamics?.Number("damping", 0) ?? 0;
        Friction = dynamics?.Number("friction", 0) ?? 0;
        if (element.Child("limit") is { } limit)
            ReadLimits(limit);
    }

    public UrdfElement Element { get; }

    public string Name { get; }

    public string Type { get; }

    public string Parent { get; }

    public string Child { get; }

    /// <summary>The child's frame in the parent's, with the joint at 0.</summary>
    public Matrix<double> Origin { get; }

    /// <summary>A unit vector in the child's frame.</summary>
    public double[] Axis { get; } = [1, 0, 0];

    public bool IsPrismatic => Type == "prismatic";

    public double Damping { get; }

    public double Friction { get; }

    /// <summary>The greatest torque or force, or null if the file gives none.</summary>
    public double? Effort { get; private set; }

    /// <summary>The greatest speed, or null if the file gives none.</summary>
    public double? Speed { get; private set; }

    /// <summary>The range of motion, or null if the file gives none.</summary>
    public (double Low, double High)? Range { get; private set; }

    private static double[] ReadAxis(UrdfElement? element)
    {
        element?.Allow("xyz");
        double[] axis = element?.Vector("xyz", [1, 0, 0]) ?? [1, 0, 0];
        double length = Math.Sqrt(axis.Sum(part => part * part));
        if (length == 0)
            throw element!.Error("the axis has no direction. Give it one, such as xyz=\"0 0 1\"");
        return Array.ConvertAll(axis, part => part / length);
    }

    // CAD exporters write 0 for a limit that was not filled in.
    private static double? ReadLimit(UrdfElement limit, string attribute)
    {
        double value = limit.Number(attribute, 0);
        if (value < 0)
            throw limit.Error($"{attribute} is {Spelling.Number(value)}. Give the limit's size, or 0 for none");
        return value > 0 ? value : null;
    }

    private void ReadLimits(UrdfElement limit)
    {
        Effort = ReadLimit(limit, "effort");
        Speed = ReadLimit(limit, "velocity");
        double low = limit.Number("lower", 0);
        double high = limit.Number("upper", 0);
        if (low < high && Type != "continuous")
            Range = (low, high);
    }
}
