namespace Trimtab.Benchmarks;

/// <summary>The plant of tests/scenarios/aircraft.toml, stepped by the midpoint method under a held input.</summary>
internal sealed class AircraftPlant : IPlant
{
    private double time;

    public int Inputs => 1;

    /// <summary>alpha, q and z.</summary>
    public double[] State { get; } = new double[3];

    public void Advance(double h, double[] u)
    {
        // x ← x + h·f(x + ½h·f(x))
        (double Alpha, double Q) startRate = Rate(State[0], State[1], u[0]);
        double midAlpha = State[0] + (0.5 * h * startRate.Alpha);
        double midQ = State[1] + (0.5 * h * startRate.Q);
        (double Alpha, double Q) midRate = Rate(midAlpha, midQ, u[0]);
        State[0] += h * midRate.Alpha;
        State[1] += h * midRate.Q;
        State[2] += h * (midAlpha - Command(time + (0.5 * h)));
        time += h;
    }

    private static double Command(double t) =>
        double.DegreesToRadians(
            t switch
            {
                <= 1 => 0,
                <= 11 => 5,
                <= 22 => -5,
                _ => 0,
            }
        );

    private static (double Alpha, double Q) Rate(double alpha, double q, double u)
    {
        double offset = (alpha - (Math.PI / 90)) / 0.0233;
        double v = (0.5 * u) - (2.34195 * alpha) - (4.90985 * q) + (0.5 * Math.Exp(-0.5 * offset * offset));
        return ((-1.0189 * alpha) + (0.9051 * q) - (0.0022 * v), (0.8223 * alpha) - (1.0774 * q) - (0.1756 * v));
    }
}
