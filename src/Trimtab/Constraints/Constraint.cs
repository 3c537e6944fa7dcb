using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>One fact as the user stated it. Each row is an affine function row·[θ; 1] of the parameters.</summary>
/// <param name="Text">The fact as written.</param>
/// <param name="Key">The scenario key that errors about it name.</param>
/// <param name="Equalities">Rows that must be zero.</param>
/// <param name="Inequalities">The convex pieces that it requires.</param>
internal sealed record Constraint(
    string Text,
    string Key,
    IReadOnlyList<double[]> Equalities,
    IReadOnlyList<Inequality> Inequalities
)
{
    // A violation up to this, relative to the size of the terms, is put down to rounding.
    private const double BrokenTolerance = 1e-9;

    /// <summary>Whether it says that a function is odd or even.</summary>
    public bool IsSymmetry { get; init; }

    /// <summary>
    /// For a monotone table, the places in θ of each two neighbours, from the low end of its values up.
    /// </summary>
    public IReadOnlyList<(int Lesser, int Greater)> Order { get; init; } = [];

    /// <summary>
    /// For a robot's physical bounds, the size of each parameter. A set that has them is searched by a
    /// <see cref="CentralPath"/>, which measures distances in these sizes.
    /// </summary>
    public double[]? Sizes { get; init; }

    /// <summary>The <see cref="Sizes"/> of the one that has them, or null.</summary>
    public static double[]? SizesIn(IEnumerable<Constraint> constraints) =>
        constraints.FirstOrDefault(constraint => constraint.Sizes is not null)?.Sizes;

    /// <summary>row·[θ; 1].</summary>
    public static double Value(double[] row, ReadOnlySpan<double> theta) => Dense.Dot(row, theta) + row[^1];

    public static bool IsConstant(double[] row) => !row.AsSpan(0, row.Length - 1).ContainsAnyExcept(0);

    /// <summary>Σ|Aⱼθⱼ| + |d|, which sets the size of a row's rounding error.</summary>
    public static double TermSize(double[] row, ReadOnlySpan<double> theta)
    {
        double size = Math.Abs(row[^1]);
        for (int j = 0; j < theta.Length; j++)
            size += Math.Abs(row[j] * theta[j]);
        return size;
    }

    /// <summary>
    /// How far θ is from keeping it, relative to the size of its terms or to <paramref name="leastSize"/> if that is
    /// larger.
    /// </summary>
    public double Violation(ReadOnlySpan<double> theta, double leastSize = 1)
    {
        double worst = 0;
        for (int i = 0; i < Equalities.Count; i++)
        {
            double size = Math.Max(leastSize, TermSize(Equalities[i], theta));
            worst = Math.Max(worst, Math.Abs(Value(Equalities[i], theta)) / size);
        }
        for (int i = 0; i < Inequalities.Count; i++)
        {
            double size = Math.Max(leastSize, Inequalities[i].TermSize(theta));
            worst = Math.Max(worst, -Inequalities[i].Slack(theta) / size);
        }
        return worst;
    }

    /// <summary>Whether θ breaks it by more than rounding, however small the parameters are.</summary>
    public bool IsBrokenBy(ReadOnlySpan<double> theta) => Violation(theta, leastSize: double.Epsilon) > BrokenTolerance;
}
