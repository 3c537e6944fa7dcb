using Trimtab.Messages;

namespace Trimtab.Robots;

/// <summary>One of the parameters that a URDF gives rise to.</summary>
/// <param name="Name">Such as <c>Ixx3</c> or <c>fv3</c>.</param>
/// <param name="Body">The body, or the joint, that it belongs to.</param>
/// <param name="Term">The term of the joint's torque, or null for one of the body's ten.</param>
/// <param name="Value">The file's value.</param>
/// <param name="Size">How large such a parameter is in this robot. See <see cref="RobotSizes"/>.</param>
internal sealed record RobotParameter(string Name, Body Body, JointTerm? Term, double Value, double Size);

/// <summary>The <c>[robot]</c> section, checked: its bodies and their parameters. It is immutable.</summary>
internal sealed class Robot
{
    // A body that the file leaves empty starts as a ball with this share of its size, which is inside its bounds.
    private const double NextToNothing = 1e-6;

    private Robot(RobotSettings settings)
    {
        Urdf = UrdfFile.Of(settings);
        FromRoot = BodyTree.Build(Urdf, settings.Locked);
        Bodies = [.. FromRoot.OrderBy(body => body.Number)];
        Terms = ReadTerms(settings.Terms);
        Known = [.. settings.Known.Distinct().Select(number => BodyNumbered(number, "robot.known"))];
        IsPhysical = settings.Physical;
        Gravity = ReadVector(settings.Gravity, "robot.gravity", "[0, 0, -9.81]");
        Sizes = new RobotSizes(Bodies);
        Parameters = [.. Bodies.SelectMany(ParametersOf)];
    }

    public UrdfFile Urdf { get; }

    /// <summary>By number.</summary>
    public IReadOnlyList<Body> Bodies { get; }

    /// <summary>The same, each after its parent.</summary>
    public IReadOnlyList<Body> FromRoot { get; }

    public IReadOnlyList<JointTerm> Terms { get; }

    public IReadOnlyList<Body> Known { get; }

    public bool IsPhysical { get; }

    public double[] Gravity { get; }

    public RobotSizes Sizes { get; }

    /// <summary>Body by body: its ten, and then its joint's terms. They are a scenario's first parameters.</summary>
    public IReadOnlyList<RobotParameter> Parameters { get; }

    /// <summary>The scenario's robot, or null if it has none.</summary>
    public static Robot? Of(Scenario scenario) => scenario.Robot is { } settings ? new Robot(settings) : null;

    /// <summary>The name of a term's parameter, without the joint's number.</summary>
    public static string PrefixOf(JointTerm term) =>
        term switch
        {
            JointTerm.Rotor => "Ia",
            JointTerm.Viscous => "fv",
            JointTerm.Coulomb => "fc",
            _ => "bias",
        };

    /// <summary>Three finite numbers.</summary>
    public static double[] ReadVector(IReadOnlyList<double> values, string key, string example) =>
        values.Count == 3
            ? [.. values.Select(value => Guard.Finite(value, key))]
            : throw new TrimtabException($"{key} has {values.Count} numbers. Give x, y and z, as in {example}.", key);

    /// <summary>Where a body's ten parameters stand.</summary>
    public Range PlaceOf(Body body)
    {
        int first = body.Index * (RigidInertia.Count + Terms.Count);
        return first..(first + RigidInertia.Count);
    }

    /// <summary>A joint's range. If the file gives none, it is a whole turn, or as long as the robot's reach.</summary>
    public (double Low, double High) RangeOf(Body body)
    {
        double half = body.Joint.IsPrismatic ? Sizes.Reach / 2 : Math.PI;
        return body.Joint.Range ?? (-half, half);
    }

    /// <summary>The starting estimate of the <see cref="Parameters"/>.</summary>
    public double[] Start()
    {
        double[] start = [.. Parameters.Select(parameter => parameter.Value)];
        foreach (Body body in Bodies.Except(Known).Where(body => IsPhysical && body.Inertia.IsNone))
        {
            double mass = NextToNothing * Sizes.Of(body, parameter: 0);
            double moment = NextToNothing * Sizes.Of(body, parameter: RigidInertia.Count - 1);
            double[] ball = [mass, 0, 0, 0, moment, 0, 0, moment, 0, moment];
            ball.CopyTo(start.AsSpan(PlaceOf(body)));
        }

        return start;
    }

    /// <summary>Some of its parameters for people to read, with many of one body or term as one entry.</summary>
    public IEnumerable<string> Describe(IReadOnlySet<string> names)
    {
        const int MostNamed = 3;
        IEnumerable<string> Entries(IEnumerable<RobotParameter> group, string title)
        {
            string[] chosen = [.. group.Select(parameter => parameter.Name).Where(names.Contains)];
            if (chosen.Length <= MostNamed)
                return chosen;
            return [chosen.Length == group.Count() ? title : $"{title} ({chosen.Length} of {group.Count()})"];
        }

        IEnumerable<string> OfBody(Body body) => Entries(Parameters.Take(PlaceOf(body)), $"body {body.Number}");
        IEnumerable<string> OfTerm(JointTerm term) =>
            Entries(Parameters.Where(parameter => parameter.Term == term), $"the {Keyword.Of(term)} terms");

        return [.. Bodies.SelectMany(OfBody), .. Terms.SelectMany(OfTerm)];
    }

    /// <summary>The body that carries a payload, and the inertia there of a unit of its mass.</summary>
    public (Body Body, RigidInertia Inertia) UnitLoad(PayloadSettings payload)
    {
        double[] position = ReadVector(payload.Position, "plant.payload.position", "[0, 0, 0.1]");
        string link = payload.Link ?? Bodies[^1].Joint.Child;
        string[] moving = [.. Bodies.SelectMany(body => body.Links).Select(part => part.Link.Name)];
        Guard.KnownNames([link], moving, "plant.payload.link", "links that move");
        Body carrier = Bodies.First(body => body.Links.Exists(part => part.Link.Name == link));
        return (
            carrier,
            RigidInertia.UnitMassAt(position).MovedTo(carrier.Links.Find(part => part.Link.Name == link).Pose)
        );
    }

    public Body BodyNumbered(double number, string key) =>
        Bodies.FirstOrDefault(body => body.Number == number)
        ?? throw new TrimtabException(
            $"There is no body {Spelling.Number(number)}. They are numbered from 1 to {Bodies.Count}, "
                + "as the file lists the joints that move.",
            key
        );

    private static JointTerm[] ReadTerms(IReadOnlyList<JointTerm> terms) =>
        terms.All(Enum.IsDefined)
            ? [.. terms.Distinct().Order()]
            : throw new TrimtabException("robot.terms holds no term. Use the members of JointTerm.", "robot.terms");

    private IEnumerable<RobotParameter> ParametersOf(Body body)
    {
        double[] values = body.Inertia.Parameters;
        foreach ((int k, string name) in body.Parameters.Index())
            yield return new(name, body, Term: null, values[k], Sizes.Of(body, k));

        foreach (JointTerm term in Terms)
        {
            double value = term switch
            {
                JointTerm.Viscous => body.Joint.Damping,
                JointTerm.Coulomb => body.Joint.Friction,
                _ => 0,
            };
            yield return new($"{PrefixOf(term)}{body.Number}", body, term, value, Sizes.Of(body, term));
        }
    }
}
