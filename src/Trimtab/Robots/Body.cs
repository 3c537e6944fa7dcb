using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Robots;

/// <summary>A joint's child, with all that is fixed to it. Its frame is that link's.</summary>
/// <param name="Number">Its number and its joint's, from 1.</param>
/// <param name="Joint">The joint that moves it.</param>
/// <param name="Parent">The body that carries the joint, or null for the base.</param>
/// <param name="Origin">Its frame in the parent's, with the joint at 0.</param>
internal sealed record Body(int Number, UrdfJoint Joint, Body? Parent, Matrix<double> Origin)
{
    /// <summary>Its links, each with its pose in the body's frame. The joint's child comes first.</summary>
    public List<(UrdfLink Link, Matrix<double> Pose)> Links { get; } = [];

    /// <summary>Its place among the bodies.</summary>
    public int Index => Number - 1;

    public string Position => $"q{Number}";

    public string Torque => $"tau{Number}";

    /// <summary>As the file has it.</summary>
    public RigidInertia Inertia =>
        Links.Aggregate(RigidInertia.None, (sum, part) => sum + part.Link.Inertia.MovedTo(part.Pose));

    /// <summary>The names of its ten parameters.</summary>
    public IEnumerable<string> Parameters => RigidInertia.Names.Select(name => $"{name}{Number}");

    /// <summary>This body, its parent, and so on down to the base.</summary>
    public IEnumerable<Body> Chain
    {
        get
        {
            for (Body? body = this; body is not null; body = body.Parent)
                yield return body;
        }
    }

    public bool Equals(Body? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Number;
}
