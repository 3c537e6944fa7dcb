using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Robots;

/// <summary>Poses as 4×4 matrices [R, p; 0, 1], which take a point from a frame into its parent's.</summary>
internal static class Poses
{
    // An angle this near a quarter turn is one, written to nine digits or more. Left as it is, the difference would
    // seem to make more parameters act on the torques.
    private const double QuarterTurnTolerance = 5e-9;

    // A smaller entry of a product of rotations is rounding error.
    private const double Rounding = 1e-15;

    public static Matrix<double> Identity => Matrix<double>.Build.DenseIdentity(4);

    /// <summary>The pose that an &lt;origin&gt; gives, or the identity if there is none.</summary>
    public static Matrix<double> Read(UrdfElement? origin)
    {
        if (origin is null)
            return Identity;

        origin.Allow("xyz", "rpy", "quat_xyzw");
        Matrix<double> pose = origin.Attributes.ContainsKey("quat_xyzw") ? FromQuaternion(origin) : FromAngles(origin);
        pose.SetColumn(3, [.. origin.Vector("xyz", [0, 0, 0]), 1]);
        return pose;
    }

    /// <summary>The pose of a frame in its grandparent's.</summary>
    public static Matrix<double> Compose(Matrix<double> parent, Matrix<double> child) =>
        WithoutRounding(parent * child);

    /// <summary>The distance of a frame from its parent's origin.</summary>
    public static double Distance(Matrix<double> pose) => pose.Column(3, 0, 3).L2Norm();

    // R = Rz(yaw)·Ry(pitch)·Rx(roll)
    private static Matrix<double> FromAngles(UrdfElement origin)
    {
        double[] angles = origin.Vector("rpy", [0, 0, 0]);
        return WithoutRounding(About(2, angles[2]) * About(1, angles[1]) * About(0, angles[0]));
    }

    // R = (w² − vᵀv)·1 + 2vvᵀ + 2w[v]×, for the unit quaternion (v, w)
    private static Matrix<double> FromQuaternion(UrdfElement origin)
    {
        var quaternion = Vector<double>.Build.Dense(origin.Vector("quat_xyzw", [0, 0, 0, 1]));
        if (origin.Attributes.ContainsKey("rpy") || quaternion.L2Norm() == 0)
            throw origin.Error("the rotation is in doubt. Give either rpy, or a quat_xyzw that is not 0");

        Vector<double> q = quaternion.Normalize(2);
        Matrix<double> pose = Identity;
        for (int i = 0; i < 3; i++)
        {
            int j = (i + 1) % 3;
            int k = (i + 2) % 3;
            pose[i, i] = 1 - (2 * ((q[j] * q[j]) + (q[k] * q[k])));
            pose[i, j] = 2 * ((q[i] * q[j]) - (q[3] * q[k]));
            pose[j, i] = 2 * ((q[i] * q[j]) + (q[3] * q[k]));
        }

        return WithoutRounding(pose);
    }

    private static Matrix<double> About(int axis, double angle)
    {
        double quarters = Math.Round(angle / (Math.PI / 2));
        bool isSquare = Math.Abs(angle - (quarters * Math.PI / 2)) <= QuarterTurnTolerance;
        (double sine, double cosine) = isSquare ? double.SinCosPi(quarters / 2) : Math.SinCos(angle);
        int i = (axis + 1) % 3;
        int j = (axis + 2) % 3;
        Matrix<double> turn = Identity;
        turn[i, i] = cosine;
        turn[i, j] = -sine;
        turn[j, i] = sine;
        turn[j, j] = cosine;
        return turn;
    }

    private static Matrix<double> WithoutRounding(Matrix<double> pose) =>
        pose.MapIndexed((_, column, entry) => column < 3 && Math.Abs(entry) < Rounding ? 0 : entry);
}
