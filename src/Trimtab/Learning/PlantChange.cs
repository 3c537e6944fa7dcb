using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// Tells when the plant has changed under a history stack, as a robot does that picks up a load. No parameters then fit
/// both the old data and the new, so the residual of the stack's best fit leaps. New motion alone does not do that,
/// since the fit takes up whatever new directions it excites.
/// </summary>
/// <param name="state">Owns its arrays.</param>
/// <param name="equations">The number of rows in a candidate.</param>
internal sealed class PlantChange(StateOwner state, int equations)
{
    // New rows show a change if each adds this many times the usual variance to the residual.
    private const double Leap = 100;

    // A residual under this share of the model's terms may come from sampling, and is usual however exact the rest was.
    private const double LeastShare = 2e-4;

    // The usual variance grows by at most this at each fit. So a change that takes a while is still told at its end,
    // and a model that has merely met a harder motion soon stops being taken for changed.
    private const double MostGrowth = 2;

    private readonly Var usualVariance = state.Variable("usual_variance");
    private readonly Var lastResidual = state.Variable("residual");
    private readonly Var lastSpareRows = state.Variable("spare_rows");

    /// <summary>Notes that the stack has lost data.</summary>
    public void Restart()
    {
        lastResidual.Value = 0;
        lastSpareRows.Value = 0;
    }

    /// <summary>Takes in a fit of the stack, and gives whether the data since the last fit show a change.</summary>
    /// <param name="data">The stack.</param>
    /// <param name="residual">The fit's sum of squared residuals.</param>
    /// <param name="spareRows">Its degrees of freedom.</param>
    /// <param name="terms">Σⱼ θ̂ⱼ²·Σwⱼ², the energy of the model's terms.</param>
    public Flag IsShownBy(Information data, Real residual, Real spareRows, Real terms)
    {
        Real usual = usualVariance.Value;
        Real least = LeastShare * LeastShare * terms / Max(data.Rows.Value, 1);
        Real newRows = Max(spareRows - lastSpareRows.Value, equations);
        Real rounding = Precision.Excitation * data.TargetEnergy.Value;
        Flag hasLeapt = residual - lastResidual.Value > Leap * Max(usual, least) * newRows + rounding;
        lastResidual.Value = residual;
        lastSpareRows.Value = spareRows;

        // A stack with more directions fitted than rows to spare can fit well by chance, and lowers nothing.
        Real variance = Max(residual / Max(spareRows, 1), least);
        Flag isMature = 2 * spareRows > data.Rows.Value;
        Real followed = Clamp(variance, Select(isMature, 0, usual), MostGrowth * Max(usual, least));
        usualVariance.Value = Select(spareRows < equations, usual, Select(usual > 0, followed, variance));
        return (usual > 0) & hasLeapt;
    }
}
