using Trimtab.Loops;

namespace Trimtab;

/// <summary>How a trial ended.</summary>
public enum TrialStatus
{
    /// <summary>It ran to its end.</summary>
    Ok,

    /// <summary>It diverged. Its measures are those of its last good row.</summary>
    Diverged,

    /// <summary>
    /// A draw gave settings that are refused, such as a negative gain. It did not run, and its measures are NaN.
    /// </summary>
    Invalid,
}

/// <summary>One trial of a sweep. Its measures are those of a <see cref="SimulationResult"/>.</summary>
public sealed class SweepTrial
{
    private readonly Outcome outcome;

    internal SweepTrial(int number, double[] values, Outcome outcome, string? problem)
    {
        Number = number;
        Values = values;
        this.outcome = outcome;
        Problem = problem;
    }

    /// <summary>Its number in the whole sweep, from 0.</summary>
    public int Number { get; }

    /// <summary>
    /// The value of each of <see cref="Sweep.Keys"/>. For <c>law.kind</c>, it is the <see cref="LawKind"/> as a number.
    /// </summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>How it ended.</summary>
    public TrialStatus Status
    {
        get
        {
            if (Problem is not null)
                return TrialStatus.Invalid;
            return outcome.FailedAt is null ? TrialStatus.Ok : TrialStatus.Diverged;
        }
    }

    /// <summary>The final estimate, in the order of the parameters.</summary>
    public IReadOnlyList<double> Estimate => outcome.Estimate;

    /// <inheritdoc cref="SimulationResult.TrackingError"/>
    public double TrackingError => outcome.TrackingError;

    /// <inheritdoc cref="SimulationResult.TrackingRms"/>
    public double TrackingRms => outcome.TrackingRms;

    /// <inheritdoc cref="SimulationResult.ParameterError"/>
    public double ParameterError => outcome.ParameterError;

    /// <inheritdoc cref="SimulationResult.InputRms"/>
    public double InputRms => outcome.Input.Rms;

    /// <inheritdoc cref="SimulationResult.InputPeak"/>
    public double InputPeak => outcome.Input.Peak;

    /// <inheritdoc cref="SimulationResult.InputVariation"/>
    public double InputVariation => outcome.Input.Variation;

    /// <inheritdoc cref="SimulationResult.ConstraintViolation"/>
    public double ConstraintViolation => outcome.ConstraintViolation;

    /// <summary>As <see cref="SimulationResult.Excitation"/>. NaN unless the trial ran to its end.</summary>
    public double Excitation => Status == TrialStatus.Ok ? outcome.Excitation : double.NaN;

    /// <inheritdoc cref="SimulationResult.ExcitedAt"/>
    public double? ExcitedAt => WasExcitedAfterFailure ? null : outcome.ExcitedAt;

    /// <summary>When it diverged, if it did.</summary>
    public double? FailedAt => outcome.FailedAt;

    /// <summary>Why an invalid trial's settings were refused.</summary>
    internal string? Problem { get; }

    private bool WasExcitedAfterFailure => outcome.FailedAt is not null && outcome.ExcitedAt > outcome.FailedAt;
}
