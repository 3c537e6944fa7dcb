using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// Says whether some direction of a law's own data is mostly noise, for a law that fits them at every step.
/// </summary>
internal sealed class NoiseVeto(StateOwner state, RecentData recent)
{
    // Below this ratio of power, noise in the regressor shrinks a fit by a quarter or more.
    private const double LeastRatio = 4;

    // In a direction this weak the law does not trust its fit anyway, so rounding there must not count as noise.
    private const double IgnoredShare = 1e-6;

    private readonly Var isMostlyNoise = state.Variable("is_on");

    public Flag IsMostlyNoise => isMostlyNoise.IsSet;

    /// <param name="data">The law's data.</param>
    /// <param name="pole">
    /// That of the low-pass through which a loop's law sees them, in rad/s. Null in an estimator.
    /// </param>
    /// <param name="h">The step.</param>
    public void Update(Information data, Real? pole, Real h)
    {
        using (IfRare(recent.HasJustChanged))
            isMostlyNoise.IsSet = !recent.IsAboveNoise(data, LeastRatio, NoiseScale(pole, h), IgnoredShare);
    }

    /// <summary>
    /// The power in the data that noise could account for, by entry, with the arguments of <see cref="Update"/>.
    /// </summary>
    public Func<Subscript, Subscript, Real> Allowance(Information data, Real? pole, Real h) =>
        recent.NoiseIn(data, LeastRatio, NoiseScale(pole, h));

    /// <summary>The most variance that noise may give the residual of one of the law's rows, at an estimate.</summary>
    public Real NoiseOfResidual(Vec z, Real? pole, Real h) => recent.MostNoiseOfResidual(z, NoiseScale(pole, h));

    private Real NoiseScale(Real? pole, Real h) => pole is null ? 1 : recent.NoiseScaleFor(pole, h);
}
