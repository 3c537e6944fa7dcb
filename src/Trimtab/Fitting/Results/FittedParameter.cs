namespace Trimtab;

/// <summary>What a fitted value rests on.</summary>
public enum ParameterStatus
{
    /// <summary>The data decide it.</summary>
    Measured,

    /// <summary>The data decide it poorly: its standard error is over a quarter of its size.</summary>
    Uncertain,

    /// <summary>The data decide it only with the help of the constraints.</summary>
    Constrained,

    /// <summary>The constraints decide it, whatever the data.</summary>
    Fixed,

    /// <summary>It appears in an inequality on whose boundary the estimate lies.</summary>
    AtBound,

    /// <summary>Nothing decides it, so it has no estimate.</summary>
    Undetermined,
}

/// <summary>One parameter of a fit.</summary>
public sealed class FittedParameter
{
    internal FittedParameter(string name, double estimate, double standardError, double online, ParameterStatus status)
    {
        Name = name;
        Estimate = estimate;
        StandardError = standardError;
        Online = online;
        Status = status;
    }

    /// <summary>Its name in the scenario.</summary>
    public string Name { get; }

    /// <summary>
    /// The constrained least-squares estimate; NaN if it is <see cref="ParameterStatus.Undetermined"/>.
    /// </summary>
    public double Estimate { get; }

    /// <summary>
    /// The estimate ± 1.96 times this is a 95% interval, even if residuals are correlated. It ignores inequalities and
    /// any error of the model itself.
    /// NaN if the parameter is undetermined or no rows are left over to judge by.
    /// </summary>
    public double StandardError { get; }

    /// <summary>Where the scenario's online law ended, after the same rows. NaN if it did not run.</summary>
    public double Online { get; }

    /// <summary>What the estimate rests on.</summary>
    public ParameterStatus Status { get; }
}
