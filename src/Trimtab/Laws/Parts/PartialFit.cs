using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// What some data say in the directions that they excite, as one equation qₖᵀz = cₖ for each. Of the z that keep them,
/// <see cref="Nearest"/> is the one nearest the estimate in the metric Γz⁻¹. With exact data the truth is one of those
/// z, so a pull toward it cannot make V rise.
/// </summary>
/// <param name="Rows">Each qₖ. Once they are orthonormal, qⱼᵀ·Γz·qₖ = δⱼₖ.</param>
/// <param name="Values">Each cₖ.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Gains">The diagonal of Γz.</param>
internal sealed record PartialFit(Mat Rows, Vec Values, Var Count, Vec Gains)
{
    private int Size => Values.Length;

    /// <param name="state">Keeps it from one step to the next. Null if it is made afresh at each.</param>
    /// <param name="gains">The diagonal of Γz.</param>
    public static PartialFit Declare(StateOwner? state, Vec gains) =>
        new(
            state?.Matrix("rows", gains.Length, gains.Length) ?? Scratch("excited_rows", gains.Length, gains.Length),
            state?.Vector("values", gains.Length) ?? Scratch("excited_values", gains.Length),
            state?.Variable("count") ?? ScratchVar("excited_count"),
            gains
        );

    public Flag Has(Subscript row) => ToReal(row) < Count.Value;

    /// <summary>z + Γz·Σ qₖ(cₖ − qₖᵀz).</summary>
    public Vec Nearest(Vec z)
    {
        Vec fit = Scratch("nearest_fit", Size);
        fit.Set(z);
        foreach (Subscript k in Loop(Size))
        {
            SkipRestUnless(Has(k));
            Real gap = Values[k] - Rows.Row(k).Dot(z);
            fit.Set(a => fit[a] + Gains[a] * Rows[k, a] * gap);
        }

        return fit;
    }

    /// <summary>Moves the fit, in the excited directions, to pass through a point.</summary>
    public void PassThrough(Vec point) => Loop(Size, k => Values[k] = Rows.Row(k).Dot(point));

    /// <summary>
    /// One step of Gram-Schmidt, which must go from the last row up. Each row is 0 at the pivots before its own, so no
    /// large term has to cancel.
    /// </summary>
    public void Orthonormalise(Subscript k)
    {
        Real inverseLength = 1 / Sqrt(Product(k, k));
        Rows.Row(k).Set(a => inverseLength * Rows[k, a]);
        Values[k] *= inverseLength;
        foreach (Subscript j in For(0, k))
        {
            Real overlap = Product(j, k);
            Rows.Row(j).Set(a => Rows[j, a] - overlap * Rows[k, a]);
            Values[j] -= overlap * Values[k];
        }
    }

    private Real Product(Subscript j, Subscript k) => Sum(Size, a => Gains[a] * Rows[j, a] * Rows[k, a]);
}
