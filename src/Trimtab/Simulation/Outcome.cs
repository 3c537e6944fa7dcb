namespace Trimtab.Simulation;

/// <summary>The measures of one run, as <see cref="SimulationResult"/> describes them. After a failure they are those of the last good row.</summary>
internal sealed record Outcome(
    double[] Estimate, double TrackingError, double TrackingRms, double ParameterError, double ConstraintViolation, double Excitation, double? ExcitedAt, double? FailedAt);
