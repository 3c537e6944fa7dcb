namespace Trimtab.Symbolic;

/// <summary>A signal as it was some time ago, such as <c>u(t - 0.04)</c>.</summary>
/// <param name="Symbol">What stands for it in expressions.</param>
/// <param name="Source">The signal now.</param>
/// <param name="Seconds">The delay, which holds neither the time nor a signal.</param>
/// <param name="Key">The scenario key that errors about it name.</param>
internal sealed record Delay(Symbol Symbol, Expr Source, Expr Seconds, string Key)
{
    /// <summary>τ, if an argument is t − τ for a τ that does not change in time. Otherwise null.</summary>
    public static Expr? SecondsIn(Expr argument)
    {
        Expr seconds = -argument.Substitute(symbol => symbol == Symbol.Time ? Expr.Zero : null);
        bool isConstant = Expr.Symbols(seconds)
            .TrueForAll(symbol => symbol.Kind is SymbolKind.Parameter or SymbolKind.Setting);

        // The slope of a function that jumps says nothing of the jumps.
        bool Jumps(Expr node) => Operations.Jumps(node.Op) && Expr.Symbols(node).Contains(Symbol.Time);
        return isConstant && argument.Partial(Symbol.Time).Is(1) && !Expr.Nodes([argument]).Exists(Jumps)
            ? seconds
            : null;
    }

    /// <summary>An expression with each of some delayed signals replaced by the signal now.</summary>
    public static Expr Without(IReadOnlyList<Delay> vanished, Expr expression)
    {
        Expr? Now(Symbol symbol) =>
            vanished.FirstOrDefault(delay => delay.Symbol.Name == symbol.Name) is { } delay
                ? Without(vanished, delay.Source).TimeDerivative(symbol.Order)
                : null;
        return vanished.Count == 0 ? expression : expression.Substitute(Now);
    }
}
