using MathNet.Numerics.LinearAlgebra;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>
/// Adds to an input as much noise as it seems to have. That moves the estimate about as far again as its own noise has.
/// </summary>
internal static class NoiseTest
{
    // Roughness is tested if it has this share of the signal's variance. Unrelated rows have more than the second.
    private const double LeastShare = 1e-3;
    private const double MostShareIfStatic = 0.9;

    // If it is noise, the misfit holds about as much of it as the added noise brings. This share is required.
    private const double LeastSeen = 0.6;

    // Few independent rows get several doses of noise, which have about this many in all.
    private const double SamplesInAll = 400;
    private const int MostDoses = 8;

    // A second dose does less than the first, so one that brings this share of the misfit is taken to explain most of
    // it.
    private const double MostOfMisfit = 0.15;
    private const double LeftByNoise = 0.12;

    public static Finding? Run(Probe probe)
    {
        Dictionary<int, double> levels = probe.Regressors.ToDictionary(signal => signal, probe.Samples.NoiseLevel);
        double most = probe.Plan.IsDynamic ? double.MaxValue : MostShareIfStatic;
        bool IsTested(int signal)
        {
            double share = levels[signal] * levels[signal] / probe.Samples.Variance(signal);
            return share > LeastShare && share < most;
        }
        int[] rough = [.. probe.Regressors.Where(IsTested).Take(Probe.MostProbed)];
        return rough
            .Select(signal => Run(probe, signal, levels[signal]))
            .FirstOrDefault(finding => finding is not null);
    }

    private static Finding? Run(Probe probe, int signal, double level)
    {
        Refit? With(Func<int, double> change) =>
            probe.Refit(probe.Samples.Changed(signal, row => probe.Samples.Value(row, signal) + change(row)));

        // The same noise is added and taken away, so that much of what it does by chance cancels.
        var random = new RandomStream(seed: 5, stream: signal);
        List<Refit?> trials = [];
        for (int dose = 0; dose < Math.Clamp(SamplesInAll / probe.IndependentRows, 1, MostDoses); dose++)
        {
            double[] noise = Dense.Vector(probe.Samples.Count, _ => level * random.Normal());
            trials.AddRange(With(row => noise[row]), With(row => -noise[row]));
        }
        if (probe.Baseline is not { } baseline || trials.Contains(null))
            return null;

        double caused = trials.Average(trial => trial!.Misfit) - baseline.Misfit;
        Vector<double> bias =
            trials.Select(trial => trial!.Estimate - baseline.Estimate).Aggregate((a, b) => a + b) / trials.Count;
        if (baseline.Misfit < LeastSeen * caused || probe.DescribeMove(-bias, leastErrors: 1) is not { } values)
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
            Left: caused > MostOfMisfit * baseline.Misfit ? LeftByNoise : 1
        );
    }
}
