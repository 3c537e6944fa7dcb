using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>
/// Shifts the inputs in time, and looks for a shift that fits clearly better and changes the estimate.
/// </summary>
internal static class DelayTest
{
    // The shift must leave under this share of the misfit, and take this many variances of one row off it.
    private const double MostLeft = 0.9;
    private const double LeastVariances = 40;

    // In rows. A held input that is not declared looks half a row early.
    private const double LeastShift = 0.25;
    private const double LongestShare = 0.1;

    public static Finding? Run(Probe probe)
    {
        if (!probe.Plan.HasTime || probe.Inputs.Length == 0 || probe.Baseline is not { Misfit: > 0 } baseline)
            return null;
        Shift? best = Probe
            .Groups(probe.Inputs)
            .Select(group => Search(probe, group))
            .MinBy(shift => shift?.Fit.Misfit ?? double.MaxValue);
        if (best is null || Math.Abs(best.Rows) < LeastShift)
            return null;

        double left = Math.Max(0, best.Fit.Misfit / baseline.Misfit);
        bool isClear = left < MostLeft && (1 - left) * probe.SpareRows > LeastVariances * left;
        if (!isClear || probe.DescribeMove(best.Fit.Estimate - baseline.Estimate) is not { } values)
            return null;
        return new Finding(Describe(probe, best, values), left);
    }

    // Doubles the shift while that helps, halves the bracket, and ends with a parabola through three neighbours.
    private static Shift? Search(Probe probe, int[] signals)
    {
        Dictionary<int, Refit?> tried = new() { [0] = probe.Baseline };
        double MisfitAt(int rows)
        {
            if (!tried.ContainsKey(rows))
                tried[rows] = probe.Refit(probe.Samples.Shifted(signals, rows));
            return tried[rows]?.Misfit ?? double.PositiveInfinity;
        }

        int best = new[] { 0, 1, -1 }.MinBy(MisfitAt);
        while (
            best != 0 && 2 * Math.Abs(best) < LongestShare * probe.Samples.Count && MisfitAt(2 * best) < MisfitAt(best)
        )
            best *= 2;
        for (int step = Math.Abs(best) / 2; step >= 1; step /= 2)
            best = new[] { best, best + step, best - step }.MinBy(MisfitAt);

        double before = MisfitAt(best - 1);
        double after = MisfitAt(best + 1);
        double curvature = before + after - (2 * MisfitAt(best));
        if (!(curvature > 0 && double.IsFinite(curvature)))
            return null;
        double offset = Math.Clamp((before - after) / (2 * curvature), -0.5, 0.5);
        Vector<double> slope = (tried[best + 1]!.Estimate - tried[best - 1]!.Estimate) / 2;
        var fit = new Refit(
            MisfitAt(best) - (curvature * offset * offset / 2),
            tried[best]!.Estimate + (offset * slope)
        );
        return new Shift(signals, best + offset, fit);
    }

    private static string Describe(Probe probe, Shift shift, string values)
    {
        string names = probe.NamesOf(shift.Signals);
        string first = probe.Plan.Map.Signals[shift.Signals[0]];
        string seconds = Wording.Rounded(Math.Abs(shift.Rows) * probe.Samples.MeanStep(), 2);
        bool isOne = shift.Signals.Length == 1;
        string subject = isOne ? $"{names} seems" : $"{names} seem";
        string finding =
            shift.Rows > 0
                ? $"{subject} to be logged {seconds} s late"
                : $"{subject} to act {seconds} s after {(isOne ? "it is" : "they are")} logged";
        bool mayBeHeld = shift.Rows is < 0 and > -0.75 && !probe.Plan.Map.Settings.Held.Contains(first);
        string ifHeld = mayBeHeld
            ? "If it is a command that stays constant between rows, list it in log.held. Otherwise "
            : "To allow for it, ";
        string remedy = probe.Robot is null
            ? $"write {first}(t {(shift.Rows > 0 ? '+' : '-')} d) in its place, "
                + $"with a parameter d that starts at {seconds}."
            : "shift those columns of the log by that time.";
        return $"The residuals show a delay: {finding}. Allowing for that gives {values}. {ifHeld}{remedy}";
    }

    /// <summary>Some signals, taken from so many rows later, and the fit that that gives.</summary>
    private sealed record Shift(int[] Signals, double Rows, Refit Fit);
}
