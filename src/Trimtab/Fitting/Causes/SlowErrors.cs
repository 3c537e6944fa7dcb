namespace Trimtab.Fitting;

/// <summary>
/// Names a slow error that biases the estimate: a parameter that drifts, or a disturbance under feedback.
/// </summary>
internal static class SlowErrors
{
    // With more determined directions than this, the tests take too long.
    private const int MostDirections = 40;

    // Allowing for the cause must leave under this share of the misfit.
    private const double MostLeft = 0.5;

    // A smaller share of y cannot bias the fit by much.
    private const double LeastDisturbance = 0.02;

    // A disturbance is named without a change of the estimate if it is this share of y, and nearly all of the misfit.
    private const double LargeResidual = 0.1;
    private const double LeftByLargeDisturbance = 0.15;

    // Whatever a model lacks leaves a slow error in its simulation, so a small one points to nothing.
    private const double LeastSimulationError = 0.05;

    private const string UnderFeedback =
        "Under feedback the input answers such a disturbance, and that biases the fit by more than the "
        + "standard errors show.";

    public static Finding? Run(FitData data, Probe probe, IReadOnlyList<Survey> logs)
    {
        Assessment fit = probe.Fit;
        if (
            fit.Fit.Identification.Whitener.ColumnCount > MostDirections
            || (data.IsTangent && fit.Residual < LeastSimulationError)
        )
            return null;
        Drift? drift = DriftTest.Run(data, fit);
        Disturbance? disturbance =
            data.HasDynamics && fit.Residual > LeastDisturbance
                ? DisturbanceTest.Run(probe.FasterRows() ?? data, fit)
                : null;
        bool isBiased = disturbance is { Left: < MostLeft, Values: not null };
        if (drift is { Left: < MostLeft } && !(isBiased && disturbance!.Left < drift.Left / 2))
        {
            string others = drift.Values is null ? "" : $" Allowing for that gives {drift.Values}.";
            string remedy = logs[0].Plan.HasTime ? $"Write it as {drift.Name} + rate*t, or fit" : "Fit";
            return new Finding(
                $"{drift.Name} drifts, between about {Wording.Rounded(drift.Low, 3)} and "
                    + $"{Wording.Rounded(drift.High, 3)}, "
                    + $"or the model lacks a slow term.{others} {(isBiased ? UnderFeedback + " " : "")}"
                    + $"{remedy} a shorter span with log.enable.",
                drift.Left
            );
        }

        bool isLarge = disturbance?.Left < LeftByLargeDisturbance && fit.Residual > LargeResidual && !data.IsTangent;
        if (!isBiased && !isLarge)
            return null;
        string fast = isBiased ? $" The fast part of the log alone gives {disturbance!.Values}." : "";
        return new Finding(
            $"The residuals are mostly slow, as from a disturbance that is not logged. {UnderFeedback}{fast} "
                + "Log the disturbance or add a term for it, or excite the loop harder from outside.",
            disturbance!.Left
        );
    }
}
