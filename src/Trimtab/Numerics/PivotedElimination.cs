using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Numerics;

/// <summary>
/// Gaussian elimination on the normal equations G·z = b that takes the best pivot each time, and stops when none stands
/// above a threshold T. Each pivot leaves one equation lᵀz = c, which every solution keeps.
/// </summary>
/// <param name="rows">Receives each l, and zeros after them.</param>
/// <param name="values">Receives each c.</param>
/// <param name="count">Receives their number.</param>
internal sealed class PivotedElimination(Mat rows, Vec values, Var count)
{
    private const double NoPivot = -1;

    private readonly int n = values.Length;

    // What is left of G and b, and T in the same coordinates: entry (i, i) is vᵀTv for the v whose vᵀGv is G's.
    private readonly Mat gram = Scratch("remaining_gram", values.Length, values.Length);
    private readonly Mat limit = Scratch("remaining_threshold", values.Length, values.Length);
    private readonly Vec moment = Scratch("remaining_moment", values.Length);
    private readonly Vec isUsed = Scratch("is_pivot", values.Length);
    private readonly Var explained = ScratchVar("explained");
    private readonly Var determinant = ScratchVar("determinant");

    /// <summary>bᵀG⁺b over the pivots: how much of the target's energy the fit explains.</summary>
    public Real Explained => explained.Value;

    /// <summary>The product of the pivots.</summary>
    public Real Determinant => determinant.Value;

    /// <summary>Only the lower triangles of G and T are read.</summary>
    public void Run(Mat g, Vec b, Mat threshold)
    {
        Start(g, b, threshold);
        foreach (Subscript k in Loop(n))
        {
            SkipRestUnless(GoesOnTo(k));
            TakePivot(k);
        }
    }

    /// <summary>The part of <see cref="Run"/> before the first pivot.</summary>
    public void Start(Mat g, Vec b, Mat threshold)
    {
        gram.SetLower((i, j) => g[i, j]);
        limit.SetLower((i, j) => threshold[i, j]);
        moment.Set(b);
        isUsed.Clear();
        rows.Cells.Clear();
        values.Clear();
        count.Value = 0;
        explained.Value = 0;
        determinant.Value = 1;
    }

    /// <summary>Whether each pivot before this one was found.</summary>
    public Flag GoesOnTo(Subscript k) => count.Value.Is(ToReal(k));

    /// <summary>Eliminates the best pivot, if one stands above the threshold.</summary>
    public void TakePivot(Subscript k)
    {
        Real pivot = BestPivot();
        using (If(pivot >= 0))
        {
            Eliminate(pivot, k);
            count.Value += 1;
        }
    }

    private static void CopyColumn(Mat symmetric, Subscript p, Vec column)
    {
        For(0, p, j => column[j] = symmetric[p, j]);
        For(p, column.Length, j => column[j] = symmetric[j, p]);
    }

    private Real BestPivot()
    {
        Var best = Let(NoPivot);
        Var bestRatio = Let(1);
        foreach (Subscript i in Loop(n))
        {
            Real ratio = gram[i, i] / (Abs(limit[i, i]) + Precision.Smallest);
            Flag isBetter = !isUsed.Cell(i).IsSet & (ratio > bestRatio.Value);
            best.Value = Select(isBetter, ToReal(i), best.Value);
            bestRatio.Value = Select(isBetter, ratio, bestRatio.Value);
        }

        return best.Value;
    }

    private void Eliminate(Real pivot, Subscript k)
    {
        // The pivot's columns g of G and t of T, its own entries of those, and that of b.
        Vec g = Scratch("pivot_column", n);
        Vec t = Scratch("pivot_threshold", n);
        Var d = Let(1);
        Var tau = Let(0);
        Var beta = Let(0);
        foreach (Subscript p in Loop(n))
        {
            SkipRestUnless(pivot.Is(ToReal(p)));
            CopyColumn(gram, p, g);
            CopyColumn(limit, p, t);
            d.Value = gram[p, p];
            tau.Value = limit[p, p];
            beta.Value = moment[p];
            isUsed[p] = 1;
        }

        // l = g/d, which is 1 at this pivot and 0 at the earlier ones
        Vec l = rows.Row(k);
        l.Set(i => Select(isUsed.Cell(i).IsSet & !pivot.Is(ToReal(i)), 0, g[i] / d.Value));
        values[k] = beta.Value / d.Value;
        explained.Value += beta.Value * values[k];
        determinant.Value *= d.Value;

        // G ← G − l·gᵀ,  b ← b − l·β,  T ← T − l·tᵀ − t·lᵀ + τ·l·lᵀ
        gram.SetLower((i, j) => gram[i, j] - l[i] * g[j]);
        moment.Set(i => moment[i] - l[i] * beta.Value);
        limit.SetLower((i, j) => limit[i, j] - l[i] * t[j] - (t[i] - tau.Value * l[i]) * l[j]);
    }
}
