using Trimtab.Kernels;
using Trimtab.Learning;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// Whether a fit G⁻¹b is worth aiming at. The test G − εD ≻ 0 has no units, so sensor noise at rest, or even rounding,
/// passes it, and the fit to that can be wrong by many orders of magnitude. So a fit is trusted only where its standard
/// error s/√λ(G) is under τ, the size that parameters have here.
/// </summary>
internal sealed class FitUncertainty(LawContext context)
{
    // A fit this many standard errors from the start is trusted, however large it is.
    private const double SignificantErrors = 100;

    // With no residual to judge by, a fit more than this many τ from the start is taken for noise.
    private const double PlausibleSizes = 10;

    private readonly Var meanGain = context.Plan.Number("mean_gain", plan => plan.MeanGain);

    /// <summary>(‖fit‖/10τ)². Above 1, the fit is too large to believe without a residual.</summary>
    public Real Implausibility(Vec fit, Vec z) => fit.Dot(fit) / (PlausibleSizes * PlausibleSizes * SquaredSize(z));

    /// <summary>s²/τ²: the least eigenvalue of G for which the fit is trusted.</summary>
    /// <param name="data">What was fitted.</param>
    /// <param name="fit">G⁻¹b.</param>
    /// <param name="z">The present estimate.</param>
    /// <param name="spareRows">The residual's degrees of freedom.</param>
    public Real LeastTrustedEigenvalue(Information data, Vec fit, Vec z, Real spareRows)
    {
        // s² = (ȳᵀȳ − bᵀG⁻¹b)/(spare rows) + rounding. Continuous time has no noise.
        Real residual = context.IsContinuous ? 0 : Max(data.TargetEnergy.Value - fit.Dot(data.Moment), 0);
        Real rounding = Precision.Epsilon * data.TargetEnergy.Value;
        Real variance = residual / Max(spareRows, 1) + rounding;
        return variance / (SquaredSize(z) + fit.Dot(fit) * (1 / (SignificantErrors * SignificantErrors)));
    }

    /// <summary>τ² = 1 + γ̄ + ‖θ̂‖².</summary>
    public Real SquaredSize(Vec z) =>
        1 + meanGain.Value + Sum(context.Space.Expand(z, isFeasible: false).Select(Square));
}
