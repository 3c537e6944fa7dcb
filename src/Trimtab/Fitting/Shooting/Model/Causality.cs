using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Decides which signals drive a fitted model, and which it gives.</summary>
internal static class Causality
{
    /// <summary>The equations solved for their states' derivatives and their outputs.</summary>
    public static StateSpace Solve(Model model, MeasuredChannels channels) =>
        StateSpace.Of(model.Equations, Inputs(model, channels), new GenericPoints(model, _ => 0), "model.equations");

    /// <summary>The place of the equation that gives each of some signals.</summary>
    public static Dictionary<string, int> EquationsOf(StateSpace space, Model model)
    {
        Dictionary<string, int> places = [];
        foreach (Symbol unknown in space.Solved.Keys.OrderByDescending(symbol => symbol.Order))
        {
            (bool IsFree, bool IsOnLeft) Merit(int i) =>
                (!places.ContainsValue(i), Expr.Symbols(model.Equations[i].Left).Contains(unknown));
            places[unknown.Name] = Enumerable
                .Range(0, model.Equations.Count)
                .Where(i => model.Equations[i].Symbols.Contains(unknown))
                .MaxBy(Merit);
        }
        return places;
    }

    // With more differentiated signals than equations for them, as in y' = a*y + b*u', some are inputs.
    private static string[] Inputs(Model model, MeasuredChannels channels)
    {
        bool IsHeld(string name) => channels.Names.Where((_, i) => channels.IsHeld[i]).Contains(name);
        Signal[] differentiated = Signal.StatesAmong(model.SignalSymbols.Where(x => !model.Inputs.Contains(x.Name)));
        bool HoldsDerivative(Equation equation) =>
            equation.Symbols.Exists(x => x.Order > 0 && Array.Exists(differentiated, state => state.Name == x.Name));
        bool IsOnLeft(Signal signal) =>
            model.Equations.Any(equation => Expr.Symbols(equation.Left).Contains(signal.HighestDerivative));

        IEnumerable<Signal> likeliestStatesFirst = differentiated.OrderByDescending(signal =>
            (channels.Hidden.Contains(signal.Name), !IsHeld(signal.Name), signal.Order, IsOnLeft(signal))
        );
        int equations = model.Equations.Count(HoldsDerivative);
        return [.. model.Inputs, .. likeliestStatesFirst.Skip(equations).Select(signal => signal.Name)];
    }
}
