using Trimtab.Messages;

namespace Trimtab.Models;

/// <summary>
/// Refuses a model that the tracking controller cannot take. It needs one equation and at least one input for each
/// state, with all states of first order or all of second.
/// </summary>
internal static class FullActuation
{
    /// <summary>Where to turn with such a model.</summary>
    public const string OtherKinds =
        "Set controller.kind = \"model-reference\" if the inputs can cancel every unknown term, "
        + "or else write the law in controller.equations, as in backstepping.";

    private const int HighestOrder = 2;

    /// <summary>Gives the states' order.</summary>
    public static int Check(Model model)
    {
        ControlledSystem.CheckRoles(model);
        CheckCounts(model);
        Signal[] states = [.. model.Signals.Where(signal => signal.Order > 0)];
        Signal first = states[0];
        if (Array.Find(states, state => state.Order != first.Order) is { } odd)
            throw Refusal(
                $"'{first.Name}' is of order {first.Order} and '{odd.Name}' of order {odd.Order}",
                "all states of one order"
            );
        if (first.Order > HighestOrder)
            throw Refusal($"'{first.Name}' is of order {first.Order}", "a plant of first or second order");
        return first.Order;
    }

    private static void CheckCounts(Model model)
    {
        string states = Spelling.List(model.States);
        if (model.Equations.Count != model.States.Count)
        {
            throw new TrimtabException(
                $"There are {model.Equations.Count} equations for {model.States.Count} states ({states}). "
                    + "The tracking controller needs one equation a state. Put an output in [define].",
                "model.equations"
            );
        }

        if (model.Inputs.Count < model.States.Count)
            throw Refusal(
                $"The plant has fewer inputs ({Spelling.List(model.Inputs)}) than states ({states})",
                "an input for each state",
                "model.inputs"
            );
    }

    private static TrimtabException Refusal(string fact, string need, string key = "model.equations") =>
        new($"{fact}, but the tracking controller needs {need}. {OtherKinds}", key);
}
