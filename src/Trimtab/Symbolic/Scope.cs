using Trimtab.Messages;
using Trimtab.Robots;

namespace Trimtab.Symbolic;

/// <summary>What names mean: <c>t</c>, <c>pi</c>, a parameter, a definition, and otherwise a signal.</summary>
internal sealed class Scope
{
    private readonly OrderedDictionary<string, Formula> definitions;
    private readonly HashSet<string> parameters;

    // A definition is null here while it is being parsed, which is how a circular one is caught.
    private readonly Dictionary<string, Definition?> resolved = [];

    /// <param name="scenario">Supplies the parameters and definitions.</param>
    /// <param name="settings">Numeric definitions that stay symbols, so that a sweep can vary them.</param>
    /// <param name="readsColumns">
    /// Whether other names, <c>t</c> among them, are a log's columns, with their wider spelling.
    /// </param>
    public Scope(Scenario scenario, IReadOnlyCollection<string>? settings = null, bool readsColumns = false)
    {
        definitions = scenario.Define;
        Functions = readsColumns ? [] : UnknownFunction.AllOf(scenario, settings);
        IEnumerable<string> weights = Functions.SelectMany(function => function.Weights).Select(weight => weight.Name);
        IEnumerable<string> ofRobot = Robot.Of(scenario)?.Parameters.Select(parameter => parameter.Name) ?? [];
        parameters = readsColumns ? [] : [.. ofRobot, .. scenario.Parameters.Keys, .. weights];
        Settings = settings ?? [];
        ReadsColumns = readsColumns;
    }

    public bool ReadsColumns { get; }

    public IReadOnlyList<UnknownFunction> Functions { get; }

    /// <summary>The calls of those that have been met so far.</summary>
    public List<FunctionCall> Calls { get; } = [];

    /// <summary>
    /// Whether a function's name may stand without arguments, as a signal of that name, for all its weights.
    /// </summary>
    public bool TakesWholeFunctions { get; init; }

    /// <summary>The numeric definitions that stay symbols.</summary>
    public IReadOnlyCollection<string> Settings { get; }

    /// <summary>Further parameters, which only the simulated plant has.</summary>
    public IReadOnlyCollection<string> PlantParameters { get; init; } = [];

    /// <summary>Whether a parameter's name means its estimate, which has a rate.</summary>
    public bool EstimatesMove { get; init; }

    /// <summary>Collects the delayed signals that are met. Null where there may be none.</summary>
    public List<Delay>? Delays { get; init; }

    /// <summary>The definitions that have been used so far.</summary>
    public IEnumerable<string> UsedDefinitions => resolved.Keys;

    /// <summary>
    /// The meaning of a name met <paramref name="depth"/> levels deep, and how much deeper its definition goes.
    /// </summary>
    public (Expr Value, int Nesting) Resolve(string name, Lexer source, int depth)
    {
        if (name == "t" && !ReadsColumns)
            return (Symbol.Time, 0);
        if (parameters.Contains(name) || PlantParameters.Contains(name))
            return (Symbol.Parameter(name), 0);
        if (definitions.TryGetValue(name, out Formula? formula))
        {
            Definition definition = DefineOnce(name, formula, source, depth);
            return (definition.Value, definition.Nesting);
        }
        if (!TakesWholeFunctions && FunctionNamed(name) is not null)
            throw source.Error(
                $"'{name}' is a function, and its arguments must follow its name, as in {name}(x). "
                    + "For its rate in time, put the call in [define] and prime that name"
            );
        if (name is "pi" or "π")
            return (Math.PI, 0);
        return (Symbol.Signal(name), 0);
    }

    public UnknownFunction? FunctionNamed(string name) => Functions.FirstOrDefault(function => function.Name == name);

    /// <summary>The meaning of one of the <see cref="UsedDefinitions"/>.</summary>
    public Expr ValueOf(string definition) => resolved[definition]!.Value;

    private Definition DefineOnce(string name, Formula formula, Lexer source, int depth)
    {
        if (resolved.TryGetValue(name, out Definition? known))
            return known ?? throw source.Error($"'{name}' is defined in terms of itself. Break the circle");
        if (depth >= Parser.DeepestNesting)
        {
            throw source.Error(
                $"Definitions are nested more than {Parser.DeepestNesting} deep, which is the limit. Flatten them"
            );
        }

        resolved[name] = null;
        Definition definition = Define(name, formula, depth);
        resolved[name] = definition;
        return definition;
    }

    private Definition Define(string name, Formula formula, int depth)
    {
        string key = $"define.{name}";
        if (Settings.Contains(name))
            return new(new Symbol(SymbolKind.Setting, name), 0);
        if (formula.Number is { } number)
            return new(Guard.Finite(number, key), 0);
        var parser = new Parser(formula.Text, key, this, depth + 1);
        Expr value = parser.Whole();
        return new(value, Math.Max(1, parser.Deepest - depth));
    }

    private sealed record Definition(Expr Value, int Nesting);
}
