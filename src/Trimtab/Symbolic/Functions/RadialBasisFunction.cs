using Trimtab.Messages;

namespace Trimtab.Symbolic;

/// <summary>Σ wᵢ·exp(−‖(x − cᵢ)/width‖²), with the centres c on a grid.</summary>
internal sealed class RadialBasisFunction : GridFunction
{
    private readonly Expr[] widths;

    public RadialBasisFunction(string name, FunctionSettings settings, IReadOnlyCollection<string> varied)
        : base(name, settings)
    {
        string key = $"{Key}.width";
        double[] given =
            settings.Width.Count == 0
                ? [.. Ranges.Select((_, k) => Spacing(k))]
                : ForEachArgument(settings.Width, Ranges.Length, key);
        widths = Array.ConvertAll(given, Expr (width) =>
            varied.Contains(key) ? new Symbol(SymbolKind.Setting, key) : Guard.Positive(width, key)
        );
    }

    public override string Description => "a sum of radial basis functions";

    protected override IEnumerable<double> Shape => base.Shape.Concat(widths.Select(width => width.Value));

    // A Gaussian is a product of one for each argument, so a grid of n by n takes 2n exponentials.
    protected override Expr[] Factors(int argument, Expr value)
    {
        (double low, double high) = Ranges[argument];
        int last = Points[argument] - 1;
        Expr sharpness = 1 / widths[argument];
        Expr Gaussian(int k)
        {
            // Written so, the centres of a symmetric range mirror each other exactly.
            double centre = (((last - k) * low) + (k * high)) / last;
            Expr distance = (value - centre) * sharpness;
            return Expr.Apply(Op.Exp, -(distance * distance));
        }

        return [.. Enumerable.Range(0, last + 1).Select(Gaussian)];
    }
}
