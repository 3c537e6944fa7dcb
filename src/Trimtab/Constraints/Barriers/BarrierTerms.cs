using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>
/// One piece's logarithmic barrier, in plain numbers: −log det X for an eigenvalue bound, of which a face is the
/// smallest, and −log(v₀² − v₁² − …) for a ball.
/// </summary>
internal static class BarrierTerms
{
    /// <summary>How many logarithms of a slack it has.</summary>
    public static int Degree(Inequality piece) => piece.Kind == InequalityKind.Ball ? 2 : piece.Side;

    /// <summary>It is not a number unless x is strictly inside.</summary>
    public static double Value(Inequality piece, double[] x)
    {
        double[] v = ValuesAt(piece, x);
        if (piece.Kind == InequalityKind.Ball)
            return v[0] > 0 && Determinant(v) > 0 ? -Math.Log(Determinant(v)) : double.NaN;
        return Cholesky.Factor([.. v.Chunk(piece.Side)]) is { } factor
            ? -2 * factor.Select((row, i) => Math.Log(row[i])).Sum()
            : double.NaN;
    }

    /// <summary>Adds its gradient, and the lower triangle of its Hessian.</summary>
    public static void Add(Inequality piece, double[] x, double[] gradient, double[][] hessian)
    {
        // With the rows Z scaled so that the piece's values become the identity, ∇B = −tr Z and ∇²B = ZᵀZ.
        bool isBall = piece.Kind == InequalityKind.Ball;
        double[] v = ValuesAt(piece, x);
        double[][] scaled = isBall ? ScaledBall(piece.Rows, v) : ScaledMatrix(piece, v);
        double weight = isBall ? 2 : 1;
        foreach ((int row, double[] z) in scaled.Index())
        {
            if (piece.CarriesSlack(row))
                Dense.AddScaled(-weight, z.AsSpan(0, x.Length), gradient);
            for (int k = 0; k < x.Length; k++)
            {
                if (z[k] != 0)
                    Dense.AddScaled(weight * z[k], z.AsSpan(0, k + 1), hessian[k].AsSpan(0, k + 1));
            }
        }
    }

    private static double[] ValuesAt(Inequality piece, double[] x) =>
        Array.ConvertAll(piece.Rows, row => Constraint.Value(row, x));

    // v₀² − v₁² − …
    private static double Determinant(double[] v)
    {
        double norm = Dense.Norm(v.AsSpan(1));
        return (v[0] - norm) * (v[0] + norm);
    }

    // Z = L⁻¹·A·L⁻ᵀ, where X = LLᵀ. Each entry of A is a row over x.
    private static double[][] ScaledMatrix(Inequality piece, double[] v)
    {
        int side = piece.Side;
        double[][] factor = Cholesky.Factor([.. v.Chunk(side)])!;
        double[][] entries = Array.ConvertAll(piece.Rows, double[] (row) => [.. row]);
        void Substitute(Func<int, int> place)
        {
            for (int i = 0; i < side; i++)
            {
                for (int k = 0; k < i; k++)
                    Dense.AddScaled(-factor[i][k], entries[place(k)], entries[place(i)]);
                entries[place(i)] = Dense.Scaled(1 / factor[i][i], entries[place(i)]);
            }
        }

        for (int column = 0; column < side; column++)
            Substitute(row => (row * side) + column);
        for (int row = 0; row < side; row++)
            Substitute(column => (row * side) + column);
        return entries;
    }

    // Z = (2wwᵀ − det(w)·J)·A, with J = diag(1, −1, …) and w the inverse square root of v in the cone's algebra
    private static double[][] ScaledBall(double[][] rows, double[] v)
    {
        double root = Math.Sqrt(Determinant(v));
        double length = root * Math.Sqrt(2 * (v[0] + root));
        double[] w = Dense.Vector(v.Length, i => (i == 0 ? v[0] + root : -v[i]) / length);
        double[] along = Dense.Combine(rows, w, rows[0].Length);
        return Dense.Matrix(rows.Length, along.Length, (i, k) =>
            (2 * w[i] * along[k]) - ((i == 0 ? 1 : -1) * rows[i][k] / root)
        );
    }
}
