namespace Trimtab;

/// <summary>The <c>[plant.payload]</c> section: a point mass that a simulated robot carries.</summary>
public sealed record PayloadSettings
{
    /// <summary>Its mass, as a number or an expression of <c>t</c>.</summary>
    public Formula Mass { get; init; } = 0;

    /// <summary>The link that carries it, by name. Default: the child of the last joint that moves.</summary>
    public string? Link { get; init; }

    /// <summary>Where it is, in that link's frame.</summary>
    public IReadOnlyList<double> Position { get; init; } = [0, 0, 0];
}
