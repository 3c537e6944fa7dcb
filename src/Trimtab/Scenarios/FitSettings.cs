namespace Trimtab;

/// <summary>What a fit makes small.</summary>
public enum FitMethod
{
    /// <summary>
    /// The equation error wherever that can be had and stands up to a simulation; else the simulation error.
    /// </summary>
    Auto,

    /// <summary>The difference between the two sides of the equations, at the filtered measurements.</summary>
    Equation,

    /// <summary>The difference between the measured outputs and a simulation of the model.</summary>
    Simulation,
}

/// <summary>The <c>[fit]</c> section: how a fit is made, and what else it reports.</summary>
public sealed record FitSettings
{
    /// <summary>What is made small.</summary>
    public FitMethod Method { get; init; }

    /// <summary>States that the log lacks, each with a guess at its start, which is estimated for each run.</summary>
    public OrderedDictionary<string, double> Unmeasured { get; init; } = [];

    /// <summary>States whose value at the start of each run is known. They too may be missing from the log.</summary>
    public OrderedDictionary<string, double> Start { get; init; } = [];

    /// <summary>Expressions of the parameters, to report with their errors.</summary>
    public OrderedDictionary<string, Formula> Derived { get; init; } = [];
}
