namespace Trimtab.Benchmarks;

/// <summary>
/// The plant of tests/scenarios/friction-table.toml, stepped by the midpoint method under a held input.
/// </summary>
internal sealed class FrictionPlant : IPlant
{
    public int Inputs => 1;

    /// <summary>x and x'.</summary>
    public double[] State { get; } = new double[2];

    public void Advance(double h, double[] u)
    {
        double midSpeed = State[1] + (0.5 * h * Acceleration(State[1], u[0]));
        State[0] += h * midSpeed;
        State[1] += h * Acceleration(midSpeed, u[0]);
    }

    private static double Acceleration(double speed, double u) =>
        (u - (0.8 * Math.Tanh(2 * speed)) - (0.3 * speed * Math.Abs(speed))) / 2;
}
