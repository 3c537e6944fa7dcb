using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// A system of parsed equations, and the role of each name in them. Nothing here asks how the parameters enter:
/// <see cref="AffineModel"/> is the view for equations that are affine in them.
/// </summary>
internal sealed class Model
{
    public const int MostParameters = UnknownFunction.MostWeights;
    public const int MostStates = 64;

    // A sensor or a log may give this derivative of any signal, whatever the equations use.
    private const int MeasurableOrder = 2;

    private readonly Dictionary<string, int> places;
    private readonly List<Symbol> symbols;

    // For a plant that was written as x' = v: each x with its v.
    private readonly Dictionary<string, string> rateNames = [];

    private Model(Scenario scenario, Scope scope, IReadOnlyList<Equation> equations, RobotDynamics? robot = null)
    {
        Robot = robot;
        Scope = scope;
        Equations = equations;
        Unknowns = new ParameterList(scenario);
        Calls = [.. scope.Calls];
        places = Parameters.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        ParameterSymbols = [.. Parameters.Select(Symbol.Parameter)];

        List<Expr> roots = [.. equations.SelectMany(equation => new[] { equation.Left, equation.Right })];
        Delays = scope.Delays is null ? [] : DelaysIn(roots, scope.Delays);
        symbols = Expr.Symbols([.. roots, .. Delays.SelectMany(delay => new[] { delay.Source, delay.Seconds })]);
        SignalSymbols = [.. (robot?.Signals ?? []).Union(symbols.Where(symbol => symbol.Kind == SymbolKind.Signal))];
        Signals =
        [
            .. SignalSymbols
                .GroupBy(symbol => symbol.Name)
                .Select(uses => new Signal(uses.Key, uses.Max(symbol => symbol.Order))),
        ];
        States = [.. SignalSymbols.Where(symbol => symbol.Order > 0).Select(symbol => symbol.Name).Distinct()];
        Inputs = robot?.Inputs ?? [.. scenario.Model.Inputs];
        InputSymbols = [.. Inputs.Select(input => Symbol.Signal(input))];
        UsesTime = symbols.Contains(Symbol.Time);

        Names.Check(scenario, this);
        if (States.Count > MostStates)
            throw TooLarge($"{States.Count} states", MostStates, "model.equations");
        Weights = ReadWeights(scenario.Model, equations.Count);
        AsWritten = this;

        IEnumerable<string> definitions = scope.UsedDefinitions.Order(StringComparer.Ordinal);
        Identity =
        [
            .. equations.Select(equation => equation.Text),
            .. robot?.Identity ?? [],
            .. definitions.Select(name => $"{name}:={scenario.Define[name]}"),
            .. Unknowns.Functions.Select(function => function.Identity),
        ];
    }

    private Model(
        Scenario scenario,
        Model asWritten,
        IReadOnlyList<Equation> equations,
        Dictionary<string, string> rateNames
    )
        : this(scenario, asWritten.Scope, equations)
    {
        this.rateNames = rateNames;
        AsWritten = asWritten;
    }

    /// <summary>This model, or the one that it was <see cref="Rewritten"/> from.</summary>
    public Model AsWritten { get; }

    /// <summary>The robot that the equations come from, or null if they were written.</summary>
    public RobotDynamics? Robot { get; }

    public Scope Scope { get; }

    public IReadOnlyList<Equation> Equations { get; }

    /// <summary>The delayed signals in them. A controller's model has none.</summary>
    public IReadOnlyList<Delay> Delays { get; }

    public ParameterList Unknowns { get; }

    /// <summary>The equations' calls of unknown functions.</summary>
    public IReadOnlyList<FunctionCall> Calls { get; }

    public IReadOnlyList<string> Parameters => Unknowns.Names;

    public IReadOnlyList<Symbol> ParameterSymbols { get; }

    /// <summary>Each signal and derivative that the equations use.</summary>
    public IReadOnlyList<Symbol> SignalSymbols { get; }

    /// <summary>Every signal, in order of first appearance.</summary>
    public IReadOnlyList<Signal> Signals { get; }

    /// <summary>The signals that have a derivative, in the order in which their derivatives first appear.</summary>
    public IReadOnlyList<string> States { get; private init; }

