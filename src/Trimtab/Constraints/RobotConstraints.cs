using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Constraints;

/// <summary>What <c>robot.known</c>, <c>robot.physical</c> and <c>same(2, 3)</c> say of the parameters.</summary>
internal sealed class RobotConstraints(Robot robot, ParameterList unknowns)
{
    public const string PhysicalKey = "robot.physical";
    private const string KnownKey = "robot.known";

    private IEnumerable<Body> Learned => robot.Bodies.Except(robot.Known);

    /// <summary>Those that the section states.</summary>
    public IEnumerable<Constraint> Stated()
    {
        if (robot.Known.Count > 0)
        {
            IEnumerable<double[]> rows = robot.Known.SelectMany(PlacesOf).Select(AsInFile);
            string numbers = string.Join(", ", robot.Known.Select(body => body.Number));
            yield return new Constraint($"{KnownKey} = [{numbers}]", KnownKey, [.. rows], []);
        }

        Inequality[] pieces = [.. NotNegative(), .. Learned.Select(IsPossible)];
        if (robot.IsPhysical && pieces.Length > 0)
            yield return new Constraint(PhysicalKey, PhysicalKey, [], pieces) { Sizes = unknowns.Sizes };
    }

    /// <summary>Reads on from <c>same(</c>, and gives the rows that make those bodies' ten parameters equal.</summary>
    public double[][] ReadSame(Lexer lexer, string key)
    {
        Body ReadBody() => robot.BodyNumbered(lexer.TakeNumber() ?? throw lexer.Unexpected("a body's number"), key);

        List<Body> bodies = [ReadBody()];
        while (lexer.Take(','))
            bodies.Add(ReadBody());
        lexer.Expect(')');
        if (!lexer.AtEnd || bodies.Distinct().Count() < 2)
            throw lexer.Error("This is a whole constraint on two or more different bodies. Write it as in same(2, 3)");

        IEnumerable<double[]> Ties(Body other) =>
            PlacesOf(bodies[0]).Zip(PlacesOf(other), (j, k) => Dense.Difference(Unit(j), Unit(k)));
        return [.. bodies.Skip(1).SelectMany(Ties)];
    }

    /// <summary>Warnings of the bodies that cannot start as they are written.</summary>
    public IEnumerable<string> Warnings(double[] written)
    {
        if (!robot.IsPhysical)
            yield break;

        if (Learned.Where(body => body.Inertia.IsNone).ToArray() is [_, ..] empty)
        {
            yield return $"The URDF gives no inertia to {Describe(empty)}, so that starts at next to none. "
                + "Add an <inertial>, or if the link truly has no mass, list its number in robot.known.";
        }

        if (DescribeImpossible(written) is { } impossible)
        {
            yield return $"No real body has the starting inertia of {impossible}: a mass must be positive, "
                + "and no principal moment may exceed the sum of the other two. "
                + "The start was moved to the nearest that is possible.";
        }

        string[] negative = [.. Bounded().Where(j => written[j] < 0).Select(j => unknowns.Names[j])];
        if (negative.Length > 0)
            yield return $"Under {PhysicalKey}, {Spelling.List(negative)} cannot be negative. The start "
                + "was moved to 0.";
    }

    /// <summary>The bodies that are learned and that θ makes impossible, or null if there are none.</summary>
    public string? DescribeImpossible(double[] theta)
    {
        bool IsImpossible(Body body) => new Constraint("", "", [], [IsPossible(body)]).IsBrokenBy(theta);
        return Learned.Where(IsImpossible).ToArray() is [_, ..] bodies ? Describe(bodies) : null;
    }

    private static string Describe(IEnumerable<Body> bodies) =>
        Spelling.List(bodies.Select(body => $"body {body.Number} ({Spelling.Quote(body.Joint.Child)})"));

    private IEnumerable<int> PlacesOf(Body body) =>
        Enumerable.Range(robot.PlaceOf(body).Start.Value, RigidInertia.Count);

    private double[] Unit(int parameter) => Dense.Vector(unknowns.Names.Count + 1, j => j == parameter ? 1 : 0);

    // θⱼ − the file's value = 0
    private double[] AsInFile(int parameter)
    {
        double[] row = Unit(parameter);
        row[^1] = -robot.Parameters[parameter].Value;
        return row;
    }

    private IEnumerable<int> Bounded() =>
        Enumerable
            .Range(0, robot.Parameters.Count)
            .Where(j => robot.Parameters[j].Term is not (null or JointTerm.Bias));

    private IEnumerable<Inequality> NotNegative() =>
        Bounded().Select(j => new Inequality(InequalityKind.Face, [Unit(j)]));

    // J ⪰ 0. Each entry is divided by the size of its kind, which leaves the set as it is and the matrix free of units.
    private Inequality IsPossible(Body body)
    {
        double[][] rows = Dense.Matrix(16, unknowns.Names.Count + 1, (_, _) => 0);
        foreach ((int k, int j) in PlacesOf(body).Index())
        {
            double[] alone = Dense.Vector(RigidInertia.Count, other => other == k ? 1 / unknowns.Sizes[j] : 0);
            foreach ((int entry, double value) in RigidInertia.Of(alone).PseudoInertia.ToRowMajorArray().Index())
                rows[entry][j] = value + 0;
        }

        return new Inequality(InequalityKind.Eigenvalue, rows);
    }
}
