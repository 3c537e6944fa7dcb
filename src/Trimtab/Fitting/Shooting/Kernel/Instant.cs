using Trimtab.Kernels;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Fitting;

/// <summary>Records a model's expressions at one state and one time.</summary>
internal sealed class Instant
{
    // A derivative larger than this is taken at the edge of a function's domain.
    private const double LargestSlope = 1e300;

    private readonly OutputModel model;
    private readonly KernelPorts ports;
    private readonly Real elapsed;

    /// <param name="model">The model.</param>
    /// <param name="ports">Its kernel's arguments.</param>
    /// <param name="state">x.</param>
    /// <param name="elapsed">The time since the origin of the cubics.</param>
    public Instant(OutputModel model, KernelPorts ports, Real[] state, Real elapsed)
    {
        this.model = model;
        this.ports = ports;
        this.elapsed = elapsed;
        Values = new Expressions(symbol =>
            symbol.Kind switch
            {
                SymbolKind.Time => ports.Origin + elapsed,
                SymbolKind.Parameter => ports.Theta[model.Model.IndexOf(symbol)],
                SymbolKind.Signal => state[Array.IndexOf(model.States, symbol)],
                SymbolKind.Delayed => Cubic(k => ports.Cubics[(PlaceOf(symbol) * KernelPorts.Terms) + k], symbol.Order),
                _ when Widths.TryGetValue(symbol, out Real? width) => width,
                _ => ports.Sample[Array.IndexOf(model.Channels.Names, symbol.Name)],
            }
        );
    }

    public Expressions Values { get; }

    /// <summary>The half-width of each ramp.</summary>
    public Dictionary<Symbol, Real> Widths { get; init; } = [];

    /// <summary>
    /// Records derivatives, after the values that they belong to. One that is not finite where the value is, as that of
    /// √x at 0, counts as 0.
    /// </summary>
    public void RecordDerivatives(IEnumerable<Expr> derivatives)
    {
        foreach (Expr node in Expr.Nodes(derivatives, Values.Has))
        {
            Real value = Values[node];
            bool isWholePower = node.B is { IsConstant: true, Value: >= 1 };
            bool mayBeInfinite = node.Op switch
            {
                Op.Divide => !node.B!.IsConstant,
                Op.Power => !isWholePower,
                _ => node.Op == Op.Log,
            };
            if (mayBeInfinite)
                Values.Bind(node, Select(Abs(value) < LargestSlope, value, 0));
        }
    }

    /// <summary>
    /// Gives the total derivative along a column: ∂/∂x·s + ∂/∂θ + ∂/∂echo·(the echo's own sensitivity).
    /// </summary>
    public Func<Subscript, Real[], Real> Along(Tangent tangent)
    {
        Real[] byState = Values[tangent.ByState];
        Vec? direct = Array.TrueForAll(tangent.ByParameter, slope => slope.IsZero)
            ? null
            : Scratch("direct", ports.Stride);
        Real[] padding = Each(ports.Stride - ports.Columns, _ => (Real)0);
        direct?.Set([.. model.States.Select(_ => (Real)0), .. Values[tangent.ByParameter], .. padding]);
        Real[] byEcho = [.. tangent.ByEcho.Select(pair => Values[pair.Slope])];
        return (column, s) =>
        {
            IEnumerable<Real> throughEchoes = byEcho.Select(
                (slope, e) => slope * OfEcho(tangent.ByEcho[e].Echo, column)
            );
            return Sum([direct?[column] ?? 0, .. byState.Select((slope, i) => slope * s[i]), .. throughEchoes]);
        };
    }

    private int PlaceOf(Symbol symbol) => model.Curves.ToList().FindIndex(curve => curve.Symbol.Name == symbol.Name);

    private Real OfEcho(Symbol symbol, Subscript column)
    {
        int echo = model.Curves.Take(PlaceOf(symbol)).OfType<Echo>().Count();
        return Cubic(k => ports.EchoCubics[column + (((echo * KernelPorts.Terms) + k) * ports.Stride)], symbol.Order);
    }

    // Σ c_k·k!/(k − order)!·s^(k − order), by Horner's rule.
    private Real Cubic(Func<int, Real> coefficient, int order)
    {
        Real sum = 0;
        for (int k = KernelPorts.Terms - 1; k >= order; k--)
        {
            double factor = Enumerable.Range(k - order + 1, order).Aggregate(1.0, (product, i) => product * i);
            sum = (sum * elapsed) + (factor * coefficient(k));
        }
        return sum;
    }
}
