namespace Trimtab;

/// <summary>How an unknown function is built from its weights.</summary>
public enum FunctionKind
{
    /// <summary>Multilinear between even points, and constant beyond them. A weight is the value at a point.</summary>
    Table,

    /// <summary>A sum of Gaussians on an even grid.</summary>
    Rbf,

    /// <summary>A constant, then the cosine and the sine of each harmonic.</summary>
    Fourier,

    /// <summary>Layers of tanh, and a linear output. Every layer adapts.</summary>
    Network,
}

/// <summary>
/// One entry of <c>[functions]</c>: a function that equations call, and whose weights are parameters. A setting that
/// its kind does not use is ignored.
/// </summary>
public sealed record FunctionSettings
{
    /// <summary>Required.</summary>
    public FunctionKind? Kind { get; init; }

    /// <summary>The range of each argument. Every kind but <see cref="FunctionKind.Fourier"/> needs it.</summary>
    public IReadOnlyList<(double Low, double High)> Range { get; init; } = [];

    /// <summary>The points of a grid, ends included: one number, or one for each argument.</summary>
    public IReadOnlyList<int> Points { get; init; } = [];

    /// <summary>
    /// The width of the Gaussians: one number, or one for each argument. Default: the grid's spacing.
    /// </summary>
    public IReadOnlyList<double> Width { get; init; } = [];

    /// <summary>The period of a Fourier series, such as <c>"2*pi"</c>.</summary>
    public Formula? Period { get; init; }

    /// <summary>The number of its harmonics.</summary>
    public int? Harmonics { get; init; }

    /// <summary>The size of each of a network's hidden layers.</summary>
    public IReadOnlyList<int> Hidden { get; init; } = [];

    /// <summary>The seed of the hidden layers' starting weights.</summary>
    public long Seed { get; init; }

    /// <summary>
    /// An expression of <c>x1</c>, <c>x2</c>, … to which the starting weights are fitted. Default: 0.
    /// </summary>
    public Formula? Start { get; init; }
}
