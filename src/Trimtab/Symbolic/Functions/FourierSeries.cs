using Trimtab.Messages;

namespace Trimtab.Symbolic;

/// <summary>w₁ + Σ (w₂ₖ·cos kωx + w₂ₖ₊₁·sin kωx), where ω = 2π/period.</summary>
internal sealed class FourierSeries(string name, FunctionSettings settings, Scenario scenario)
    : UnknownFunction(name, settings, OnePeriod(name, settings, scenario), 1 + (2.0 * ReadHarmonics(name, settings)))
{
    public override string Description => "a Fourier series";

    public override Expr Call(IReadOnlyList<Expr> arguments)
    {
        double omega = Math.PI / Ranges[0].High;
        IEnumerable<Expr> Harmonic(int k)
        {
            Expr phase = k * omega * arguments[0];
            return [Expr.Apply(Op.Cos, phase), Expr.Apply(Op.Sin, phase)];
        }

        return WeightedSum(Weights, [Expr.One, .. Enumerable.Range(1, Weights.Length / 2).SelectMany(Harmonic)]);
    }

    // An even function has no sines, and an odd one nothing else.
    public override double[][] SymmetryRows(int sign)
    {
        IEnumerable<int> all = Enumerable.Range(0, Weights.Length);
        static bool IsSine(int k) => k > 0 && k % 2 == 0;
        return [.. all.Where(k => IsSine(k) == sign > 0).Select(k => all.Select(j => j == k ? 1.0 : 0).ToArray())];
    }

    private static (double Low, double High)[] OnePeriod(string name, FunctionSettings settings, Scenario scenario)
    {
        string key = $"functions.{name}.period";
        Expr period = Parser.Parse(
            settings.Period ?? throw Missing(name, "period", "\"2*pi\""),
            key,
            new Scope(scenario with { Functions = [] })
        );
        if (!period.IsConstant)
            throw new TrimtabException(
                $"{key} uses '{Expr.Symbols(period)[0]}', but must be constant. Write a number, "
                    + "or an expression of pi and [define].",
                key
            );
        double half = Guard.Positive(period.Value, key) / 2;
        return [(-half, half)];
    }

    private static int ReadHarmonics(string name, FunctionSettings settings) =>
        settings.Harmonics switch
        {
            null => throw Missing(name, "harmonics", "3"),
            < 1 => throw new TrimtabException(
                $"functions.{name}.harmonics is {settings.Harmonics}; set it to 1 or more.",
                $"functions.{name}.harmonics"
            ),
            int count => count,
        };
}
