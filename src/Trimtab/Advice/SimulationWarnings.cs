using Trimtab.Constraints;
using Trimtab.Loops;
using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Advice;

/// <summary>What deserves a look in a simulation's settings, before it is run.</summary>
internal static class SimulationWarnings
{
    public static IReadOnlyList<string> Of(SimulationPlan plan) => [.. plan.Review.Warnings, .. OnPlant(plan)];

    private static IEnumerable<string> OnPlant(SimulationPlan plan)
    {
        if (plan.Broken.Length > 0)
        {
            yield return $"The plant's true parameters break {ConstraintSet.Quote(plan.Broken)}. "
                + "A false constraint acts as a disturbance: the estimates cannot reach the truth, "
                + "and the stability proofs do not hold.";
        }

        foreach (string name in plan.Plant.UnusedSignals)
        {
            yield return $"plant.signals.{name} is read by neither the plant nor the controller. "
                + "Use it in an equation, correct its name, or remove it.";
        }

        foreach (string input in plan.Plant.IsModel ? [] : plan.Plant.IgnoredInputs)
            yield return $"The plant ignores the input '{input}', so it has no effect. Use it in plant.equations.";

        Symbol[] sample = plan.Control.Sample;
        bool IsExactRate(Symbol signal, int i) =>
            signal.Order == 1
            && plan.Noise[i] == 0
            && sample.IndexOf(signal.Derivative(-1)) is >= 0 and int state
            && plan.Noise[state] > 0;
        string[] exactRates = [.. sample.Where(IsExactRate).Select(plan.Control.Loop.NameOf)];
        if (exactRates.Length > 0)
        {
            yield return $"The controller is given {Spelling.List(exactRates)} without noise, "
                + "as if from a perfect rate sensor. "
                + "If the rig measures only positions, set controller.rates = \"filter\"; "
                + "otherwise add the rates to plant.noise.";
        }
    }
}
