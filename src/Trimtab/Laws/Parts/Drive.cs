using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// The forces on the estimate at one step, where ż = Γz·(their sum). Those that depend on z are stiff: a large gain or
/// rate makes an explicit step of them unstable, and so does an implicit step of each by itself. So they are collected
/// here, and a <see cref="Motion"/> takes one implicit step for all of them.
/// </summary>
internal sealed class Drive
{
    // A leakage that takes under this share of z in a step is not stiff, and is stepped by itself.
    private const double LeastStiffLeak = 1e-4;

    private readonly Vec gains;
    private readonly Vec z;

    // The sum of the pulls, and of their rates.
    private readonly Vec pullForce;
    private readonly Var pullRate = Let(0);

    // Whether any pull has been recorded.
    private bool isPulled;

    /// <param name="gains">The diagonal of Γz.</param>
    /// <param name="z">The state that the forces move.</param>
    /// <param name="force">The control law's force, if there is one.</param>
    public Drive(Vec gains, Vec z, Real[]? force = null)
    {
        this.gains = gains;
        this.z = z;
        Force = Scratch("force", z.Length);
        if (force is null)
            Force.Clear();
        else
            Force.Set(force);
        pullForce = Scratch("pull_force", z.Length);
        pullForce.Clear();
    }

    /// <summary>The control law's Φᵀe after the dead zone, and any term that is added as it is.</summary>
    public Vec Force { get; }

    /// <summary>An estimator's gradient term, which stands in place of Φᵀe.</summary>
    public PredictionTerm? Prediction { get; init; }

    /// <summary>‖e‖, or in an estimator the norm of the prediction error.</summary>
    public required Real ErrorNorm { get; init; }

    /// <summary>Records ‖Φ‖², which few laws need. An estimator's Φ is normalised, so there it is below 1.</summary>
    public Func<Real> SquaredRegressorNorm { get; init; } = () => 0;

    /// <summary>σ + σₑ‖e‖.</summary>
    public Real Leakage { get; private set; } = 0;

    /// <summary>Adds the force that gives ż = rate·(target − z).</summary>
    public void PullToward(Vec target, Real rate)
    {
        isPulled = true;
        pullRate.Value += rate;

        pullForce.Set(i => pullForce[i] + rate * (target[i] - z[i]) / gains[i]);
    }

    /// <summary>Adds −leakage·z, a pull toward the starting estimate z = 0.</summary>
    public void AddLeakage(Real leakage) => Leakage += leakage;

    /// <summary>Dᵢ = 1 + h·(pull rate + leakage·γᵢ): dividing by it makes the step of those terms implicit.</summary>
    /// <param name="i">The coordinate.</param>
    /// <param name="h">The step.</param>
    /// <param name="leakage">The leakage, or 0 if the motion's metric holds it.</param>
    public Real Damping(Subscript i, Real h, Real leakage) => 1 + h * (pullRate.Value + leakage * gains[i]);

    /// <summary>
    /// Adds the pulls and the leakage to <see cref="Force"/>, divided by their <see cref="Damping"/>.
    /// </summary>
    public void AddStiffForce(Real h, Real leakage)
    {
        if (!isPulled && Leakage.IsZero)
            return;
        foreach (Subscript i in For(z.Length))
        {
            Real leak = -Leakage * z[i];
            Real leakShare = h * leakage * gains[i];
            Real together = (pullForce[i] + leak) / Damping(i, h, leakage);
            Real apart = pullForce[i] / Damping(i, h, leakage: 0) + leak / (1 + leakShare);
            Force[i] += Select(leakShare > LeastStiffLeak, together, apart);
        }
    }
}

/// <summary>The normalised gradient of the prediction error, W̄ᵀ(ȳ − W̄z)/Normalizer.</summary>
/// <param name="Rows">[W̄ | ȳ].</param>
/// <param name="Residuals">ȳ − W̄z, after the dead zone.</param>
/// <param name="Normalizer">1 + ‖W̄‖².</param>
internal sealed record PredictionTerm(Mat Rows, Vec Residuals, Real Normalizer);
