using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Numerics;

/// <summary>M = L·D·Lᵀ in place: L below the diagonal of <paramref name="cells"/>, and 1/D on it.</summary>
internal sealed class Ldl(Mat cells) : Metric
{
    // A pivot within this many rounding errors of its diagonal entry cannot be told from zero.
    private const double PivotRoundings = 8;

    // Gives 1/Dᵢ, or what stands in for it when the pivot Dᵢ is within its rounding error of zero.
    private delegate Real PivotInverse(Real pivot, Real rounding);

    public int Size => cells.Rows;

    /// <summary>
    /// Factors a symmetric matrix and gives the number of its eigenvalues that are positive beyond rounding. By
    /// Sylvester's law of inertia, that is the number of positive pivots.
    /// </summary>
    public Real FactorAndCountPositive(Func<Subscript, Subscript, Real> entry)
    {
        Var positive = Let(0);
        Real CountAndInvert(Real pivot, Real rounding)
        {
            positive.Value += Select(pivot > rounding, 1, 0);
            return Select(Abs(pivot) > rounding, 1 / pivot, 0);
        }
        Factor(entry, added: null, CountAndInvert);
        return positive.Value;
    }

    /// <summary>
    /// Factors a matrix, plus the diagonal <paramref name="added"/>, that is positive definite in exact arithmetic.
    /// A pivot that rounding has made too small is raised, which keeps it so.
    /// </summary>
    public void FactorDefinite(Func<Subscript, Subscript, Real> entry, Func<Subscript, Real>? added = null) =>
        Factor(entry, added, InvertRaised);

    /// <summary>One row of <see cref="FactorDefinite"/>, after those above it.</summary>
    public void FactorDefiniteRow(Subscript i, Func<Subscript, Subscript, Real> entry) =>
        FactorRow(i, entry, added: null, InvertRaised, Scratch("scaled", Size));

    /// <summary>v = L⁻ᵀeₖ for the first pivot Dₖ that is not positive, so that vᵀMv = Dₖ.</summary>
    public void FindWeakDirection(Vec v)
    {
        Var isFound = Let(0);
        foreach (Subscript k in For(Size))
        {
            Flag isWeak = !(cells[k, k] > 0);
            v[k] = Select(isWeak & !isFound.IsSet, 1, 0);
            isFound.IsSet |= isWeak;
        }

        SubstituteBackward(v);
    }

    public Real Determinant()
    {
        Var product = Let(1);
        For(Size, i => product.Value /= cells[i, i]);
        return product.Value;
    }

    public Real LogDeterminant() => -Sum(Size, i => Log(cells[i, i]));

    public override void Solve(Vec x)
    {
        SubstituteForward(x);
        x.Set(i => x[i] * cells[i, i]);
        SubstituteBackward(x);
    }

    // S = L⁻ᵀ·D^-½
    public override void Whiten(Vec x)
    {
        SubstituteForward(x);
        x.Set(i => x[i] * Sqrt(cells[i, i]));
    }

    public override void Unwhiten(Vec x)
    {
        x.Set(i => x[i] * Sqrt(cells[i, i]));
        SubstituteBackward(x);
    }

    private static Real InvertRaised(Real pivot, Real rounding) => 1 / Max(pivot, rounding);

    private void Factor(Func<Subscript, Subscript, Real> entry, Func<Subscript, Real>? added, PivotInverse invert)
    {
        Vec scaled = Scratch("scaled", Size);
        For(Size, i => FactorRow(i, entry, added, invert, scaled));
    }

    // Scaled is room for row i of L·D.
    private void FactorRow(
        Subscript i,
        Func<Subscript, Subscript, Real> entry,
        Func<Subscript, Real>? added,
        PivotInverse invert,
        Vec scaled
    )
    {
        // (L·D)ᵢⱼ = Mᵢⱼ − Σₖ (L·D)ᵢₖ·Lⱼₖ
        foreach (Subscript j in For(0, i))
        {
            scaled[j] = entry(i, j) - Sum(0, j, k => scaled[k] * cells[j, k]);
            cells[i, j] = scaled[j] * cells[j, j];
        }

        // Dᵢ = Mᵢᵢ − Σₖ (L·D)ᵢₖ·Lᵢₖ
        Real diagonal = entry(i, i);
        if (added is not null)
            diagonal += added(i);
        Real pivot = diagonal - Sum(0, i, k => scaled[k] * cells[i, k]);
        Real rounding = PivotRoundings * Precision.Epsilon * Abs(diagonal) + Precision.Smallest;
        cells[i, i] = invert(pivot, rounding);
    }

    // x ← L⁻¹x
    private void SubstituteForward(Vec x)
    {
        foreach (Subscript i in For(Size))
            x[i] -= Sum(0, i, j => cells[i, j] * x[j]);
    }

    // x ← L⁻ᵀx
    private void SubstituteBackward(Vec x)
    {
        foreach (Subscript fromEnd in For(Size))
        {
            Subscript i = Size - 1 - fromEnd;
            For(0, i, j => x[j] -= cells[i, j] * x[i]);
        }
    }
}
