namespace Trimtab.Benchmarks;

/// <summary>The paper's plant, stepped by the midpoint method under a held input.</summary>
internal sealed class PaperPlant(double b)
{
    public double[] State { get; } = [10, 5];

    public void Advance(double h, double[] u)
    {
        (double x1, double x2) = (State[0], State[1]);
        (double r1, double r2) = Rate(x1, x2, u);
        (r1, r2) = Rate(x1 + (0.5 * h * r1), x2 + (0.5 * h * r2), u);
        (State[0], State[1]) = (x1 + (h * r1), x2 + (h * r2));
    }

    private (double, double) Rate(double x1, double x2, double[] u) =>
        ((5 * x1 * x1) + (b * Math.Sin(x2)) + u[0], (b * x2 * Math.Sin(x1)) + (10 * x1) + (20 * x1 * x2) + u[1]);
}
