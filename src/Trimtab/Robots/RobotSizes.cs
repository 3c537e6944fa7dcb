namespace Trimtab.Robots;

/// <summary>
/// How large each kind of parameter is in a robot, from its masses and lengths. Distances between sets of parameters
/// are measured in these sizes, so that a kilogram does not count as much as a kilogram metre squared.
/// </summary>
internal sealed class RobotSizes
{
    // A file may give a body next to no mass or extent, so none counts as under these shares of the mean mass and of
    // the robot's reach. Nor does a joint count as under the first of them of the largest.
    private const double LeastShare = 0.1;
    private const double LeastShareOfReach = 0.05;

    // An acceleration in m/s² and a speed in rad/s or m/s at which a robot is taken to work.
    private const double Acceleration = 10;
    private const double Speed = 1;

    private readonly IReadOnlyList<Body> bodies;
    private readonly double[] masses;
    private readonly double[] radii;
    private readonly double[] jointInertias;
    private readonly double[] jointTorques;

    public RobotSizes(IReadOnlyList<Body> bodies)
    {
        this.bodies = bodies;
        RigidInertia[] inertias = [.. bodies.Select(body => body.Inertia)];
        double[] ownRadii = Array.ConvertAll(inertias, RadiusOfGyration);
        double meanMass = OrOne(inertias.Average(inertia => Math.Abs(inertia.Mass)));
        Reach = OrOne(bodies.Max(body => Distance(body.Chain.Last(), body) + ownRadii[body.Index]));
        masses = Array.ConvertAll(inertias, inertia => Math.Max(Math.Abs(inertia.Mass), LeastShare * meanMass));
        radii = Array.ConvertAll(ownRadii, radius => Math.Max(radius, LeastShareOfReach * Reach));
        jointInertias = Floored([.. bodies.Select(body => Moment(body, power: 2))]);
        jointTorques = Floored([.. bodies.Select(body => Acceleration * Moment(body, power: 1))]);
    }

    /// <summary>About how far the furthest mass can be from the first joint.</summary>
    public double Reach { get; }

    /// <summary>The size of a parameter of the user's own, whose unit is not known: the largest joint torque.</summary>
    public double OfOthers => jointTorques.Max();

    /// <summary>The size m·ℓᵏ of one of a body's ten parameters, where ℓ is its radius of gyration.</summary>
    public double Of(Body body, int parameter) =>
        masses[body.Index] * Math.Pow(radii[body.Index], RigidInertia.LengthsIn(parameter));

    public double Of(Body body, JointTerm term) =>
        term switch
        {
            JointTerm.Rotor => jointInertias[body.Index],
            JointTerm.Viscous => jointTorques[body.Index] / Speed,
            _ => jointTorques[body.Index],
        };

    private static double OrOne(double size) => size > 0 ? size : 1;

    private static double RadiusOfGyration(RigidInertia inertia) =>
        inertia.Mass > 0 ? Math.Sqrt(Math.Abs(inertia.SecondMoment) / inertia.Mass) : 0;

    // Along the joints, from a body to one that it carries.
    private static double Distance(Body from, Body to) =>
        to.Chain.TakeWhile(body => body != from).Sum(body => Poses.Distance(body.Origin));

    // Σ m·rᵏ over the bodies that a joint turns, or Σ m over those that it slides.
    private double Moment(Body joint, int power)
    {
        double Arm(Body body) => joint.Joint.IsPrismatic ? 1 : Distance(joint, body) + radii[body.Index];
        return bodies
            .Where(body => body.Chain.Contains(joint))
            .Sum(body => masses[body.Index] * Math.Pow(Arm(body), power));
    }

    // Joints that slide are compared with each other, and so are those that turn.
    private double[] Floored(double[] sizes)
    {
        double Largest(Body like) =>
            bodies.Where(body => body.Joint.IsPrismatic == like.Joint.IsPrismatic).Max(body => sizes[body.Index]);

        return [.. bodies.Select(body => Math.Max(sizes[body.Index], LeastShare * Largest(body)))];
    }
}
