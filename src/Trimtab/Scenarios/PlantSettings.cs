namespace Trimtab;

/// <summary>The <c>[plant]</c> section: the simulated truth, which the controller never sees.</summary>
public sealed record PlantSettings
{
    /// <summary>
    /// The plant, when it is not the model: any states, outputs and delays. It takes the model's inputs, and gives by
    /// name each signal that the controller reads.
    /// </summary>
    public IReadOnlyList<string> Equations { get; init; } = [];

    /// <summary>An expression of <c>t</c> for each signal from outside, such as a command.</summary>
    public OrderedDictionary<string, Formula> Signals { get; init; } = [];

    /// <summary>Each true parameter, as a number or an expression of <c>t</c>.</summary>
    public OrderedDictionary<string, Formula> Parameters { get; init; } = [];

    /// <summary>The starting states and rates (<c>q'</c>). Default: 0.</summary>
    public OrderedDictionary<string, double> Start { get; init; } = [];

    /// <summary>The standard deviation of the noise on each measured state or rate. Needs a sample time.</summary>
    public OrderedDictionary<string, double> Noise { get; init; } = [];

    /// <summary>
    /// An expression of <c>t</c> and the states that is added to an input, unknown to the controller.
    /// </summary>
    public OrderedDictionary<string, Formula> Disturbance { get; init; } = [];

    /// <summary>A mass that a <see cref="Scenario.Robot"/> carries, which is added to its true parameters.</summary>
    public PayloadSettings? Payload { get; init; }
}
