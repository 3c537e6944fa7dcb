using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>How the joints move, each list by joint.</summary>
/// <param name="Rates">q̇.</param>
/// <param name="ReferenceRates">q̇_r. For the plain inverse dynamics it is the same array as q̇.</param>
/// <param name="Accelerations">q̈_r.</param>
internal sealed record JointMotion(Expr[] Rates, Expr[] ReferenceRates, Expr[] Accelerations);

/// <summary>
/// The Newton-Euler recursion for M(q)·q̈_r + C(q, q̇)·q̇_r + g(q), on expressions. Each body's terms are built once
/// from its parent's and shared, so the graph, and the kernel that is recorded from it, grows in step with the joints.
/// </summary>
/// <remarks>
/// Christoffel's C, for which Ṁ − 2C is skew-symmetric, is the symmetric bilinear form of the terms that are quadratic
/// in q̇. So this is the usual recursion, with each product a(q̇)·b(q̇) replaced by ½(a(q̇)·b(q̇_r) + a(q̇_r)·b(q̇)).
/// Every vector is written in its own body's frame.
/// </remarks>
internal sealed class NewtonEuler
{
    private readonly Robot robot;

    // For each body, its frame in its parent's: the rotation R and the origin p.
    private readonly Expr[][][] rotations;
    private readonly Vector3[] origins;

    public NewtonEuler(Robot robot)
    {
        this.robot = robot;
        rotations = [.. robot.Bodies.Select(RotationOf)];
        origins = [.. robot.Bodies.Select(OriginOf)];
    }

    /// <summary>The rigid bodies' part of each joint's torque.</summary>
    public Expr[] Torques(JointMotion joints, double[] gravity)
    {
        // Outward. Gravity enters as an upward acceleration of the base.
        var atRest = new BodyMotion(Vector3.Zero, Vector3.Zero, Vector3.Zero, Vector3.Of(i => -gravity[i]));
        var motions = new BodyMotion[robot.Bodies.Count];
        foreach (Body body in robot.FromRoot)
            motions[body.Index] = Move(body, body.Parent is { } parent ? motions[parent.Index] : atRest, joints);

        // Inward. A joint carries its own body's wrench and those of the joints beyond it.
        Wrench[] wrenches = [.. robot.Bodies.Select(body => WrenchOf(body, motions[body.Index]))];
        foreach (Body body in robot.FromRoot.Reverse())
        {
            if (body.Parent is { } parent)
                wrenches[parent.Index] = Carry(wrenches[parent.Index], body, wrenches[body.Index]);
        }

        return [.. robot.Bodies.Select(body => AlongAxis(body, wrenches[body.Index]))];
    }

    private static Vector3 AxisOf(Body body) => Vector3.Of(i => body.Joint.Axis[i]);

    private static Expr AlongAxis(Body body, Wrench wrench) =>
        AxisOf(body).Dot(body.Joint.IsPrismatic ? wrench.Force : wrench.Moment);

    private static Expr[][] FixedRotationOf(Body body) => SymbolicMatrix.Build(3, (i, j) => body.Origin[i, j]);

    // R = R₀·(aaᵀ + cos q·(1 − aaᵀ) + sin q·[a]×), by Rodrigues's formula
    private static Expr[][] RotationOf(Body body)
    {
        Expr[][] atZero = FixedRotationOf(body);
        if (body.Joint.IsPrismatic)
            return atZero;

        Vector3 a = AxisOf(body);
        Expr cosine = Expr.Apply(Op.Cos, Symbol.Signal(body.Position));
        Expr sine = Expr.Apply(Op.Sin, Symbol.Signal(body.Position));
        Expr[][] along = SymbolicMatrix.Times(atZero, SymbolicMatrix.Build(3, (i, j) => a[i] * a[j]));
        Expr[][] across = SymbolicMatrix.Times(atZero, CrossMatrix(a));
        return SymbolicMatrix.Build(3, (i, j) =>
            along[i][j] + ((atZero[i][j] - along[i][j]) * cosine) + (across[i][j] * sine)
        );
    }

    // p = p₀, and for a joint that slides p₀ + q·R₀·a
    private static Vector3 OriginOf(Body body)
    {
        Vector3 atZero = Vector3.Of(i => body.Origin[i, 3]);
        Expr travel = body.Joint.IsPrismatic ? Symbol.Signal(body.Position) : Expr.Zero;
        return atZero + (travel * Vector3.Times(FixedRotationOf(body), AxisOf(body)));
    }

    private static Expr[][] CrossMatrix(Vector3 a) =>
        [
            [0, -a.Z, a.Y],
            [a.Z, 0, -a.X],
            [-a.Y, a.X, 0],
        ];

