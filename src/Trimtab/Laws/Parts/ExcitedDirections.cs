using Trimtab.Kernels;
using Trimtab.Learning;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// Splits data into the directions that they excite and those that they do not, for a law that is not to wait for all.
/// </summary>
/// <remarks>
/// A direction v is excited if vᵀGv &gt; vᵀTv. T = εD + (the noise in G) + (s²/τ²)·I holds what rounding, the sensors
/// and the fit's residual could each account for, so units do not matter. The directions come from an LDLᵀ of G that
/// takes the best pivot each time and stops at the first that fails. Where the eigenvalues have a gap, they split the
/// same.
/// </remarks>
internal sealed class ExcitedDirections
{
    /// <summary>
    /// The estimate goes all the way to each direction that passes, so its standard error must be a tenth of τ.
    /// </summary>
    public const double Caution = 100;

    // A residual of under this share of the data's energy, in units of ε, is rounding: the data are exact.
    private const double ExactResidual = 1e4;

    private readonly FitUncertainty uncertainty;
    private readonly Vec z;
    private readonly int n;

    /// <param name="context">The law's surroundings.</param>
    /// <param name="z">The estimate.</param>
    /// <param name="state">Keeps the split from one step to the next. Null if it is made afresh at each.</param>
    public ExcitedDirections(LawContext context, Vec z, StateOwner? state)
    {
        this.z = z;
        n = z.Length;
        uncertainty = new FitUncertainty(context);
        Fit = PartialFit.Declare(state, context.Gains);
    }

    /// <summary>What the data say in the directions that are excited.</summary>
    public PartialFit Fit { get; }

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
        var elimination = new PivotedElimination(Fit.Rows, Fit.Values, Fit.Count);

        // The first pass only finds the residual, and so s.
        Var residual = Let(0);
        foreach (Subscript pass in Loop(2))
        {
            elimination.Run(data.Gram, data.Moment, threshold);
            SkipRestUnless(ToReal(pass).Is(0));
            residual.Value = Max(data.TargetEnergy.Value - elimination.Explained, 0);
            Real variance =
                Max(residual.Value / Max(spareRows(Fit.Count.Value), 1), leastVariance)
                + Precision.Epsilon * data.TargetEnergy.Value;
            Real least = Caution * variance / uncertainty.SquaredSize(z);
            For(n, a => threshold[a, a] += least);
        }

        Loop(n, fromEnd => If(Fit.Has(n - 1 - fromEnd), () => Fit.Orthonormalise(n - 1 - fromEnd)));
        Flag isExact = residual.Value <= ExactResidual * Precision.Epsilon * data.TargetEnergy.Value;
        return new Split(threshold, isExact, elimination.Determinant);
    }

    /// <summary>What a split found besides the directions.</summary>
    /// <param name="Threshold">T.</param>
    /// <param name="IsExact">Whether the data fit with no residual.</param>
    /// <param name="Determinant">That of G's excited part.</param>
    internal sealed record Split(Mat Threshold, Flag IsExact, Real Determinant);
}
