using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>Equations solved as ẋ = f(x, u, t) and y = g(x, u, t), for states of any orders.</summary>
internal sealed class StateSpace
{
    private readonly Solution solution;

    private StateSpace(IReadOnlyList<Signal> states, Dictionary<Symbol, Expr> solved, string key)
    {
        States = states;
        Solved = solved;
        Vector = Signal.StateVector(states);
        solution = new Solution(solved, key);
        Rates = Array.ConvertAll(Vector, state => Along(state.Derivative()));
    }

    /// <summary>The states with their orders, as their derivatives first appear.</summary>
    public IReadOnlyList<Signal> States { get; }

    /// <summary>x: the states, then the rates of those of second order and above, and so on.</summary>
    public Symbol[] Vector { get; }

    /// <summary>f.</summary>
    public Expr[] Rates { get; }

    /// <summary>The signals that algebraic equations give.</summary>
    public IReadOnlyList<Symbol> Outputs { get; private init; } = [];

    /// <summary>The highest derivatives and the outputs, in terms of each other and of x.</summary>
    public IReadOnlyDictionary<Symbol, Expr> Solved { get; }

    /// <summary>Solves equations. A signal that they do not determine stays a symbol.</summary>
    /// <param name="equations">One for each state and each output.</param>
    /// <param name="given">The signals that are known to come from elsewhere, such as the inputs.</param>
    /// <param name="points">Tells whether coupled equations are independent.</param>
    /// <param name="key">The scenario key that errors name.</param>
    public static StateSpace Of(
        IReadOnlyList<Equation> equations,
        IReadOnlyCollection<string> given,
        GenericPoints points,
        string key
    )
    {
        Symbol[] symbols =
        [
            .. equations
                .SelectMany(equation => equation.Symbols)
                .Where(symbol => symbol.Kind == SymbolKind.Signal && !given.Contains(symbol.Name))
                .Distinct(),
        ];
        Signal[] states = Signal.StatesAmong(symbols);
        if (states.Length > Model.MostStates)
            throw new TrimtabException(
                $"{key} has {states.Length} states, and the limit is {Model.MostStates}. Use a smaller model.",
                key
            );

        Symbol[] algebraic = [.. symbols.Where(symbol => !states.Any(state => state.Name == symbol.Name))];
        int outputCount = equations.Count - states.Length;
        if (outputCount < 0 || outputCount > algebraic.Length)
        {
            throw new TrimtabException(
                $"{key} has {equations.Count} equations for {states.Length} states "
                    + $"({Spelling.List(states.Select(state => state.Name))}). "
                    + "Write one equation for each state, and one for each output."
                    + (outputCount > 0 ? " A name in [define] or plant.signals is no state, even with a prime." : ""),
                key
            );
        }

        Symbol[] outputs =
        [
            .. algebraic.Intersect(algebraic.OrderBy(symbol => RankAsOutput(symbol, equations)).Take(outputCount)),
        ];
        Symbol[] unknowns = [.. states.Select(state => state.HighestDerivative), .. outputs];
        return new StateSpace(states, EquationSolver.Solve(equations, unknowns, points), key) { Outputs = outputs };
    }

    /// <summary>Solves M·a + h = B·u for a.</summary>
    public static StateSpace Of(PlantForm form)
    {
        Expr[] force = SymbolicMatrix.Times(form.InputMatrix, [.. form.Model.InputSymbols]);
        Expr[] highest = SymbolicMatrix.SolveWithMass(form.Mass, [.. force.Select((entry, i) => entry - form.Bias[i])]);
        Signal[] states = [.. form.Model.States.Select(name => new Signal(name, form.Order))];
        return new StateSpace(states, form.Derivatives(form.Order).Zip(highest).ToDictionary(), "model.equations");
    }

    /// <inheritdoc cref="Solution.Along"/>
    public Expr Along(Expr expression) => solution.Along(expression);

    /// <summary>
    /// Why f is not affine in the parameters, as when one multiplies an output that holds another. Null if it is.
    /// </summary>
    public NotAffine? ObstacleIn(Model model) =>
        Rates.Select(rate => NotAffine.Find(rate, "model.equations", model)).FirstOrDefault(found => found is not null);

    /// <summary>Whether a signal is a state or an output.</summary>
    public bool Gives(string name) => Solved.Keys.Any(symbol => symbol.Name == name);

    // An output most often stands alone on the left. The lower the rank, the more a signal looks like one.
    private static int RankAsOutput(Symbol signal, IReadOnlyList<Equation> equations)
    {
        Equation[] algebraic = [.. equations.Where(equation => equation.Symbols.All(symbol => symbol.Order == 0))];
        bool[] signs =
        [
            equations.Any(equation => equation.Left.Symbol == signal),
            algebraic.Any(equation => equation.Right.Symbol == signal),
            algebraic.Any(equation => Expr.Symbols(equation.Left).Contains(signal)),
            algebraic.Any(equation => equation.Symbols.Contains(signal)),
            true,
        ];
        return Array.IndexOf(signs, true);
    }
}
