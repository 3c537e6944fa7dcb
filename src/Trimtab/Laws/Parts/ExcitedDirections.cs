using Trimtab.Kernels;
using Trimtab.Learning;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// Splits data into the directions that they excite and those that they do not, for a law that is not to wait for all.
/// Of the z that fit the data best, <see cref="NearestFit"/> is the one nearest the estimate in the metric Γz⁻¹. With
/// exact data the truth is one of those z, so a pull toward it cannot make V rise.
/// </summary>
/// <remarks>
/// A direction v is excited if vᵀGv &gt; vᵀTv. T = εD + (the noise in G) + (s²/τ²)·I holds what rounding, the sensors
/// and the fit's residual could each account for, so units do not matter. The directions come from an LDLᵀ of G that
/// takes the best pivot each time and stops at the first that fails. Where the eigenvalues have a gap, they split the
/// same.
/// </remarks>
internal sealed class ExcitedDirections
{
    // The estimate goes all the way to each direction that passes, so its standard error must be a tenth of τ.
    private const double Caution = 100;

    // A residual of under this share of the data's energy, in units of ε, is rounding: the data are exact.
    private const double ExactResidual = 1e4;

    private readonly LawContext context;
    private readonly FitUncertainty uncertainty;
    private readonly Vec z;
    private readonly int n;

    // The fit as equations qₖᵀz = cₖ, one for each excited direction, with qⱼᵀ·Γz·qₖ = δⱼₖ.
    private readonly Mat rows;
    private readonly Vec values;

    /// <param name="context">The law's surroundings.</param>
    /// <param name="z">The estimate.</param>
    /// <param name="state">Keeps the split from one step to the next. Null if it is made afresh at each.</param>
    public ExcitedDirections(LawContext context, Vec z, StateOwner? state)
    {
        this.context = context;
        this.z = z;
        n = z.Length;
        uncertainty = new FitUncertainty(context);
        rows = state?.Matrix("rows", n, n) ?? Scratch("excited_rows", n, n);
        values = state?.Vector("values", n) ?? Scratch("excited_values", n);
        Count = state?.Variable("count") ?? ScratchVar("excited_count");
    }

    /// <summary>How many directions are excited.</summary>
    public Var Count { get; }

    /// <summary>Splits some data.</summary>
    /// <param name="data">G and b.</param>
    /// <param name="epsilon">ε.</param>
    /// <param name="noise">The power that the sensors' noise could give G, by entry.</param>
    /// <param name="leastVariance">The s² that the sensors' noise gives. Few rows can fit far better by chance.</param>
    /// <param name="spareRows">The residual's degrees of freedom, given the number of directions fitted.</param>
    public Split Find(
        Information data,
        double epsilon,
        Func<Subscript, Subscript, Real> noise,
        Real leastVariance,
        Func<Real, Real> spareRows
    )
    {
        Mat scale = data.Scale();
        Mat threshold = Scratch("threshold", n, n);
        threshold.SetLower((a, b) => epsilon * scale[a, b] + noise(a, b));
        var elimination = new PivotedElimination(rows, values, Count);

        // The first pass only finds the residual, and so s.
        Var residual = Let(0);
        foreach (Subscript pass in Loop(2))
        {
            elimination.Run(data.Gram, data.Moment, threshold);
            SkipRestUnless(ToReal(pass).Is(0));
            residual.Value = Max(data.TargetEnergy.Value - elimination.Explained, 0);
            Real variance =
                Max(residual.Value / Max(spareRows(Count.Value), 1), leastVariance)
                + Precision.Epsilon * data.TargetEnergy.Value;
            Real least = Caution * variance / uncertainty.SquaredSize(z);
            For(n, a => threshold[a, a] += least);
        }

        Orthonormalise();
        Flag isExact = residual.Value <= ExactResidual * Precision.Epsilon * data.TargetEnergy.Value;
        return new Split(threshold, isExact, elimination.Determinant);
    }

    /// <summary>z + Γz·Σ qₖ(cₖ − qₖᵀz).</summary>
    public Vec NearestFit()
    {
        Vec fit = Scratch("nearest_fit", n);
        fit.Set(z);
        foreach (Subscript k in Loop(n))
        {
            SkipRestUnless(ToReal(k) < Count.Value);
            Real gap = values[k] - rows.Row(k).Dot(z);
            fit.Set(a => fit[a] + context.Gains[a] * rows[k, a] * gap);
        }

        return fit;
    }

    /// <summary>Moves the fit, in the excited directions, to pass through a point.</summary>
    public void PassThrough(Vec point) => Loop(n, k => values[k] = rows.Row(k).Dot(point));

    // Gram-Schmidt from the last row up. Each row is 0 at the pivots before its own, so no large term has to cancel.
    private void Orthonormalise()
    {
        Real Product(Subscript j, Subscript k) => Sum(n, a => context.Gains[a] * rows[j, a] * rows[k, a]);
        foreach (Subscript fromEnd in Loop(n))
        {
            Subscript k = n - 1 - fromEnd;
            SkipRestUnless(ToReal(k) < Count.Value);
            Real inverseLength = 1 / Sqrt(Product(k, k));
            rows.Row(k).Set(a => inverseLength * rows[k, a]);
            values[k] *= inverseLength;
            foreach (Subscript j in For(0, k))
            {
                Real overlap = Product(j, k);
                rows.Row(j).Set(a => rows[j, a] - overlap * rows[k, a]);
                values[j] -= overlap * values[k];
            }
        }
    }

    /// <summary>What a split found besides the directions.</summary>
    /// <param name="Threshold">T.</param>
    /// <param name="IsExact">Whether the data fit with no residual.</param>
    /// <param name="Determinant">That of G's excited part.</param>
    internal sealed record Split(Mat Threshold, Flag IsExact, Real Determinant);
}
