using MathNet.Numerics.LinearAlgebra;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>
/// Adds to an input as much noise as it seems to have. That moves the estimate about as far again as its own noise has.
/// </summary>
internal static class NoiseTest
{
    // Roughness is tested if it has this share of the signal's variance. With more, it may well be the signal itself.
    private const double LeastShare = 1e-3;
    private const double MostShare = 0.9;

    // If it is noise, the misfit holds about as much of it as the added noise brings. This share is required.
    private const double LeastSeen = 0.6;

    // What it explains of the misfit is known only roughly, so it is taken to leave at least this share.
    private const double LeastLeft = 0.15;

    public static Finding? Run(Probe probe)
    {
        Dictionary<int, double> levels = probe.Regressors.ToDictionary(signal => signal, probe.Samples.NoiseLevel);
        bool IsTested(int signal) =>
            levels[signal] * levels[signal] / probe.Samples.Variance(signal) is > LeastShare and < MostShare;
        int[] rough = [.. probe.Regressors.Where(IsTested).Take(Probe.MostProbed)];
        return rough
            .Select(signal => Run(probe, signal, levels[signal]))
            .FirstOrDefault(finding => finding is not null);
    }

    private static Finding? Run(Probe probe, int signal, double level)
    {
        // The same noise is added and taken away, so that what it does by chance cancels.
        var random = new RandomStream(seed: 5, stream: signal);
        double[] noise = Dense.Vector(probe.Samples.Count, _ => level * random.Normal());
        Refit? With(Func<int, double> change) =>
            probe.Refit(probe.Samples.Changed(signal, row => probe.Samples.Value(row, signal) + change(row)));
        if (
            probe.Baseline is not { } baseline
            || With(row => noise[row]) is not { } more
            || With(row => -noise[row]) is not { } less
        )
            return null;

        double caused = ((more.Misfit + less.Misfit) / 2) - baseline.Misfit;
        Vector<double> bias = ((more.Estimate + less.Estimate) / 2) - baseline.Estimate;
        if (baseline.Misfit < LeastSeen * caused || probe.Fit.DescribeMove(-bias, leastErrors: 2) is not { } values)
            return null;

        // Where nothing else smooths it, taking a little roughness out helps only if it is noise.
        double Roughness(int row) =>
            row == 0 || row == probe.Samples.Count - 1
                ? 0
                : probe.Samples.Value(row, signal)
                    - ((probe.Samples.Value(row - 1, signal) + probe.Samples.Value(row + 1, signal)) / 2);
        if (!probe.Plan.IsDynamic && !(With(row => -0.5 * Roughness(row))?.Misfit < baseline.Misfit))
            return null;

        string name = probe.Plan.Map.Signals[signal];
        return new Finding(
            $"{name} seems to carry noise of about {Wording.Rounded(level, 2)}, which pulls what it multiplies toward "
                + $"zero. Without it the estimate would be nearer {values}. "
                + $"Set a log.cutoff just above the motion of {name}, or log larger motion.",
            Math.Max(LeastLeft, 1 - (caused / baseline.Misfit))
        );
    }
}
