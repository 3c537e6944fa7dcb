namespace Trimtab.Fitting;

/// <summary>
/// Tests a fit's residuals for the faults that bias an estimate by more than its standard errors show.
/// </summary>
internal static class Causes
{
    // A smaller relative residual is that of the filters or of the integration.
    private const double LeastResidual = 3e-4;

    // A test needs this many independent rows for each parameter.
    private const double RowsPerParameter = 3;

    /// <summary>A warning for each cause that is found.</summary>
    public static IEnumerable<string> Find(Probe probe, FitData data, IReadOnlyList<Survey> logs)
    {
        Assessment fit = probe.Fit;
        int determined = fit.Fit.Identification.Whitener.ColumnCount;
        if (fit.Residual < LeastResidual || determined == 0 || fit.IsAnyContradicted)
            return [];
        int joints = probe.Robot?.Robot.Bodies.Count ?? 1;
        if (joints * data.Total.Rows / data.RowsPerSample < RowsPerParameter * (determined + 2))
            return [];

        int most = Probe.RowsWorthProbing(data.Total.Shape);
        if (probe.Samples.Count > most)
            probe = probe with { Samples = probe.Samples.Part(0, most) };
        bool canProbe = probe.IndependentRows >= RowsPerParameter * determined;
        List<Finding?> findings = canProbe ? [DelayTest.Run(probe), NoiseTest.Run(probe)] : [];

        // A sensor that jumps or freezes looks like a disturbance, and is named as what it is.
        if (!fit.Suspects.Exists(span => span.HasCause))
            findings.Add(SlowErrors.Run(data, probe, logs));

        // One cause often makes a weaker case for another.
        Finding[] found = [.. findings.OfType<Finding>()];
        return found.Where(one => !found.Any(other => other.Left < one.Left / 2)).Select(one => one.Warning);
    }
}

/// <summary>A cause that was found.</summary>
/// <param name="Warning">What to tell the user.</param>
/// <param name="Left">The share of the misfit that is left once it is allowed for.</param>
internal sealed record Finding(string Warning, double Left);
