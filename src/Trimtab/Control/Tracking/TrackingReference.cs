using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>Reads <c>[reference]</c> for the tracking controller.</summary>
internal static class TrackingReference
{
    // Two expressions are one function if they agree to this share of their size at every point.
    private const double Tolerance = 1e-9;

    /// <summary>The references of all states, then each derivative up to the plant's order.</summary>
    /// <param name="scenario">The settings.</param>
    /// <param name="form">The plant.</param>
    /// <param name="points">Compares expressions.</param>
    /// <param name="varied">What a sweep varies.</param>
    /// <param name="outside">
    /// The model's signals from outside. A reference may use those, and any in plant.signals.
    /// </param>
    public static Expr[] Read(
        Scenario scenario,
        PlantForm form,
        GenericPoints points,
        IReadOnlyList<string> varied,
        Symbol[] outside
    )
    {
        Model model = form.Model;
        Guard.KnownNames(scenario.Reference.Keys, model.AsWritten.States, "reference", "states");
        if (model.States.FirstOrDefault(state => !scenario.Reference.ContainsKey(state)) is { } missing)
            throw new TrimtabException(
                $"[reference] has nothing for the state '{missing}'. Add one, such as {missing} = 0.",
                "reference"
            );

        Symbol[] allowed = [.. outside.Union(scenario.Plant.Signals.Keys.Select(name => Symbol.Signal(name)))];
        Expr Parse(string state)
        {
            string key = $"reference.{state}";
            return varied.Contains(key)
                ? new Symbol(SymbolKind.Setting, key)
                : KnownFormula.Parse(scenario.Reference[state], key, model.Scope, allowed);
        }

        List<Expr> all = [.. model.States.Select(Parse)];
        for (int k = 0; k < form.Order * form.StateCount; k++)
            all.Add(all[k].TimeDerivative());

        // For a plant that is written as x' = v, a reference for v may only repeat what x's says.
        foreach ((int i, Symbol rate) in form.Derivatives(1).Select(model.InUsersNames).Index())
        {
            if (
                rate.Order == 0
                && scenario.Reference.ContainsKey(rate.Name)
                && !AreSame(Parse(rate.Name), all[form.StateCount + i], points)
            )
            {
                throw new TrimtabException(
                    $"reference.{rate} is not the rate of reference.{model.States[i]}, "
                        + "so no plant can follow both. Leave it out.",
                    $"reference.{rate}"
                );
            }
        }

        // A filter supplies the derivatives, so the caller need not.
        Expr? WithoutRates(Symbol symbol) => symbol.Order > 0 ? Expr.Zero : null;
        return scenario.Controller?.Smoothing is null
            ? [.. all]
            : [.. all.Select(entry => entry.Substitute(WithoutRates))];
    }

    private static bool AreSame(Expr a, Expr b, GenericPoints points) =>
        !GenericPoints.All.Any(point =>
            Math.Abs(points.Evaluate(a - b, point)) > Tolerance * (1 + Math.Abs(points.Evaluate(b, point)))
        );
}
