namespace Trimtab;

/// <summary>The <c>[sweep]</c> section.</summary>
public sealed record SweepSettings
{
    /// <summary>The number of trials at each point of the grid.</summary>
    public int Trials { get; init; } = 1;

    /// <summary>The seed of the draws and of each trial's noise.</summary>
    public long Seed { get; init; }

    /// <summary>What varies, by key path, such as <c>law.gain</c> or <c>plant.parameters.a</c>.</summary>
    public OrderedDictionary<string, Variation> Vary { get; init; } = [];
}
