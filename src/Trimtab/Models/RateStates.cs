using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>Finds a plant that is written as x' = v and v' = …, and writes it with x''.</summary>
internal static class RateStates
{
    /// <summary>The model of second order, or the same one if it does not consist of such pairs.</summary>
    public static Model Eliminate(Model model, Scenario scenario)
    {
        // Each v with its x', and the equations that say more than x' = v.
        var rates = new Dictionary<string, Symbol>();
        var dynamics = new List<Equation>();
        foreach (Equation equation in model.Equations)
        {
            bool isPair = TryPair(equation.Left, equation.Right) || TryPair(equation.Right, equation.Left);
            if (!isPair)
                dynamics.Add(equation);
        }

        string[] positions = [.. rates.Values.Select(rate => rate.Name)];
        bool isAllPairs = rates.Count > 0 && model.States.Order().SequenceEqual(positions.Concat(rates.Keys).Order());
        if (!isAllPairs || model.Signals.Any(signal => signal.Order > 1))
            return model;

        Expr Rewritten(Expr side) =>
            side.Substitute(symbol =>
                symbol.Kind == SymbolKind.Signal && rates.TryGetValue(symbol.Name, out Symbol? rate)
                    ? rate.Derivative(symbol.Order)
                    : (Expr?)null
            );
        return model.Rewritten(
            scenario,
            [
                .. dynamics.Select(equation =>
                    equation with
                    {
                        Left = Rewritten(equation.Left),
                        Right = Rewritten(equation.Right),
                    }
                ),
            ],
            states: [.. model.States.Intersect(positions)],
            rateNames: rates.ToDictionary(entry => entry.Value.Name, entry => entry.Key)
        );

        bool TryPair(Expr derivative, Expr name) =>
            derivative.Symbol is { Kind: SymbolKind.Signal, Order: 1 } rate
            && name.Symbol is { Kind: SymbolKind.Signal, Order: 0 } state
            && model.States.Contains(state.Name)
            && rates.TryAdd(state.Name, rate);
    }
}
