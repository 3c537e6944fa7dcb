namespace Trimtab.Loops;

/// <summary>
/// The measures of one run, as <see cref="SimulationResult"/> describes them. After a failure they are those of the
/// last good row.
/// </summary>
internal sealed record Outcome(
    double[] Estimate,
    double TrackingError,
    double TrackingRms,
    double ParameterError,
    double ConstraintViolation,
    double Excitation,
    double? ExcitedAt,
    double? FailedAt
)
{
    public InputMeasures Input { get; init; } = InputMeasures.Unknown;

    /// <summary>Null unless it was counted.</summary>
    public int? ExcitedDirections { get; init; }

    /// <summary>The share of output rows at which an input is at its limit.</summary>
    public double SaturatedShare { get; init; }

    /// <summary>
    /// Whether the error ends far larger than anything that the loop was asked to follow, as when limits bound a
    /// runaway.
    /// </summary>
    public bool IsLost { get; init; }
}
