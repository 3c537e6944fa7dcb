using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Symbolic;

/// <summary>A function of <c>[functions]</c>, checked. A call of it expands to an expression of its weights.</summary>
internal abstract class UnknownFunction
{
    /// <summary>The most parameters that a model may have, and so the most weights.</summary>
    public const int MostWeights = 512;

    /// <summary>The facts that a constraint can state of a whole function.</summary>
    public static readonly string[] Shapes = ["odd", "even", "increasing", "decreasing"];

    // A constraint gives these names a meaning of its own.
    private static readonly string[] Reserved = ["t", "pi", "π", "norm", "eig", .. Shapes];

    /// <param name="name">Its name in equations.</param>
    /// <param name="settings">Its table.</param>
    /// <param name="ranges">The range of each argument.</param>
    /// <param name="weights">How many weights it has, which may be far too many.</param>
    protected UnknownFunction(
        string name,
        FunctionSettings settings,
        (double Low, double High)[] ranges,
        double weights
    )
    {
        Name = name;
        Settings = settings;
        Ranges = ranges;
        if (weights > MostWeights)
        {
            throw new TrimtabException(
                $"The function '{name}' has {Spelling.Number(weights)} weights, and the limit is {MostWeights}. "
                    + "Give it fewer points, harmonics or hidden units, or split it into functions of fewer arguments.",
                Key
            );
        }

        Weights =
        [
            .. Enumerable
                .Range(1, (int)weights)
                .Select(k => Symbol.Parameter(string.Create(CultureInfo.InvariantCulture, $"{name}_{k}"))),
        ];
    }

    public string Name { get; }

    public FunctionSettings Settings { get; }

    /// <summary>Where it is written in a scenario.</summary>
    public string Key => $"functions.{Name}";

    /// <summary>The range of each argument. A Fourier series has one period about 0.</summary>
    public (double Low, double High)[] Ranges { get; }

    public Symbol[] Weights { get; }

    /// <summary>What it is, as in "a table".</summary>
    public abstract string Description { get; }

    /// <summary>What it is, over what range, and with how many weights.</summary>
    public string Outline
    {
        get
        {
            IEnumerable<string> ranges = Ranges.Select(range =>
                $"[{Spelling.Number(range.Low)}, {Spelling.Number(range.High)}]"
            );
            return $"{Description} on {string.Join(" x ", ranges)}, with {Weights.Length} weights";
        }
    }

    /// <summary>The text that fixes what its weights mean.</summary>
    public string Identity
    {
        get
        {
            IEnumerable<double> ends = Ranges.SelectMany(range => new[] { range.Low, range.High });
            IEnumerable<string> numbers = ends.Concat(Shape)
                .Select(number => number.ToString(CultureInfo.InvariantCulture));
            return $"{Name}:={Keyword.Of(Settings.Kind!.Value)}({string.Join(',', numbers)})";
        }
    }

    /// <summary>The numbers besides the ranges that the function depends on.</summary>
    protected virtual IEnumerable<double> Shape => [];

    /// <summary>Whether it is a sum of its weights times known functions.</summary>
    public virtual bool IsLinear => true;

    /// <summary>The functions of a scenario.</summary>
    /// <param name="scenario">The settings.</param>
    /// <param name="varied">The keys that a sweep varies, which stay symbols.</param>
    public static UnknownFunction[] AllOf(Scenario scenario, IReadOnlyCollection<string>? varied = null)
    {
        UnknownFunction[] all =
        [
            .. scenario.Functions.Select(entry => Create(entry.Key, entry.Value, scenario, varied ?? [])),
        ];
        foreach (UnknownFunction function in all)
        {
            string? other = function.OtherMeaningOfName(scenario, all);
            if (other is not null)
                throw new TrimtabException(
                    $"'{function.Name}' is {other}, and cannot also be a function. Rename the function.",
                    function.Key
                );
        }

        return all;
    }

    /// <summary>The function at some arguments, as many as it has <see cref="Ranges"/>.</summary>
    public abstract Expr Call(IReadOnlyList<Expr> arguments);

    /// <summary>
    /// Rows over the weights that vanish just if f(−x) = sign·f(x) for every x. Null if this kind or this range has
    /// none.
    /// </summary>
    public virtual double[][]? SymmetryRows(int sign) => null;

    protected static Expr WeightedSum(IEnumerable<Symbol> weights, IEnumerable<Expr> terms) =>
        Expr.Sum(weights.Zip(terms, (weight, term) => weight * term));

    protected static TrimtabException Missing(string name, string key, string example) =>
        new($"The function '{name}' needs {key}. Add it, such as {key} = {example}.", $"functions.{name}");

    protected static (double Low, double High)[] ReadRanges(string name, FunctionSettings settings)
    {
        if (settings.Range.Count == 0)
            throw Missing(name, "range", "[-1, 1]");
        foreach ((double low, double high) in settings.Range)
        {
            if (!(low < high && double.IsFinite(high - low)))
            {
                throw new TrimtabException(
                    $"functions.{name}.range runs from {Spelling.Number(low)} to {Spelling.Number(high)}, which is "
                        + $"{(low < high ? "not finite" : "empty")}. Write it as [low, high], "
                        + "with finite ends and low below high.",
                    $"functions.{name}.range"
                );
            }
        }

        return [.. settings.Range];
    }

    private static UnknownFunction Create(
        string name,
        FunctionSettings settings,
        Scenario scenario,
        IReadOnlyCollection<string> varied
    ) =>
        settings.Kind switch
        {
            FunctionKind.Table => new TableFunction(name, settings),
            FunctionKind.Rbf => new RadialBasisFunction(name, settings, varied),
            FunctionKind.Fourier => new FourierSeries(name, settings, scenario),
            FunctionKind.Network => new Network(name, settings),
            _ => throw Missing(name, "kind", "\"table\". The kinds are table, rbf, fourier and network"),
        };

    private string? OtherMeaningOfName(Scenario scenario, UnknownFunction[] all)
    {
        if (!Lexer.IsName(Name))
            throw new TrimtabException(
                $"{Spelling.Quote(Name)} cannot be used in an equation. Start a name with a letter, "
                    + "and go on with letters, digits and _.",
                Key
            );
        if (Reserved.Contains(Name) || Operations.Function(Name) is not null)
            return "built in";
        if (
            scenario.Parameters.ContainsKey(Name)
            || all.Any(function => function.Weights.Contains(Symbol.Parameter(Name)))
        )
            return "a parameter";
        if (scenario.Model.Inputs.Contains(Name))
            return "an input";
        return scenario.Define.ContainsKey(Name) ? "a definition" : null;
    }
}
