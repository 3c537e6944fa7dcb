namespace Trimtab;

/// <summary>A term that every joint's torque may have, besides those of the rigid bodies.</summary>
public enum JointTerm
{
    /// <summary>The rotor's inertia as the joint feels it: <c>Ia1*q1''</c>.</summary>
    Rotor,

    /// <summary>Viscous friction: <c>fv1*q1'</c>. It starts at the file's damping.</summary>
    Viscous,

    /// <summary>Coulomb friction: <c>fc1*sign(q1')</c>. It starts at the file's friction.</summary>
    Coulomb,

    /// <summary>An offset of the torque: <c>bias1</c>.</summary>
    Bias,
}

/// <summary>
/// The <c>[robot]</c> section, which takes the place of the model's equations and inputs. The joints that move are
/// numbered from 1 as the file lists them, and have the signals <c>q1</c> and <c>tau1</c>, and so on.
/// </summary>
public sealed record RobotSettings
{
    /// <summary>The text of the URDF file.</summary>
    public string Urdf { get; init; } = "";

    /// <summary>The joints that are held at 0, by name.</summary>
    public IReadOnlyList<string> Locked { get; init; } = [];

    /// <summary>The further terms of every joint's torque.</summary>
    public IReadOnlyList<JointTerm> Terms { get; init; } = [];

    /// <summary>A further term of some joints' torques, by input, with parameters of the scenario's own.</summary>
    public OrderedDictionary<string, Formula> Extra { get; init; } = [];

    /// <summary>The bodies, by number, that are as the file says.</summary>
    public IReadOnlyList<int> Known { get; init; } = [];

    /// <summary>Whether each body stays physically possible, and rotor inertia and friction not negative.</summary>
    public bool Physical { get; init; } = true;

    /// <summary>The acceleration of gravity, in the root link's frame.</summary>
    public IReadOnlyList<double> Gravity { get; init; } = [0, 0, -9.81];

    /// <summary>The path that a scenario file gave, which messages cite. Null if the text was given.</summary>
    internal string? Path { get; init; }
}
