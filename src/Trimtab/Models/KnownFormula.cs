using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>Parses expressions that hold no unknown.</summary>
internal static class KnownFormula
{
    /// <summary>An expression that may use time, definitions and the given signals, but no parameter.</summary>
    public static Expr Parse(Formula formula, string key, Scope scope, IReadOnlyList<Symbol> signals)
    {
        Expr expression = Parser.Parse(formula, key, scope);
        bool IsStray(Symbol symbol) =>
            symbol.Kind is SymbolKind.Signal or SymbolKind.Parameter && !signals.Contains(symbol);
        if (Expr.Symbols(expression).Find(IsStray) is not { } stray)
            return expression;

        string allowed = Spelling.List(["t", .. signals.Select(signal => signal.ToString())]);
        throw new TrimtabException(
            $"{key} uses '{stray}', but may use only {allowed} and definitions (in {Spelling.Quote(formula.Text)}). "
                + "Add a constant to [define].",
            key
        );
    }
}
