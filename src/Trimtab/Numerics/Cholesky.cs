namespace Trimtab.Numerics;

/// <summary>A = LLᵀ for set-up, from the lower triangle of A.</summary>
internal static class Cholesky
{
    // A pivot under this share of its diagonal entry is rounding error.
    private const double Rounding = 1e-15;

    /// <summary>L, or null if A is not positive definite.</summary>
    public static double[][]? Factor(double[][] matrix) => Factor(matrix, leastShare: 0);

    /// <summary>A⁻¹b, for an A that is positive definite but for rounding.</summary>
    public static double[] Solve(double[][] matrix, double[] b)
    {
        if (Factor(matrix, Rounding) is not { } factor)
            return Dense.Vector(b.Length, _ => double.NaN);

        double[] x = [.. b];
        for (int i = 0; i < x.Length; i++)
            x[i] = (x[i] - Dense.Dot(x, factor[i].AsSpan(0, i))) / factor[i][i];
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= factor[i][i];
            Dense.AddScaled(-x[i], factor[i].AsSpan(0, i), x.AsSpan(0, i));
        }

        return x;
    }

    // Each pivot is raised to at least a share of its diagonal entry.
    private static double[][]? Factor(double[][] matrix, double leastShare)
    {
        var factor = new double[matrix.Length][];
        for (int i = 0; i < matrix.Length; i++)
        {
            double[] row = factor[i] = new double[i + 1];
            for (int j = 0; j < i; j++)
                row[j] = (matrix[i][j] - Dense.Dot(factor[j], row.AsSpan(0, j))) / factor[j][j];
            double pivot = Math.Max(matrix[i][i] - Dense.Dot(row, row), leastShare * matrix[i][i]);
            if (!(pivot > 0))
                return null;
            row[i] = Math.Sqrt(pivot);
        }

        return factor;
    }
}
