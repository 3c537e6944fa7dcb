namespace Trimtab.Keys;

/// <summary>The names in a model, which are the entries that its tables and gains can have.</summary>
/// <param name="Parameters">The unknowns.</param>
/// <param name="States">The signals that have a derivative.</param>
/// <param name="Inputs">The signals that a controller commands.</param>
/// <param name="Measured">What a controller measures: the states, then their derivatives below the highest.</param>
internal sealed record ModelNames(
    IReadOnlyList<string> Parameters,
    IReadOnlyList<string> States,
    IReadOnlyList<string> Inputs,
    IReadOnlyList<string> Measured
)
{
    /// <summary>The simulated plant's states and rates.</summary>
    public IReadOnlyList<string> PlantStates { get; init; } = Measured;

    /// <summary>The unknown functions.</summary>
    public IReadOnlyList<string> Functions { get; init; } = [];

    /// <summary>A written controller's own states and rates.</summary>
    public IReadOnlyList<string> ControllerStates { get; init; } = [];

    public IReadOnlyList<string> Of(GainRows rows) =>
        rows switch
        {
            GainRows.Parameters => Parameters,
            GainRows.States => States,
            GainRows.StatesAndRates => Measured,
            _ => Inputs,
        };
}