    /// <summary>The signals that a controller commands.</summary>
    public IReadOnlyList<string> Inputs { get; }

    public IReadOnlyList<Symbol> InputSymbols { get; }

    /// <summary>The signals that are neither states nor inputs: outputs, and signals from outside.</summary>
    public IEnumerable<string> OtherSignals => Signals.Select(signal => signal.Name).Except(States).Except(Inputs);

    /// <summary>
    /// The names of the signals, each followed by those of its derivatives up to the highest allowed.
    /// </summary>
    public IEnumerable<string> SignalsAndDerivatives =>
        Signals.SelectMany(signal =>
            Enumerable
                .Range(0, Math.Max(MeasurableOrder, signal.Order) + 1)
                .Select(order => Symbol.Signal(signal.Name, order).ToString())
        );

    public bool UsesTime { get; }

    /// <summary>The factor on each equation when it is learned from.</summary>
    public double[] Weights { get; }

    public IEnumerable<string> Warnings => WarningsOfUnused(symbols);

    /// <summary>The text that fixes the equations' meaning.</summary>
    public IReadOnlyList<string> Identity { get; }

    /// <param name="scenario">The scenario.</param>
    /// <param name="varied">Numeric definitions that stay symbols, so that a sweep can vary them.</param>
    /// <param name="allowsDelays">Whether a signal may be delayed.</param>
    public static Model From(Scenario scenario, IReadOnlyCollection<string>? varied = null, bool allowsDelays = false)
    {
        CheckParameters(scenario);
        if (scenario.Robot is not null)
            return OfRobot(scenario, new Scope(scenario, varied));
        if (scenario.Model.Equations.Count == 0)
            throw new TrimtabException(
                "The model has no equations. Add some, such as equations = [\"x' = a*x + u\"].",
                "model.equations"
            );

        var scope = new Scope(scenario, varied) { Delays = allowsDelays ? [] : null };
        return new Model(scenario, scope, Equation.ParseAll(scenario.Model.Equations, "model.equations", scope));
    }

    /// <summary>The parameters and inputs of a controller that knows nothing of its plant.</summary>
    public static Model WithoutEquations(Scenario scenario, IReadOnlyCollection<string>? varied)
    {
        CheckParameters(scenario);
        return new Model(scenario, new Scope(scenario, varied), equations: []);
    }

    /// <summary>A model whose regressor the caller computes: its <see cref="RegressorEntries"/> are signals.</summary>
    /// <param name="scenario">Supplies the parameters.</param>
    /// <param name="rows">The number of equations.</param>
    /// <param name="equationOf">Builds equation i from the sum over its row.</param>
    public static Model FromRegressor(Scenario scenario, int rows, Func<int, Expr, Equation> equationOf)
    {
        CheckParameters(scenario);
        if (scenario.Functions.Count > 0)
            throw new TrimtabException(
                "Only equations can call a function, and a regressor was given in their place. Keep one of the two.",
                "functions"
            );
        if (scenario.Model.Equations.Count > 0 || scenario.Robot is not null)
            throw new TrimtabException(
                "The scenario has equations and a regressor was given too. Keep one of them.",
                "model.equations"
            );
        if (rows is < 1 or > MostStates)
            throw new TrimtabException($"The regressor has {rows} rows. Give it from 1 to {MostStates}.");

        Expr Row(int i) =>
            Expr.Sum(scenario.Parameters.Keys.Select((name, j) => (Expr)Entry(i, j) * Symbol.Parameter(name)));
        return new Model(
            scenario,
            new Scope(scenario),
            [.. Enumerable.Range(0, rows).Select(i => equationOf(i, Row(i)))]
        );
    }

    /// <summary>The signals that stand for a supplied regressor's entries, row by row.</summary>
    public static Symbol[] RegressorEntries(int rows, int columns) =>
        [.. Enumerable.Range(0, rows * columns).Select(k => Entry(k / columns, k % columns))];

