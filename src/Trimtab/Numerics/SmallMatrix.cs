namespace Trimtab.Numerics;

/// <summary>
/// The algebra that judging gains needs. It avoids the numerical library, which takes longer to load than a short run.
/// </summary>
internal static class SmallMatrix
{
    // The n-th root of ‖Aⁿ‖ for n = 2²⁴ is the spectral radius to about six digits.
    private const int Squarings = 24;

    public static double[][] Product(double[][] a, double[][] b) =>
        Array.ConvertAll(a, row => Dense.Combine(b, row, b[0].Length));

    /// <summary>
    /// Whether A − margin·I is positive definite, for a symmetric A: whether all its pivots are positive.
    /// </summary>
    public static bool Exceeds(double[][] symmetric, double margin)
    {
        int n = symmetric.Length;
        double[][] rows = Dense.Matrix(n, n, (i, j) => symmetric[i][j] - (i == j ? margin : 0));
        for (int k = 0; k < n; k++)
        {
            if (!(rows[k][k] > 0))
                return false;

            // Only the upper triangle is kept up.
            for (int i = k + 1; i < n; i++)
                Dense.AddScaled(-rows[k][i] / rows[k][k], rows[k].AsSpan(i), rows[i].AsSpan(i));
        }
        return true;
    }

    /// <summary>The inverse of a positive definite matrix, by Gauss-Jordan elimination.</summary>
    public static double[][] InverseOfDefinite(double[][] matrix)
    {
        int n = matrix.Length;
        double[][] rows = Dense.Matrix(n, 2 * n, (i, j) => j < n ? matrix[i][j] : 0);
        for (int k = 0; k < n; k++)
            rows[k][n + k] = 1;
        for (int k = 0; k < n; k++)
        {
            rows[k] = Dense.Scaled(1 / rows[k][k], rows[k]);
            for (int i = 0; i < n; i++)
            {
                if (i != k)
                    Dense.AddScaled(-rows[i][k], rows[k], rows[i]);
            }
        }
        return Dense.Matrix(n, n, (i, j) => rows[i][n + j]);
    }

    /// <summary>The largest magnitude of an eigenvalue, by Gelfand's formula ρ(A) = lim ‖Aⁿ‖^(1/n).</summary>
    public static double SpectralRadius(double[][] matrix)
    {
        if (Dense.IsDiagonal(matrix))
            return Dense.LargestMagnitude(Dense.Flatten(matrix));

        double logRadius = 0;
        for (int k = 0; k <= Squarings; k++)
        {
            double norm = Dense.LargestMagnitude(Dense.Flatten(matrix));
            if (norm == 0)
                return 0;
            logRadius += Math.ScaleB(Math.Log(norm), -k);
            double[][] unit = Array.ConvertAll(matrix, row => Dense.Scaled(1 / norm, row));
            matrix = Product(unit, unit);
        }
        return Math.Exp(logRadius);
    }
}
