namespace Trimtab.Benchmarks;

/// <summary>The paper's plant, stepped by the midpoint method under a held input.</summary>
internal sealed class PaperPlant(double b) : IPlant
{
    public int Inputs => 2;

    public double[] State { get; } = [10, 5];

    public void Advance(double h, double[] u)
    {
        // x ← x + h·f(x + ½h·f(x))
        double x1 = State[0];
        double x2 = State[1];
        (double X1, double X2) startRate = Rate(x1, x2, u);
        (double X1, double X2) midRate = Rate(x1 + (0.5 * h * startRate.X1), x2 + (0.5 * h * startRate.X2), u);
        State[0] = x1 + (h * midRate.X1);
        State[1] = x2 + (h * midRate.X2);
    }

    // x₁' = a·x₁² + b·sin x₂ + u₁ and x₂' = b·x₂·sin x₁ + c·x₁ + d·x₁·x₂ + u₂, with a = 5, c = 10 and d = 20.
    private (double X1, double X2) Rate(double x1, double x2, double[] u)
    {
        double rate1 = (5 * x1 * x1) + (b * Math.Sin(x2)) + u[0];
        double rate2 = (b * x2 * Math.Sin(x1)) + (10 * x1) + (20 * x1 * x2) + u[1];
        return (rate1, rate2);
    }
}
