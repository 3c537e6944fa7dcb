using Trimtab.Kernels;

namespace Trimtab.Laws;

/// <summary>What a law learns from, at one step or instant.</summary>
internal sealed class Evidence(Real step, Mat? equations, LoopError? loop = null)
{
    /// <summary>h, or 0 in continuous time.</summary>
    public Real Step => step;

    /// <summary>
    /// Rows [W | y] for which W·θ = y; when sampled, their mean over the step. A loop forms them only for a law that
    /// <see cref="Law.NeedsEquations"/>.
    /// </summary>
    public Mat Equations =>
        equations ?? throw new InvalidOperationException("The law's definition must set NeedsEquations.");

    /// <summary>What the control law supplies, or null in an estimator.</summary>
    public LoopError? Loop => loop;
}
