using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Numerics;

/// <summary>Small operations on arrays for set-up. A matrix is an array of rows.</summary>
internal static class Dense
{
    // In a matrix with a unit diagonal, an eigenvalue below this may be a zero that rounding has moved.
    private const double LeastScaledEigenvalue = 1e-13;

    public static double[] Vector(int length, Func<int, double> valueAt)
    {
        var values = new double[length];
        for (int i = 0; i < length; i++)
            values[i] = valueAt(i);
        return values;
    }

    public static double[][] Matrix(int rows, int columns, Func<int, int, double> valueAt)
    {
        var matrix = new double[rows][];
        for (int i = 0; i < rows; i++)
            matrix[i] = Vector(columns, j => valueAt(i, j));
        return matrix;
    }

    public static double[][] Diagonal(double[] values) =>
        Matrix(values.Length, values.Length, (i, j) => i == j ? values[i] : 0);

    public static double[] Flatten(double[][] matrix)
    {
        int columns = matrix.Length == 0 ? 0 : matrix[0].Length;
        return Vector(matrix.Length * columns, k => matrix[k / columns][k % columns]);
    }

    /// <summary>The sum of products over the length of <paramref name="b"/>.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < b.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    public static double Norm(ReadOnlySpan<double> a) => Math.Sqrt(Dot(a, a));

    public static double LargestMagnitude(ReadOnlySpan<double> a)
    {
        double largest = 0;
        foreach (double value in a)
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }

    /// <summary>destination += factor · source.</summary>
    public static void AddScaled(double factor, ReadOnlySpan<double> source, Span<double> destination)
    {
        if (factor == 0)
            return;
        for (int i = 0; i < source.Length; i++)
            destination[i] += factor * source[i];
    }

    public static double[] Scaled(double factor, double[] a) => Vector(a.Length, i => factor * a[i]);

    public static double[] Difference(double[] a, double[] b) => Vector(a.Length, i => a[i] - b[i]);

    public static double[] Times(double[][] matrix, double[] x) => Vector(matrix.Length, i => Dot(matrix[i], x));

    /// <summary>Σ weights[i]·rows[i], of the given length.</summary>
    public static double[] Combine(double[][] rows, double[] weights, int length)
    {
        var sum = new double[length];
        for (int i = 0; i < rows.Length; i++)
            AddScaled(weights[i], rows[i], sum);
        return sum;
    }

    public static bool IsFinite(double[][] matrix) =>
        Array.TrueForAll(matrix, row => Array.TrueForAll(row, double.IsFinite));

    public static bool IsDiagonal(double[][] matrix)
    {
        for (int i = 0; i < matrix.Length; i++)
        {
            if (matrix[i].AsSpan(0, i).ContainsAnyExcept(0) || matrix[i].AsSpan(i + 1).ContainsAnyExcept(0))
                return false;
        }
        return true;
    }

    /// <summary>The smallest and the largest eigenvalue of a symmetric matrix.</summary>
    public static (double Least, double Greatest) EigenvalueRange(double[][] symmetric)
    {
        double[] values = IsDiagonal(symmetric)
            ? Vector(symmetric.Length, i => symmetric[i][i])
            : Eigen(symmetric).Values;
        return (values.Min(), values.Max());
    }

    /// <summary>Whether a symmetric matrix is positive definite, whatever the units of its rows.</summary>
    public static bool IsPositiveDefinite(double[][] symmetric)
    {
        int n = symmetric.Length;
        double[][] scaled = Matrix(n, n, (i, j) =>
            symmetric[i][j] / Math.Sqrt(symmetric[i][i]) / Math.Sqrt(symmetric[j][j])
        );

        // A diagonal entry that is zero or negative leaves an infinity or a NaN.
        if (!IsFinite(scaled))
            return false;
        return n == 0 || EigenvalueRange(scaled).Least > LeastScaledEigenvalue;
    }

    /// <summary>The eigenvalues of a symmetric matrix, and its eigenvectors as rows.</summary>
    public static (double[] Values, double[][] Vectors) Eigen(double[][] symmetric)
    {
        var decomposition = Matrix<double>.Build.DenseOfRowArrays(symmetric).Evd(Symmetricity.Symmetric);
        return (decomposition.D.Diagonal().ToArray(), decomposition.EigenVectors.ToColumnArrays());
    }

    /// <summary>The singular values, largest first.</summary>
    public static double[] SingularValues(double[][] matrix)
    {
        Matrix<double> a = Matrix<double>.Build.DenseOfRowArrays(matrix);

        // The SVD allocates a square matrix as tall as its input, so a tall one is made triangular first.
        if (a.RowCount > 2 * a.ColumnCount)
            a = a.QR().R;
        return a.Svd(computeVectors: false).S.ToArray();
    }

    public static double[][] Inverse(double[][] matrix) =>
        Matrix<double>.Build.DenseOfRowArrays(matrix).Inverse().ToRowArrays();

    /// <summary>Splits 0 … count − 1 into groups with no link between them: a graph's connected components.</summary>
    public static List<List<int>> Groups(int count, Func<int, int, bool> linked)
    {
        var groups = new List<List<int>>();
        var placed = new bool[count];
        for (int first = 0; first < count; first++)
        {
            if (placed[first])
                continue;

            // A breadth-first search, with the group as its queue.
            List<int> group = [first];
            for (int next = 0; next < group.Count; next++)
            {
                for (int other = first + 1; other < count; other++)
                {
                    if (placed[other] || !linked(group[next], other))
                        continue;
                    placed[other] = true;
                    group.Add(other);
                }
            }
            group.Sort();
            groups.Add(group);
        }
        return groups;
    }
}
