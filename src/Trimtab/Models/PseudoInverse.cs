using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>G⁺, for a matrix of expressions whose rank is the same almost everywhere.</summary>
/// <param name="Matrix">G⁺. Of the u that bring G·u nearest to v, G⁺·v is the shortest.</param>
/// <param name="Rank">The rank of G.</param>
internal sealed record PseudoInverse(Expr[][] Matrix, int Rank)
{
    /// <summary>Null if G is zero, or is defined at none of the points.</summary>
    public static PseudoInverse? Of(Expr[][] g, GenericPoints points)
    {
        // Rows and columns of zeros play no part.
        int[] rows = [.. Enumerable.Range(0, g.Length).Where(i => g[i].Any(entry => !entry.IsZero))];
        int[] columns = [.. Enumerable.Range(0, g[0].Length).Where(j => g.Any(row => !row[j].IsZero))];
        if (rows.Length == 0)
            return null;
        Expr[][] core = SymbolicMatrix.Build(rows.Length, columns.Length, (i, j) => g[rows[i]][columns[j]]);
        Expr[][] transposed = SymbolicMatrix.Transpose(core);
        int[] basisColumns = IndependentColumns(core, points);
        int[] basisRows = IndependentColumns(transposed, points);
        int rank = basisColumns.Length;
        if (rank == 0 || rank != basisRows.Length)
            return null;

        // G⁺ = Rᵀ(CᵀG·Rᵀ)⁻¹Cᵀ, where the columns C span G's range and the rows R its row space.
        // Where either is the whole space, the identity serves.
        Expr[][] left =
            rank == rows.Length ? SymbolicMatrix.Identity(rank) : [.. basisColumns.Select(j => transposed[j])];
        Expr[][] right =
            rank == columns.Length
                ? SymbolicMatrix.Identity(rank)
                : SymbolicMatrix.Transpose([.. basisRows.Select(i => core[i])]);
        if (
            SymbolicMatrix.Inverse(SymbolicMatrix.Times(SymbolicMatrix.Times(left, core), right), points)
            is not { } middle
        )
            return null;
        Expr[][] inverse = SymbolicMatrix.Times(right, SymbolicMatrix.Times(middle, left));

        Expr Entry(int j, int i) =>
            columns.Contains(j) && rows.Contains(i) ? inverse[columns.IndexOf(j)][rows.IndexOf(i)] : Expr.Zero;
        return new PseudoInverse(SymbolicMatrix.Build(g[0].Length, g.Length, Entry), rank);
    }

    // The largest such set at any of the points.
    private static int[] IndependentColumns(Expr[][] matrix, GenericPoints points)
    {
        int width = matrix[0].Length;
        if (matrix.Length == 1 && width == 1)
            return [0];
        int[] largest = [];
        foreach (int point in GenericPoints.All)
        {
            double[][] homogeneous = Array.ConvertAll<double[], double[]>(points.Evaluate(matrix, point), row =>
                [.. row, 0]
            );
            if (!Dense.IsFinite(homogeneous))
                continue;
            int[] independent = new RowReduction(homogeneous, width).Dependent;
            if (independent.Length > largest.Length)
                largest = independent;
            if (largest.Length == Math.Min(matrix.Length, width))
                break;
        }

        return largest;
    }
}
