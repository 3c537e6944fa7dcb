using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>Singular value decompositions that also take matrices with no rows or no columns.</summary>
internal static class Decompositions
{
    /// <summary>
    /// A full set of right singular vectors as columns, and a singular value for each, largest first.
    /// </summary>
    public static (double[] Values, Matrix<double> Vectors) Singular(Matrix<double> matrix)
    {
        int n = matrix.ColumnCount;
        if (n == 0 || matrix.RowCount == 0)
            return (new double[n], Matrix<double>.Build.Dense(n, n, (i, j) => i == j ? 1 : 0));

        // A tall matrix has the singular values and right vectors of its triangle R, which is far smaller.
        Matrix<double> compact = matrix.RowCount > n ? matrix.QR().R : matrix;
        var svd = compact.Svd();
        return ([.. svd.S, .. new double[n - svd.S.Count]], svd.VT.Transpose());
    }

    /// <summary>
    /// T with (AT)ᵀ(AT) = I, if every singular value of A is surely above a floor. It is R⁻¹, which for many columns
    /// costs far less than their singular values.
    /// </summary>
    public static Matrix<double>? WhitenerOfFullRank(Matrix<double> a, double floor)
    {
        int n = a.ColumnCount;
        var factor = new TriangularFactor(n);
        factor.Absorb(a.ToColumnMajorArray(), a.RowCount, a.RowCount);
        double[][] inverse = factor.InverseOfLeading(n);

        // σ_min ≥ 1/‖R⁻¹‖_F
        double norm = Math.Sqrt(inverse.Sum(row => TriangularFactor.Dot(row, row)));
        return norm * floor < 1 ? Matrix<double>.Build.DenseOfRowArrays(inverse) : null;
    }

    /// <summary>AB, by vector instructions and without the zeros of B.</summary>
    public static Matrix<double> Times(this Matrix<double> a, Matrix<double> b)
    {
        int rows = a.RowCount;
        double[] left = a.AsColumnMajorArray();
        var product = new double[rows * b.ColumnCount];
        foreach ((int at, double factor) in b.AsColumnMajorArray().Index())
        {
            (int j, int k) = Math.DivRem(at, b.RowCount);
            if (factor != 0)
                TriangularFactor.Subtract(-factor, left.AsSpan(k * rows, rows), product.AsSpan(j * rows, rows));
        }
        return Matrix<double>.Build.Dense(rows, b.ColumnCount, product);
    }

    /// <summary>Aᵀx, by vector instructions.</summary>
    public static double[] TransposeTimes(this Matrix<double> a, double[] x)
    {
        double[] cells = a.AsColumnMajorArray();
        return Numerics.Dense.Vector(a.ColumnCount, j => TriangularFactor.Dot(cells.AsSpan(j * x.Length, x.Length), x));
    }

    /// <summary>AAᵀx.</summary>
    public static Vector<double> TimesOwnTranspose(this Matrix<double> a, Vector<double> x)
    {
        var y = Matrix<double>.Build.Dense(a.ColumnCount, 1, a.TransposeTimes(x.ToArray()));
        return Vector<double>.Build.Dense(a.Times(y).AsColumnMajorArray());
    }

    /// <summary>An orthonormal basis of what is orthogonal to some independent columns.</summary>
    public static Matrix<double> Complement(Matrix<double> columns)
    {
        Matrix<double> normalized = columns.ColumnCount == 0 ? columns : columns.NormalizeColumns(2);
        int rank = Math.Min(columns.ColumnCount, columns.RowCount);
        return Singular(normalized.Transpose()).Vectors.Columns(rank..);
    }

    public static Matrix<double> Columns(this Matrix<double> matrix, Range range)
    {
        (int start, int count) = range.GetOffsetAndLength(matrix.ColumnCount);
        return Matrix<double>.Build.Dense(matrix.RowCount, count, (i, j) => matrix[i, start + j]);
    }

    /// <summary>An orthonormal basis for the span of independent columns.</summary>
    public static Matrix<double> Orthonormal(this Matrix<double> matrix) =>
        matrix.ColumnCount == 0 ? matrix : matrix.NormalizeColumns(2).QR().Q;
}
