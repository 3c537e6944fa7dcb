namespace Trimtab.Benchmarks;

/// <summary>The steady response of x' = a·x + b·u to two tones.</summary>
internal static class FirstOrder
{
    public const double A = -0.5;
    public const double B = 2;

    private const double Slow = 0.7;
    private const double Fast = 3.1;

    public static double Input(double t) => Math.Sin(Slow * t) + Math.Sin(Fast * t);

    public static double State(double t) => Response(Slow, t) + Response(Fast, t);

    // u = sin ωt gives x = −b·(a·sin ωt + ω·cos ωt) / (a² + ω²).
    private static double Response(double omega, double t)
    {
        (double sin, double cos) = Math.SinCos(omega * t);
        return -B * (A * sin + omega * cos) / (A * A + omega * omega);
    }
}
