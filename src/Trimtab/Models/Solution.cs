using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// Solved equations, along which any expression can be taken. Each solved symbol is replaced by its value, and each
/// higher derivative of it by the derivative of that value.
/// </summary>
/// <param name="solved">A value for one symbol of each signal. It may hold other solved symbols.</param>
/// <param name="key">The scenario key that errors name.</param>
/// <param name="estimatesMove">Whether the parameters stand for estimates, which have rates.</param>
internal sealed class Solution(IReadOnlyDictionary<Symbol, Expr> solved, string key, bool estimatesMove = false)
{
    private readonly Dictionary<string, int> orders = solved.Keys.ToDictionary(
        symbol => symbol.Name,
        symbol => symbol.Order
    );
    private readonly Dictionary<Symbol, Expr> values = [];

    // The symbols whose values are being worked out, each for the one before it.
    private readonly List<Symbol> path = [];

    /// <summary>The expression with no solved symbol left in it.</summary>
    public Expr Along(Expr expression) => expression.Substitute(ValueOf);

    private Expr? ValueOf(Symbol symbol)
    {
        if (symbol.Kind != SymbolKind.Signal || !orders.TryGetValue(symbol.Name, out int order) || symbol.Order < order)
            return null;
        if (values.TryGetValue(symbol, out Expr? known))
            return known;
        if (path.Contains(symbol))
            throw EquationSolver.AlgebraicLoop(path.Skip(path.IndexOf(symbol)), key);
        if (path.Count == Parser.DeepestNesting)
            throw new TrimtabException(
                $"The equations depend on each other more than {Parser.DeepestNesting} deep, "
                    + "which is the limit. Join some.",
                key
            );

        path.Add(symbol);
        try
        {
            Expr value =
                symbol.Order == order ? solved[symbol] : ValueOf(symbol.Derivative(-1))!.TimeDerivative(estimatesMove);
            values[symbol] = Along(value);
            return values[symbol];
        }
        finally
        {
            path.RemoveAt(path.Count - 1);
        }
    }
}
