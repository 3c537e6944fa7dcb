using Trimtab.Control;
using Trimtab.Keys;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Loops;

/// <summary>
/// Lists the names that a closed loop's tables and gains can have, before a sweep has given them values.
/// </summary>
internal static class LoopNames
{
    public static ModelNames Of(Scenario scenario, Model model)
    {
        static string[] Texts(IEnumerable<Symbol> symbols) => [.. symbols.Select(symbol => symbol.ToString())];
        string[] StateOf(IEnumerable<Equation> equations) =>
            Texts(Signal.StateVector(Signal.StatesAmong(equations.SelectMany(equation => equation.Symbols))));

        string[] modelState = StateOf(model.AsWritten.Equations);
        var names = new ModelNames(model.Parameters, model.States, model.Inputs, modelState)
        {
            Functions = [.. scenario.Functions.Keys],
            PlantStates =
                scenario.Plant.Equations.Count > 0 ? StateOf(PlantEquations.Parse(scenario, [], [])) : modelState,
        };
        if (scenario.Controller is null || !LoopModel.IsWritten(scenario.Controller))
            return names;

        // With nothing varied there is no setting to give a value to.
        LawSignals signals = new WrittenModel(
            scenario,
            new AffineModel(model),
            new GenericPoints(model, _ => 0),
            varied: []
        ).Signals;
        return names with { Measured = Texts(signals.Sensed), ControllerStates = Texts(signals.States) };
    }
}
