using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>A signal of some equations, and the highest derivative of it that they use.</summary>
internal sealed record Signal(string Name, int Order)
{
    public Symbol HighestDerivative => Symbol.Signal(Name, Order);

    /// <summary>The signals that have a derivative, in the order in which their derivatives first appear.</summary>
    public static Signal[] StatesAmong(IEnumerable<Symbol> symbols) =>
        [
            .. symbols
                .Where(symbol => symbol is { Kind: SymbolKind.Signal, Order: > 0 })
                .GroupBy(symbol => symbol.Name)
                .Select(uses => new Signal(uses.Key, uses.Max(symbol => symbol.Order))),
        ];

    /// <summary>The states, then the rates of those of second order and above, and so on.</summary>
    public static Symbol[] StateVector(IReadOnlyList<Signal> states)
    {
        IEnumerable<Symbol> Derivatives(int order) =>
            states.Where(state => order < state.Order).Select(state => Symbol.Signal(state.Name, order));
        return [.. Enumerable.Range(0, Symbol.HighestOrder).SelectMany(Derivatives)];
    }
}
