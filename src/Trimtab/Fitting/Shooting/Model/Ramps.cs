using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>One jump of ẋ, at g = 0.</summary>
/// <param name="Argument">g.</param>
/// <param name="Width">What stands for the half-width of its ramp.</param>
/// <param name="Speed">The mean of |ġ| on the two sides of the jump.</param>
internal sealed record Ramp(Expr Argument, Symbol Width, Expr Speed);

/// <summary>
/// Replaces each <c>sign</c> and <c>step</c> of a state or a parameter by a smooth ramp as wide as its argument moves
/// in one step. A crossing then shows in the sensitivities, and a state that sticks stays on the ramp instead of
/// chattering.
/// </summary>
internal sealed class Ramps
{
    private readonly OutputModel model;

    public Ramps(OutputModel model)
    {
        this.model = model;
        Expr[][] groups =
        [
            .. Expr.Nodes(model.Rates)
                .Where(node => node.Op is Op.Sign or Op.Step && Expr.Symbols(node).Exists(IsUnknown))
                .GroupBy(node => node.A!.ToString())
                .Select(group => group.ToArray()),
        ];
        All =
        [
            .. groups.Select((jumps, k) => new Ramp(jumps[0].A!, new(SymbolKind.Setting, $"width {k}"), Speed(jumps))),
        ];

        Dictionary<Expr, Symbol> widths = groups
            .SelectMany((jumps, k) => jumps.Select(jump => (jump, All[k].Width)))
            .ToDictionary();
        Rates = Expr.Rewrite(model.Rates, (node, rebuilt) =>
            widths.TryGetValue(node, out Symbol? width)
                ? AtLevel(node, Expr.Apply(Op.Tanh, rebuilt.A! / width))
                : rebuilt
        );
    }

    public Ramp[] All { get; }

    /// <summary>f with the ramps.</summary>
    public Expr[] Rates { get; }

    // A jump's value, for a level from −1 below it to 1 above it.
    private static Expr AtLevel(Expr jump, Expr level) => jump.Op == Op.Sign ? level : (1 + level) / 2;

    private bool IsUnknown(Symbol symbol) =>
        symbol.Kind == SymbolKind.Parameter
        || model.States.Contains(symbol)
        || model.Curves.Any(curve => curve.Symbol.Name == symbol.Name && (curve is Echo || !curve.Delay.IsConstant));

    private Expr Speed(Expr[] jumps)
    {
        // ġ, with each state's rate taken on one side of the jump.
        Expr Side(double level)
        {
            Expr[] rates = Expr.Rewrite(model.Rates, (node, rebuilt) =>
                jumps.Contains(node) ? AtLevel(node, level) : rebuilt
            );
            Expr g = jumps[0].A!;
            Expr RateOf(Symbol symbol) =>
                Array.IndexOf(model.States, symbol) is >= 0 and int i ? rates[i] : ((Expr)symbol).TimeDerivative();
            return Expr.Apply(Op.Abs, Expr.Sum(Expr.Symbols(g).Select(symbol => g.Partial(symbol) * RateOf(symbol))));
        }
        return (Side(1) + Side(-1)) / 2;
    }
}
