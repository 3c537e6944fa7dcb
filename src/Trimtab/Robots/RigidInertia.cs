using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Robots;

/// <summary>
/// A rigid body's inertia about a frame's origin, as the pseudo-inertia J = ∫[r; 1][r; 1]ᵀdm = [½tr(I)·1 − I, mc; mcᵀ,
/// m]. Some distribution of mass has it exactly if J is positive semidefinite.
/// </summary>
internal sealed class RigidInertia(Matrix<double> pseudoInertia)
{
    /// <summary>How many parameters a body has: m, mc and the six entries of I.</summary>
    public const int Count = 10;

    // A parameter under this share of those of its kind is the rounding error of a change of frame.
    private const double Rounding = 1e-15;

    /// <summary>The entries of I, in the order of the parameters.</summary>
    public static string[] TensorEntries { get; } = ["xx", "xy", "xz", "yy", "yz", "zz"];

    /// <summary>The parameters' names, without the body's number.</summary>
    public static string[] Names { get; } = ["m", "mx", "my", "mz", .. TensorEntries.Select(entry => $"I{entry}")];

    public static RigidInertia None => new(Matrix<double>.Build.Dense(4, 4));

    public Matrix<double> PseudoInertia => pseudoInertia;

    public double Mass => pseudoInertia[3, 3];

    public bool IsNone => pseudoInertia.ForAll(entry => entry == 0);

    /// <summary>∫|r|²dm.</summary>
    public double SecondMoment => pseudoInertia[0, 0] + pseudoInertia[1, 1] + pseudoInertia[2, 2];

    /// <summary>m, mc, and I = tr(Σ)·1 − Σ, where Σ is J's leading block.</summary>
    public double[] Parameters
    {
        get
        {
            Matrix<double> j = pseudoInertia;
            double[] tensor = [j[1, 1] + j[2, 2], -j[0, 1], -j[0, 2], j[0, 0] + j[2, 2], -j[1, 2], j[0, 0] + j[1, 1]];
            return [Mass, .. WithoutRounding([j[0, 3], j[1, 3], j[2, 3]]), .. WithoutRounding(tensor)];
        }
    }

    public static RigidInertia operator +(RigidInertia a, RigidInertia b) => new(a.PseudoInertia + b.PseudoInertia);

    /// <summary>The inertia that has these <see cref="Parameters"/>.</summary>
    public static RigidInertia Of(ReadOnlySpan<double> p)
    {
        double halfTrace = 0.5 * (p[4] + p[7] + p[9]);
        double[][] rows =
        [
            [halfTrace - p[4], -p[5], -p[6], p[1]],
            [-p[5], halfTrace - p[7], -p[8], p[2]],
            [-p[6], -p[8], halfTrace - p[9], p[3]],
            [p[1], p[2], p[3], p[0]],
        ];
        return new(Matrix<double>.Build.DenseOfRowArrays(rows));
    }

    /// <summary>A mass of 1 at a point.</summary>
    public static RigidInertia UnitMassAt(IEnumerable<double> position)
    {
        var point = Vector<double>.Build.Dense([.. position, 1]);
        return new(point.OuterProduct(point));
    }

    /// <summary>The power of length in a parameter's unit.</summary>
    public static int LengthsIn(int parameter) =>
        parameter switch
        {
            0 => 0,
            <= 3 => 1,
            _ => 2,
        };

    /// <summary>T·J·Tᵀ: the same body in the parent frame of a pose T.</summary>
    public RigidInertia MovedTo(Matrix<double> pose) => new(pose * pseudoInertia.TransposeAndMultiply(pose));

    private static double[] WithoutRounding(double[] values)
    {
        double least = Rounding * values.Max(Math.Abs);
        return Array.ConvertAll(values, value => Math.Abs(value) <= least ? 0 : value);
    }
}