    /// <summary><c>model.weights</c>, checked, or 1 for each equation.</summary>
    public static double[] ReadWeights(ModelSettings settings, int equations)
    {
        IReadOnlyList<double> weights = settings.Weights;
        if (weights.Count == 0)
            return [.. Enumerable.Repeat(1.0, equations)];
        if (weights.Count != equations)
            throw new TrimtabException(
                $"model.weights has {weights.Count} numbers. Give one for each of the {equations} equations.",
                "model.weights"
            );
        return [.. weights.Select((weight, i) => Guard.Positive(weight, $"model.weights[{i}]"))];
    }

    public static bool HasParameter(params IEnumerable<Expr> expressions) =>
        Expr.Symbols(expressions).Exists(symbol => symbol.Kind == SymbolKind.Parameter);

    /// <summary>
    /// The same plant in other equations, with x' in place of each state v that is only the rate of an x.
    /// </summary>
    public Model Rewritten(
        Scenario scenario,
        IReadOnlyList<Equation> equations,
        IReadOnlyList<string> states,
        Dictionary<string, string> rateNames,
        bool keepsWeights = false
    )
    {
        Scenario weighted = keepsWeights ? scenario : scenario with { Model = scenario.Model with { Weights = [] } };
        return new(weighted, this, equations, rateNames) { States = states };
    }

    /// <summary>
    /// A symbol of these equations as the user wrote it: v for x', if the plant was written as x' = v.
    /// </summary>
    public Symbol InUsersNames(Symbol symbol) =>
        symbol is { Kind: SymbolKind.Signal, Order: > 0 } && rateNames.TryGetValue(symbol.Name, out string? rate)
            ? Symbol.Signal(rate, symbol.Order - 1)
            : symbol;

    /// <summary>The place of a parameter, or of its rate, among the <see cref="Parameters"/>.</summary>
    public int IndexOf(Symbol parameter) => places[parameter.Name];

    /// <summary>A warning for each parameter that is not among the symbols in use.</summary>
    public IEnumerable<string> WarningsOfUnused(IEnumerable<Symbol> used)
    {
        HashSet<Symbol> inUse = [.. used];
        IEnumerable<UnknownFunction> uncalled = Unknowns.Functions.Where(function =>
            !function.Weights.Any(inUse.Contains)
        );
        return
        [
            .. Unknowns.Own.Select(Symbol.Parameter).Except(inUse).Select(UnusedWarning),
            .. uncalled.Select(function =>
                $"The function '{function.Name}' is in no equation, so nothing is learned of it. Call it, "
                + $"as in {function.Name}(x)."
            ),
        ];
    }

    private static Model OfRobot(Scenario scenario, Scope scope)
    {
        var robot = new RobotDynamics(scenario, scope);
        return new Model(scenario, scope, robot.Equations, robot);
    }

    // A delay inside another's source is listed before it.
    private static List<Delay> DelaysIn(List<Expr> roots, List<Delay> all)
    {
        List<Delay> used = [];
        foreach (Delay delay in Enumerable.Reverse(all))
        {
            List<Symbol> reached = Expr.Symbols([.. roots, .. used.Select(outer => outer.Source)]);
            if (reached.Exists(symbol => symbol.Name == delay.Symbol.Name))
                used.Insert(0, delay);
        }
        return used;
    }

    private static Symbol Entry(int row, int column) => Symbol.Signal($"Y[{row},{column}]");

    private static TrimtabException TooLarge(string size, int limit, string key) =>
        new($"The model has {size}, and the limit is {limit}. Split it into smaller models.", key);

    private static void CheckParameters(Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        int count = new ParameterList(scenario).Names.Count;
        if (count == 0)
            throw new TrimtabException(
                "There are no parameters. List each unknown with its starting estimate under [parameters].",
                "parameters"
            );
        if (count > MostParameters)
            throw scenario.Functions.Count == 0
                ? TooLarge($"{count} parameters", MostParameters, "parameters")
                : TooLarge($"{count} parameters and weights", MostParameters, "functions");
    }

    private string UnusedWarning(Symbol parameter) =>
        $"The parameter '{parameter}' is in no equation, so only a constraint can change its estimate."
        + Spelling.Suggest(
            parameter.Name,
            [.. SignalSymbols.Select(signal => signal.Name), .. Unknowns.Plain.Except(Unknowns.Own)]
        );
}
