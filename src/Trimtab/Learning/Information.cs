using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// What rows of a regression ȳ = W̄z say about the parameters, as sums, so that two sets of data add.
/// </summary>
internal sealed class Information(Coordinates space, Vec cells)
{
    public Vec Cells { get; } = cells;

    /// <summary>G = ΣW̄ᵀW̄, in its lower triangle.</summary>
    public Mat Gram => Cells.Slice(0, N * N).AsMatrix(N, N);

    /// <summary>b = ΣW̄ᵀȳ.</summary>
    public Vec Moment => Cells.Slice(N * N, N);

    /// <summary>
    /// The diagonal of ΣWᵀW: the energy of each unreduced column, which carries its parameter's units.
    /// </summary>
    public Vec Energy => Cells.Slice((N * N) + N, space.Parameters);

    /// <summary>Σȳᵀȳ.</summary>
    public Var TargetEnergy => Cells.Cell(Cells.Length - 2);

    /// <summary>The number of rows.</summary>
    public Var Rows => Cells.Cell(Cells.Length - 1);

    private int N => space.Dimension;

    public static int Length(Coordinates space) => (space.Dimension * (space.Dimension + 1)) + space.Parameters + 2;

    /// <summary>The information in rows [W | y].</summary>
    public static Information Of(Coordinates space, Mat rows)
    {
        int n = space.Dimension;
        var result = new Information(space, Scratch("information", Length(space)));
        Mat reduced = space.Reduce(rows);
        Real ColumnProduct(Subscript a, Subscript b) => ShortSum(rows.Rows, i => reduced[i, a] * reduced[i, b]);

        result.Gram.SetLower(ColumnProduct);
        foreach (Subscript a in For(n))
            For(a + 1, n, b => result.Gram[a, b] = 0);
        result.Moment.Set(a => ColumnProduct(a, n));
        result.Energy.Set(j => ShortSum(rows.Rows, i => Square(rows[i, j])));
        result.TargetEnergy.Value = Sum(rows.Rows, i => Square(reduced[i, n]));
        result.Rows.Value = rows.Rows;
        return result;
    }

    /// <summary>
    /// Moves G a share of the way to that of rows [W | y], and the other sums with it. It makes one pass over half of
    /// G, where <see cref="Of"/> and a blend of all the cells make four.
    /// </summary>
    public void Approach(Mat rows, Real share)
    {
        Mat reduced = space.Reduce(rows);
        Real Toward(Real mean, Real now) => mean + share * (now - mean);
        Real ColumnProduct(Subscript a, Subscript b) => ShortSum(rows.Rows, i => reduced[i, a] * reduced[i, b]);

        Gram.SetLower((a, b) => Toward(Gram[a, b], ColumnProduct(a, b)));
        Moment.Set(a => Toward(Moment[a], ColumnProduct(a, N)));
        Energy.Set(j => Toward(Energy[j], ShortSum(rows.Rows, i => Square(rows[i, j]))));
        TargetEnergy.Value = Toward(TargetEnergy.Value, ColumnProduct(N, N));
        Rows.Value = Toward(Rows.Value, rows.Rows);
    }

    /// <summary>The number of eigenvalues of G − εD above 0.</summary>
    public static Real Rank(Mat gram, Mat scale, double epsilon) =>
        Inertia.CountPositive(gram.Rows, (a, b) => gram[a, b] - epsilon * scale[a, b]);

    /// <summary>
    /// D = Fᵀ·diag(ΣWᵀW)·F: what G would be if no two columns were alike. Comparing G with it makes a test free of
    /// units.
    /// </summary>
    public Mat Scale()
    {
        Mat scale = Scratch("scale", N, N);
        space.ReduceDiagonal(Energy, scale);
        return scale;
    }

    /// <summary>Σ‖ȳ − W̄z‖² = ȳᵀȳ − 2bᵀz + zᵀGz.</summary>
    public Real SquaredResidual(Vec z) =>
        TargetEnergy.Value + Sum(N, a => z[a] * (Gram.SymmetricRowTimes(a, z) - 2 * Moment[a]));

    /// <summary>Whether G − εD is positive definite.</summary>
    public Flag IsExciting(double epsilon) => Rank(Gram, Scale(), epsilon).Is(N);
}
