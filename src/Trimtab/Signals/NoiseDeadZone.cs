using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Signals;

/// <summary>
/// Silences an equation while all of its signals rest and its error is only noise. Learning from it would then move the
/// estimate in the directions that only the noise excites. An error that has a mean, as after a change of load, is
/// still learned from.
/// </summary>
internal sealed class NoiseDeadZone
{
    // The error's mean counts as real at this many standard errors, which noise reaches about once in a million.
    private const double StandardErrors = 5;
    private const double MemorySamples = 1000;
    private const double LongestCorrelation = 20;

    private readonly SignalMonitor signals;
    private readonly int[][] channelsOfRow;
    private readonly double? correlationSamples;

    // For each equation, since its signals came to rest: the samples, and the error's mean and variance.
    private readonly Vec counts;
    private readonly Vec means;
    private readonly Vec variances;

    /// <param name="signals">Says which channels rest.</param>
    /// <param name="channelsOfRow">The channels in each equation. One with none is never silenced.</param>
    /// <param name="correlationSamples">
    /// For about how many samples an error's noise stays alike. Null to measure that, for an error whose noise is that
    /// of its channels.
    /// </param>
    public NoiseDeadZone(SignalMonitor signals, int[][] channelsOfRow, double? correlationSamples)
    {
        this.signals = signals;
        this.channelsOfRow = channelsOfRow;
        this.correlationSamples = correlationSamples;
        var state = new StateOwner("dead_zone");
        counts = state.Vector("samples", channelsOfRow.Length);
        means = state.Vector("mean", channelsOfRow.Length);
        variances = state.Vector("variance", channelsOfRow.Length);
    }

    /// <summary>Takes in an equation's error, and gives whether that equation is to be silenced.</summary>
    /// <param name="row">The equation.</param>
    /// <param name="error">Records its error.</param>
    public Flag Silences(int row, Func<Real> error)
    {
        int[] channels = channelsOfRow[row];
        if (channels.Length == 0)
            return false;

        Var silences = Let(0);
        Flag allRest = channels.Select(channel => signals.Rests(channel)).Aggregate((a, b) => a & b);
        If(!allRest, () => counts[row] = 0);
        using (If(allRest))
        {
            Real count = Min(counts[row] + 1, MemorySamples);
            counts[row] = count;
            Real deviation = error() - means[row];
            Real share = 1 / count;
            means[row] += share * deviation;
            variances[row] = (1 - share) * (variances[row] + share * Square(deviation));

            // |mean| ≤ 5·√(variance/independent samples), once there are two of those
            Real independent = count / CorrelationSamples(row);
            Flag isNoise =
                (independent < 2)
                | (Square(means[row]) * independent <= StandardErrors * StandardErrors * variances[row]);
            Flag hasNoise = channels.Select(channel => signals.Noise.IsNoisy(channel)).Aggregate((a, b) => a | b);
            silences.IsSet = isNoise & hasNoise;
        }
        return silences.IsSet;
    }

    // Noise that stays alike for m samples has about m times the variance that its third differences show.
    private Real CorrelationSamples(int row)
    {
        if (correlationSamples is { } known)
            return known;
        Real measured = Sum(channelsOfRow[row].Select(channel => signals.Noise.Variance(channel)));
        return Clamp(variances[row] / measured, 1, LongestCorrelation);
    }
}
