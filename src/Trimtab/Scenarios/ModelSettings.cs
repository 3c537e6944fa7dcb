namespace Trimtab;

/// <summary>The <c>[model]</c> section: equations, and facts about their parameters.</summary>
public sealed record ModelSettings
{
    /// <summary>Equations, such as <c>m*x'' = u - c*x'</c>.</summary>
    public IReadOnlyList<string> Equations { get; init; } = [];

    /// <summary>The signals that a controller commands.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>
    /// Facts such as <c>a = b</c>, <c>0 &lt;= a &lt;= 1</c>, <c>norm(a, b) &lt;= 3</c> or <c>eig([a, b; b, c]) &gt;=
    /// 0.1</c>.
    /// </summary>
    public IReadOnlyList<string> Constraints { get; init; } = [];

    /// <summary>The rows of A in Aθ = d. They hold together with <see cref="Constraints"/>.</summary>
    public IReadOnlyList<IReadOnlyList<double>> A { get; init; } = [];

    /// <summary>The right side of Aθ = d.</summary>
    public IReadOnlyList<double> D { get; init; } = [];

    /// <summary>A factor for each equation when it is learned from. Empty: 1 for each.</summary>
    public IReadOnlyList<double> Weights { get; init; } = [];
}
