using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>Matrices of expressions.</summary>
internal static class SymbolicMatrix
{
    // Cramer's rule has 2ⁿ minors.
    private const int LargestVaryingBlock = 8;

    public static Expr[][] Build(int size, Func<int, int, Expr> entry) => Build(size, size, entry);

    public static Expr[][] Build(int rows, int columns, Func<int, int, Expr> entry)
    {
        Expr[] Row(int i) => [.. Enumerable.Range(0, columns).Select(j => entry(i, j))];
        return [.. Enumerable.Range(0, rows).Select(Row)];
    }

    public static Expr[][] Transpose(Expr[][] matrix) => Build(matrix[0].Length, matrix.Length, (i, j) => matrix[j][i]);

    public static Expr[][] Map(Expr[][] matrix, Converter<Expr, Expr> change) =>
        Array.ConvertAll(matrix, row => Array.ConvertAll(row, change));

    /// <summary>∂fᵢ/∂xⱼ.</summary>
    public static Expr[][] Jacobian(IReadOnlyList<Expr> f, IReadOnlyList<Symbol> x) =>
        [.. f.Select(entry => entry.Gradient(x))];

    public static Expr[][] Identity(int size) => Build(size, (i, j) => i == j ? Expr.One : Expr.Zero);

    public static Expr[] Times(Expr[][] matrix, IReadOnlyList<Expr> x) =>
        [.. matrix.Select(row => Expr.Sum(row.Select((entry, j) => entry * x[j])))];

    public static Expr[][] Times(Expr[][] a, Expr[][] b) =>
        Build(a.Length, b[0].Length, (i, j) => Expr.Sum(a[i].Select((entry, k) => entry * b[k][j])));

    /// <summary>
    /// Solves M·x = b by Gaussian elimination. A mass matrix needs no pivoting. The symmetry that true parameters may
    /// break is not assumed.
    /// </summary>
    public static Expr[] SolveWithMass(Expr[][] mass, Expr[] rightSide)
    {
        int n = rightSide.Length;
        Expr[][] a = Map(mass, entry => entry);
        Expr[] b = [.. rightSide];
        var inversePivots = new Expr[n];
        for (int k = 0; k < n; k++)
        {
            inversePivots[k] = 1 / a[k][k];
            for (int i = k + 1; i < n; i++)
            {
                Expr factor = a[i][k] * inversePivots[k];
                for (int j = k + 1; j < n; j++)
                    a[i][j] -= factor * a[k][j];
                b[i] -= factor * b[k];
            }
        }

        for (int k = n - 1; k >= 0; k--)
            b[k] = (b[k] - Expr.Sum(Enumerable.Range(k + 1, n - k - 1).Select(j => a[k][j] * b[j]))) * inversePivots[k];
        return b;
    }

    /// <summary>The inverse of a square matrix, or null if it is singular everywhere.</summary>
    public static Expr[][]? Inverse(Expr[][] matrix, GenericPoints points)
    {
        Expr[][] inverse = Build(matrix.Length, (_, _) => Expr.Zero);
        foreach ((int[] rows, int[] columns) in UncoupledBlocks(matrix))
        {
            if (rows.Length != columns.Length)
                return null;
            Expr[][] block = Build(rows.Length, (i, j) => matrix[rows[i]][columns[j]]);
            if (rows.Length > 1 && IsSingular(block, points))
                return null;
            Expr[][] inverted = InvertBlock(block, points);
            for (int i = 0; i < rows.Length; i++)
            {
                for (int j = 0; j < rows.Length; j++)
                    inverse[columns[i]][rows[j]] = inverted[i][j];
            }
        }
        return inverse;
    }

    /// <summary>For each column of an invertible matrix, the row that goes with it.</summary>
    public static int[] RowOfEachColumn(Expr[][] matrix)
    {
        var rowOf = new int[matrix.Length];
        foreach ((int[] rows, int[] columns) in UncoupledBlocks(matrix))
        {
            for (int k = 0; k < rows.Length; k++)
                rowOf[columns[k]] = rows[k];
        }
        return rowOf;
    }

    // The connected parts of a graph in which nodes 0 … n − 1 are the rows, nodes n … 2n − 1 are the columns, and each
    // entry that is not zero links its row to its column.
    private static IEnumerable<Block> UncoupledBlocks(Expr[][] matrix)
    {
        int n = matrix.Length;
        bool IsRow(int node) => node < n;
        bool AreLinked(int a, int b) => IsRow(a) != IsRow(b) && !matrix[Math.Min(a, b)][Math.Max(a, b) - n].IsZero;
        foreach (List<int> nodes in Dense.Groups(2 * n, AreLinked))
            yield return new Block(
                [.. nodes.Where(IsRow)],
                [.. nodes.Where(node => !IsRow(node)).Select(node => node - n)]
            );
    }

    // Singular at every point where it is defined, and there is such a point.
    private static bool IsSingular(Expr[][] block, GenericPoints points)
    {
        bool isDefinedSomewhere = false;
        foreach (int point in GenericPoints.All)
        {
            double[][] matrix = points.Evaluate(block, point);
            if (!Dense.IsFinite(matrix))
                continue;
            double[][] homogeneous = Array.ConvertAll<double[], double[]>(matrix, row => [.. row, 0]);
            if (new RowReduction(homogeneous, matrix.Length).Free.Length == 0)
                return false;
            isDefinedSomewhere = true;
        }
        return isDefinedSomewhere;
    }

    private static Expr[][] InvertBlock(Expr[][] block, GenericPoints points)
    {
        int n = block.Length;
        if (n > 2 && block.All(row => row.All(entry => entry.IsConstant)))
        {
            double[][] numbers = Dense.Inverse(points.Evaluate(block, 0));
            return Build(n, (i, j) => numbers[i][j]);
        }
        if (n > LargestVaryingBlock)
        {
            throw new TrimtabException(
                $"{n} equations are coupled through coefficients that are not plain numbers, "
                    + $"and the limit is {LargestVaryingBlock}. Write each equation with one input.",
                "model.equations"
            );
        }
        return InvertByCramersRule(block);
    }

    // It divides by nothing but the determinant, so it has no pivot that could vanish.
    private static Expr[][] InvertByCramersRule(Expr[][] block)
    {
        // A set of rows or columns is a bit mask, and each minor is expanded once.
        int n = block.Length;
        int all = (1 << n) - 1;
        var minors = new Dictionary<int, Expr>();
        return Build(n, (i, j) => Alternating(i + j) * Minor(Without(all, j), Without(all, i)) / Minor(all, all));

        static int Alternating(int k) => k % 2 == 0 ? 1 : -1;
        static int Without(int set, int member) => set ^ (1 << member);

        // Laplace's expansion along the first of the rows.
        Expr Minor(int rows, int columns)
        {
            if (rows == 0)
                return Expr.One;
            int key = (rows << n) | columns;
            if (minors.TryGetValue(key, out Expr? known))
                return known;

            int i = int.TrailingZeroCount(rows);
            IEnumerable<int> present = Enumerable.Range(0, n).Where(j => (columns & (1 << j)) != 0);
            Expr Term(int j, int k) => Alternating(k) * block[i][j] * Minor(Without(rows, i), Without(columns, j));
            Expr minor = Expr.Sum(present.Select(Term));
            minors[key] = minor;
            return minor;
        }
    }

    private sealed record Block(int[] Rows, int[] Columns);
}
