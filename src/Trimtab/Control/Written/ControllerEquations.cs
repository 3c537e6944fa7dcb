using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// <c>controller.equations</c>, solved. Each equation gives the first signal on its left side: a state of the
/// controller if that has a derivative there, and otherwise an input or an intermediate value.
/// </summary>
internal sealed class ControllerEquations
{
    private const string Key = "controller.equations";

    private readonly Dictionary<Symbol, Expr> solved = [];
    private readonly Solution withInputsAsked;
    private readonly Solution withInputsApplied;

    /// <param name="settings">The section.</param>
    /// <param name="model">The inputs and parameters.</param>
    /// <param name="plant">The model's equations, if it has any.</param>
    /// <param name="scope">What names mean.</param>
    public ControllerEquations(ControllerSettings settings, Model model, StateSpace? plant, Scope scope)
    {
        Equations = Equation.ParseAll(settings.Equations, Key, scope);
        foreach (Equation equation in Equations)
        {
            Symbol subject = SubjectOf(equation, plant);
            if (Gives(subject.Name))
                throw new TrimtabException(
                    $"'{subject.Name}' has an equation already. Keep one of the two.",
                    equation.Key
                );
            if (subject.Order == 0 && Expr.Symbols(equation.Right).Contains(subject))
                throw EquationSolver.AlgebraicLoop([subject], equation.Key);
            solved[subject] = EquationSolver.SolveFor(equation, subject);
        }

        CheckInputs(model);
        States = Signal.StateVector(Signal.StatesAmong(solved.Keys));
        if (States.Length > Model.MostStates)
            throw new TrimtabException(
                $"The controller has {States.Length} states, and the limit is {Model.MostStates}. Use fewer.",
                Key
            );

        // A derivative of the plant's is taken along the model, at the estimate.
        Dictionary<Symbol, Expr> all = solved.Concat(plant?.Solved ?? new Dictionary<Symbol, Expr>()).ToDictionary();
        withInputsAsked = new Solution(all, Key, estimatesMove: true);
        withInputsApplied = new Solution(
            all.Where(entry => !model.InputSymbols.Contains(entry.Key)).ToDictionary(),
            Key,
            estimatesMove: true
        );
        Commands = [.. model.InputSymbols.Select(input => withInputsAsked.Along(input))];
        Rates = Array.ConvertAll(States, state => Along(state.Derivative()));
    }

    public Equation[] Equations { get; }

    /// <summary>The controller's own states, then the rates of those of higher order.</summary>
    public Symbol[] States { get; }

    /// <summary>The rates of those.</summary>
    public Expr[] Rates { get; }

    /// <summary>Each input as it is asked for.</summary>
    public Expr[] Commands { get; }

    public bool Gives(string name) => solved.Keys.Any(symbol => symbol.Name == name);

    /// <summary>
    /// An expression in the states of both sides, the signals from outside, the estimates with their rates, and the
    /// inputs as applied.
    /// </summary>
    public Expr Along(Expr expression) =>
        withInputsApplied
            .Along(expression)
            .Substitute(symbol => symbol.Order > 0 && Gives(symbol.Name) ? withInputsAsked.Along(symbol) : null);

    private static Symbol SubjectOf(Equation equation, StateSpace? plant)
    {
        if (equation.Left.Symbol is { Kind: SymbolKind.Parameter } parameter)
        {
            throw new TrimtabException(
                $"'{parameter.Name}' is a parameter, and the update law moves it. Give its drive in controller.adapt, "
                    + $"as {parameter.Name} = \"…\", and its gain in law.gain.",
                equation.Key
            );
        }

        if (Expr.Symbols(equation.Left).Find(symbol => symbol.Kind == SymbolKind.Signal) is not { } first)
        {
            throw new TrimtabException(
                "The left side names no signal. Begin with what the equation gives, "
                    + "as in u = … or z' = …, and keep that name out of [define].",
                equation.Key
            );
        }

        if (plant?.Gives(first.Name) == true)
        {
            throw new TrimtabException(
                $"'{first.Name}' belongs to the plant's model, so the controller cannot set it. "
                    + "Begin the equation with an input, "
                    + "or with a new name for a state of the controller.",
                equation.Key
            );
        }

        return equation
            .Symbols.Where(symbol => symbol.Kind == SymbolKind.Signal && symbol.Name == first.Name)
            .MaxBy(symbol => symbol.Order)!;
    }

    private void CheckInputs(Model model)
    {
        string[] given = [.. solved.Keys.Select(symbol => symbol.Name)];
        if (model.Inputs.Count == 0)
        {
            throw new TrimtabException(
                "A controller needs model.inputs. List the signals that it commands; the candidates are "
                    + $"{Spelling.List(given)}.",
                "model.inputs"
            );
        }

        if (model.Inputs.Except(given).FirstOrDefault() is { } undefined)
        {
            throw new TrimtabException(
                $"Nothing defines the input '{undefined}': {Key} gives {Spelling.List(given)}. "
                    + $"Add an equation such as \"{undefined} = 0\".",
                Key
            );
        }
    }
}