    // f = m·a + U·h  and  n = I·α + ω × Iω + h × a,  where h = mc
    private static Wrench WrenchOf(Body body, BodyMotion motion)
    {
        Expr[] p = [.. body.Parameters.Select(Expr (name) => Symbol.Parameter(name))];
        var firstMoment = new Vector3(p[1], p[2], p[3]);
        Expr[][] inertia =
        [
            [p[4], p[5], p[6]],
            [p[5], p[7], p[8]],
            [p[6], p[8], p[9]],
        ];

        // ω × Iω is the antisymmetric part of I·ωωᵀ.
        Expr[][] product = SymbolicMatrix.Times(inertia, motion.SpinSquared);
        var gyroscopic = new Vector3(
            product[2][1] - product[1][2],
            product[0][2] - product[2][0],
            product[1][0] - product[0][1]
        );
        return new Wrench(
            Force: (p[0] * motion.Acceleration) + Vector3.Times(motion.Field, firstMoment),
            Moment: Vector3.Times(inertia, motion.SpinRate) + gyroscopic + firstMoment.Cross(motion.Acceleration)
        );
    }

    private BodyMotion Move(Body body, BodyMotion parent, JointMotion joints)
    {
        // What the body would have with its joint held: ω = Rᵀω_p, α = Rᵀα_p and a = Rᵀ(a_p + U_p·p).
        Expr[][] inverse = SymbolicMatrix.Transpose(rotations[body.Index]);
        bool isPlain = joints.Rates == joints.ReferenceRates;
        Vector3 spin = Vector3.Times(inverse, parent.Spin);
        Vector3 referenceSpin = isPlain ? spin : Vector3.Times(inverse, parent.ReferenceSpin);
        Vector3 spinRate = Vector3.Times(inverse, parent.SpinRate);
        Vector3 acceleration = Vector3.Times(
            inverse,
            parent.Acceleration + Vector3.Times(parent.Field, origins[body.Index])
        );

        // The joint's own velocity v = q̇·axis and acceleration, and ω × v.
        Vector3 velocity = joints.Rates[body.Index] * AxisOf(body);
        Vector3 referenceVelocity = joints.ReferenceRates[body.Index] * AxisOf(body);
        Vector3 own = joints.Accelerations[body.Index] * AxisOf(body);
        Vector3 turning = isPlain
            ? spin.Cross(velocity)
            : 0.5 * (spin.Cross(referenceVelocity) + referenceSpin.Cross(velocity));
        if (body.Joint.IsPrismatic)
            return new BodyMotion(spin, referenceSpin, spinRate, acceleration + own + (2 * turning));

        Vector3 totalSpin = spin + velocity;
        return new BodyMotion(
            totalSpin,
            isPlain ? totalSpin : referenceSpin + referenceVelocity,
            spinRate + own + turning,
            acceleration
        );
    }

    // f_p += R·f  and  n_p += R·n + p × R·f
    private Wrench Carry(Wrench parent, Body child, Wrench wrench)
    {
        Vector3 force = Vector3.Times(rotations[child.Index], wrench.Force);
        Vector3 moment = Vector3.Times(rotations[child.Index], wrench.Moment) + origins[child.Index].Cross(force);
        return new Wrench(parent.Force + force, parent.Moment + moment);
    }

    // A force, and a moment about the body's origin.
    private sealed record Wrench(Vector3 Force, Vector3 Moment);

    // ω from q̇ and from q̇_r, the angular acceleration α, and the acceleration a of the origin.
    private sealed class BodyMotion
    {
        public BodyMotion(Vector3 spin, Vector3 referenceSpin, Vector3 spinRate, Vector3 acceleration)
        {
            Spin = spin;
            ReferenceSpin = referenceSpin;
            SpinRate = spinRate;
            Acceleration = acceleration;

            Expr Product(int i, int j) =>
                i == j || ReferenceEquals(spin, referenceSpin)
                    ? spin[i] * referenceSpin[j]
                    : 0.5 * ((spin[i] * referenceSpin[j]) + (spin[j] * referenceSpin[i]));

            Expr[][] lower = SymbolicMatrix.Build(3, (i, j) => j <= i ? Product(i, j) : 0);
            Expr[][] w = SymbolicMatrix.Build(3, (i, j) => lower[Math.Max(i, j)][Math.Min(i, j)]);
            Expr[][] cross = CrossMatrix(spinRate);
            SpinSquared = w;
            Field = SymbolicMatrix.Build(3, (i, j) =>
                i == j ? -(w[(i + 1) % 3][(i + 1) % 3] + w[(i + 2) % 3][(i + 2) % 3]) : w[i][j] + cross[i][j]
            );
        }

        public Vector3 Spin { get; }

        public Vector3 ReferenceSpin { get; }

        public Vector3 SpinRate { get; }

        public Vector3 Acceleration { get; }

        // ωωᵀ
        public Expr[][] SpinSquared { get; }

        // U = [α]× + ωωᵀ − ωᵀω·1, with which the point r of the body accelerates at a + U·r
        public Expr[][] Field { get; }
    }
}
