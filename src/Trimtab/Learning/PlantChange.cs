using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// Tells when the plant has changed under a history stack, as a robot does that picks up a load. No parameters then fit
/// both the old data and the new, so the residual of the stack's best fit leaps. New motion alone does not do that,
/// since the fit takes up whatever new directions it excites.
/// </summary>
/// <remarks>
/// A young stack has more directions fitted than rows to spare, and can take up a change too. So one that fits poorly
/// when it comes of age is given up once. If the model is to blame, the next fits as poorly, and is kept.
/// </remarks>
/// <param name="state">Owns its arrays.</param>
/// <param name="equations">The number of rows in a candidate.</param>
internal sealed class PlantChange(StateOwner state, int equations)
{
    // Each new row adds some multiple of the usual variance to the residual. What that multiple has over the first of
    // these is summed from fit to fit, and shows a change when the sum passes the second.
    private const double OrdinaryRatio = 4;
    private const double Alarm = 40;

    // As shares of the model's terms: a residual that may come from sampling, and so is usual however exact the rest
    // was, and one that is poor.
    private const double LeastShare = 2e-4;
    private const double PoorShare = 1e-3;

    // The usual variance grows by at most this at each fit. So a change that takes a while is still told at its end,
    // and a model that has merely met a harder motion soon stops being taken for changed.
    private const double MostGrowth = 1.5;

    private readonly Var usualVariance = state.Variable("usual_variance");
    private readonly Var excess = state.Variable("excess");
    private readonly Var lastResidual = state.Variable("residual");
    private readonly Var lastSpareRows = state.Variable("spare_rows");

    // Whether a stack has come of age since the start, or since the last change.
    private readonly Var hasComeOfAge = state.Variable("has_come_of_age");

    /// <summary>Notes that the stack has lost data.</summary>
    public void Restart()
    {
        excess.Value = 0;
        lastResidual.Value = 0;
        lastSpareRows.Value = 0;
    }

    /// <summary>Takes in a fit of the stack, and gives whether its data should be dropped.</summary>
    /// <param name="data">The stack.</param>
    /// <param name="residual">The fit's sum of squared residuals.</param>
    /// <param name="spareRows">Its degrees of freedom.</param>
    /// <param name="terms">Σⱼ θ̂ⱼ²·Σwⱼ², the energy of the model's terms.</param>
    public Flag IsShownBy(Information data, Real residual, Real spareRows, Real terms)
    {
        Real termsOfRow = terms / Max(data.Rows.Value, 1);
        Real least = LeastShare * LeastShare * termsOfRow + Precision.Smallest;
        Real variance = Max(residual / Max(spareRows, 1), least);
        Real usual = Max(usualVariance.Value, least);
        Flag hasUsual = usualVariance.IsSet;
        Flag isOfAge = 2 * spareRows > data.Rows.Value;

        // Page's cumulative sum
        Real rise = residual - lastResidual.Value - Precision.Excitation * data.TargetEnergy.Value;
        Real ratio = rise / (usual * Max(spareRows - lastSpareRows.Value, equations));
        excess.Value = Select(hasUsual, Max(excess.Value + ratio - OrdinaryRatio, 0), 0);
        Flag hasLeapt = excess.Value > Alarm;
        lastResidual.Value = residual;
        lastSpareRows.Value = spareRows;

        Flag isInDoubt = isOfAge & !hasComeOfAge.IsSet & (variance > PoorShare * PoorShare * termsOfRow);
        hasComeOfAge.IsSet = (hasComeOfAge.IsSet | isOfAge) & !hasLeapt;

        // A young stack can fit well by chance, and lowers nothing.
        Real followed = Clamp(variance, Select(isOfAge, 0, usual), MostGrowth * usual);
        If(spareRows >= equations, () => usualVariance.Value = Select(hasUsual, followed, variance));
        return hasLeapt | isInDoubt;
    }
}
