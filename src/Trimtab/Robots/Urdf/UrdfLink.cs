using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Robots;

/// <summary>A &lt;link&gt;. Its visual and collision parts are not looked at.</summary>
internal sealed class UrdfLink
{
    public UrdfLink(UrdfElement element)
    {
        Element = element;
        Name = element.Text("name");
        Inertial = element.Child("inertial");
        Inertia = Inertial is null ? RigidInertia.None : Read(Inertial);
    }

    public UrdfElement Element { get; }

    public string Name { get; }

    public UrdfElement? Inertial { get; }

    /// <summary>In the link's frame.</summary>
    public RigidInertia Inertia { get; }

    private static RigidInertia Read(UrdfElement inertial)
    {
        if (inertial.Children.Find(child => child.Name is not ("origin" or "mass" or "inertia")) is { } unknown)
            throw unknown.Error($"<inertial> holds <{unknown.Name}>. Use only <origin>, <mass> and <inertia>");

        double mass = inertial.RequiredChild("mass").Number("value");
        UrdfElement tensor = inertial.RequiredChild("inertia");
        double[] entries = Array.ConvertAll(RigidInertia.TensorEntries, entry => tensor.Number($"i{entry}"));

        // The tensor is about the centre of mass, in the inertial frame.
        Matrix<double> frame = Poses.Read(inertial.Child("origin"));
        return RigidInertia.Of([mass, 0, 0, 0, .. entries]).MovedTo(frame);
    }
}
