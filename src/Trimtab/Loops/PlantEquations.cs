using Trimtab.Control;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Loops;

/// <summary>The equations that are simulated: <c>plant.equations</c>, or else the model's.</summary>
internal sealed class PlantEquations
{
    private const string Key = "plant.equations";

    private readonly Scenario scenario;
    private readonly LoopModel loop;
    private readonly Equation[] equations;

    public PlantEquations(Scenario scenario, LoopModel loop)
    {
        this.scenario = scenario;
        this.loop = loop;
        Model model = loop.Model.AsWritten;
        IsModel = scenario.Plant.Equations.Count == 0;
        if (IsModel && model.Equations.Count == 0)
        {
            throw new TrimtabException(
                $"There is nothing to simulate: the controller has no model. Write the plant in {Key}, "
                    + $"such as [\"y' = -y + {model.Inputs[0]}\"].",
                "plant"
            );
        }

        equations = IsModel ? [.. model.Equations] : Parse(scenario, model.Scope.Settings, Delays);
        List<Symbol> symbols = Expr.Symbols([
            .. equations.SelectMany(equation => new[] { equation.Left, equation.Right }),
            .. Delays.SelectMany(delay => new[] { delay.Source, delay.Seconds }),
        ]);
        CheckParameters([
            .. symbols.Where(symbol => symbol.Kind == SymbolKind.Parameter).Select(symbol => symbol.Name),
        ]);
    }

    /// <summary>Whether the plant is the controller's own model.</summary>
    public bool IsModel { get; }

    /// <summary>The delays as they are written.</summary>
    public List<Delay> Delays { get; } = [];

    /// <summary>Parses <c>plant.equations</c>, and adds the delays in them to a list.</summary>
    public static Equation[] Parse(Scenario scenario, IReadOnlyCollection<string> varied, List<Delay> delays)
    {
        var scope = new Scope(scenario, varied) { PlantParameters = scenario.Plant.Parameters.Keys, Delays = delays };
        return Equation.ParseAll(scenario.Plant.Equations, Key, scope);
    }

    /// <summary>Solves them, with some of the <see cref="Delays"/> taken out because they are 0.</summary>
    public StateSpace Solve(IReadOnlyList<Delay> vanished)
    {
        if (IsModel && loop.Tracking is { Form: var form } && loop.Model == loop.Model.AsWritten)
            return StateSpace.Of(form);

        var points = new GenericPoints(loop.Model, setting => loop.VariedValues(scenario)[loop.IndexOfVaried(setting)]);
        if (IsModel)
            return ControlledSystem.Solve(loop.Model.AsWritten, points);
        Equation Undelayed(Equation equation) =>
            equation with
            {
                Left = Delay.Without(vanished, equation.Left),
                Right = Delay.Without(vanished, equation.Right),
            };
        return StateSpace.Of(
            Array.ConvertAll(equations, Undelayed),
            [.. loop.Model.Inputs, .. scenario.Plant.Signals.Keys],
            points,
            Key
        );
    }

    /// <summary>The refusal of a signal that is needed, and that nothing gives.</summary>
    public TrimtabException NotGiven(Symbol signal, StateSpace space)
    {
        string[] given = [.. space.Solved.Keys.Select(symbol => symbol.Name), .. scenario.Plant.Signals.Keys];
        string name = signal.Name;
        if (Array.Find(equations, equation => equation.Symbols.Exists(symbol => symbol.Name == name)) is not { } user)
        {
            return new TrimtabException(
                $"The plant does not give '{name}', which the controller reads or tracks. "
                    + $"It gives {Spelling.List(given)}."
                    + Spelling.Suggest(name, [.. given, .. scenario.Define.Keys, .. loop.Model.Parameters])
                    + $" Add an equation for it to {Key}, put it in plant.signals if it comes from "
                    + "outside, or in [define] if it is known. For a parameter's estimate, write the "
                    + "parameter's own name.",
                IsModel ? "plant" : Key
            );
        }

        string parameters = IsModel ? "[parameters] if it is unknown" : "plant.parameters";
        return new TrimtabException(
            $"'{name}' is not a state, an input, a parameter or a definition."
                + Spelling.Suggest(name, [.. loop.Model.Parameters, .. given, .. loop.Model.Inputs])
                + $" Add it to {parameters}, to [define] if it is known, to model.inputs if it is commanded, "
                + "or to plant.signals if it comes from outside.",
            user.Key
        );
    }

    private void CheckParameters(string[] used)
    {
        OrderedDictionary<string, Formula> given = scenario.Plant.Parameters;
        Guard.KnownNames(given.Keys, [.. loop.Model.Parameters.Union(used)], "plant.parameters", "parameters");

        // Under the tracking controller a parameter in no equation is still tied to the others, and so has a truth.
        IEnumerable<string> needed = IsModel && loop.Tracking is not null ? loop.Model.Parameters : used;
        if (IsModel)
            needed = needed.Except(loop.Model.Unknowns.Plain.Except(loop.Model.Unknowns.Own));
        if (needed.Except(given.Keys).ToArray() is [_, ..] missing)
        {
            throw new TrimtabException(
                "plant.parameters has no true value for "
                    + $"{Spelling.List(loop.Model.Unknowns.Describe(missing))}. "
                    + "A simulation needs one for each parameter of the plant."
                    + (
                        missing.Except(loop.Model.Unknowns.Plain).Any()
                            ? $" For a function, write the plant with the true term in {Key}."
                            : ""
                    ),
                "plant.parameters"
            );
        }

        if (given.Keys.Intersect(loop.Model.Inputs).FirstOrDefault() is { } input)
            throw new TrimtabException(
                $"'{input}' is an input, and cannot also be a parameter of the plant. Rename one.",
                $"plant.parameters.{input}"
            );
    }
}
