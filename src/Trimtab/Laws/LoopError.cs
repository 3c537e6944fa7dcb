using Trimtab.Kernels;

namespace Trimtab.Laws;

/// <summary>What a control law gives the update law: the drive Weight·Yᵀe, or Weight·Force.</summary>
/// <param name="Error">
/// e, which a dead zone measures. For the tracking controller it is ∂V/∂x: the tracking error, or s at second order.
/// </param>
/// <param name="Regressor">Records Y, as rows [Y | known]. The error's dynamics are driven by Y·(θ − θ̂).</param>
/// <param name="Weight">
/// From 1 down to 0 as saturation or noise, and not the parameters, becomes the cause of the error.
/// </param>
internal sealed record LoopError(Real[] Error, Func<Real[][]> Regressor, Real Weight)
{
    /// <summary>Each parameter's drive, if that is not Yᵀe.</summary>
    public Real[]? Force { get; init; }

    /// <summary>A drive that is given whole, since ∂V/∂x is not the error itself.</summary>
    public static LoopError WithForce(Real[] error, Real[][] regressor, Real[] force)
    {
        // A row with no parameter adds nothing to the measures of excitation but their cost.
        Real[][] taught = Array.FindAll(regressor, row => !row[..^1].All(entry => entry.IsZero));
        return new(error, () => taught, Weight: 1) { Force = force };
    }
}
