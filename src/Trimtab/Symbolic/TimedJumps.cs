namespace Trimtab.Symbolic;

/// <summary>Finds the parts of expressions that jump at times known beforehand, such as <c>step(t - 5)</c>.</summary>
internal static class TimedJumps
{
    /// <summary>Each call of a function that jumps, and that holds the time and otherwise only constants.</summary>
    /// <param name="roots">Where to look.</param>
    /// <param name="constants">The symbols that are constant, besides the settings.</param>
    public static Expr[] In(IEnumerable<Expr> roots, IReadOnlyList<Symbol> constants)
    {
        bool Varies(Symbol symbol) => symbol.Kind != SymbolKind.Setting && !constants.Contains(symbol);
        bool IsTimed(Expr node) => Expr.Symbols(node).FindAll(Varies) is [{ Kind: SymbolKind.Time }];
        return [.. Expr.Nodes(roots).Where(node => Operations.Jumps(node.Op) && IsTimed(node))];
    }
}
