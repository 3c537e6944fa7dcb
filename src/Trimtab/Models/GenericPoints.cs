using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// A few fixed, pseudo-random values of every signal. Identities between expressions are decided by evaluating them
/// there, since the same function can be written in many ways.
/// </summary>
/// <param name="model">Supplies the order of the parameters.</param>
/// <param name="valueOfSetting">Gives the value of a definition that a sweep varies.</param>
internal sealed class GenericPoints(Model model, Func<Symbol, double> valueOfSetting)
{
    public const int Count = 12;

    // The range of each point. The first lie where every function is defined. The last reach temperatures in kelvin.
    private static readonly double[] Lows = [0.2, 0.2, -2, -2, -2, 2, -4, -8, 5, 20, 200, 500];
    private static readonly double[] Highs = [0.9, 0.9, 2, 2, 2, 4, -2, 8, 20, 80, 500, 2000];

    private readonly Dictionary<Symbol, double[]> values = [];

    // The points after the first Count. A signal that one does not name has its value at the first point.
    private readonly List<Dictionary<Symbol, double>> chosen = [];

    public static IEnumerable<int> All => Enumerable.Range(0, Count);

    /// <summary>Adds a point at which some signals have given values, and gives its number.</summary>
    public int Add(Dictionary<Symbol, double> signals)
    {
        chosen.Add(signals);
        return Count + chosen.Count - 1;
    }

    /// <summary>The value at one of the points. If no parameters are given, they are pseudo-random too.</summary>
    public double Evaluate(Expr expression, int point, double[]? parameters = null) =>
        expression.Evaluate(symbol =>
            symbol.Kind switch
            {
                SymbolKind.Parameter when parameters is not null => parameters[model.IndexOf(symbol)],
                SymbolKind.Setting => valueOfSetting(symbol),
                _ when point >= Count => chosen[point - Count].GetValueOrDefault(symbol, ValuesOf(symbol)[0]),
                _ => ValuesOf(symbol)[point],
            }
        );

    /// <summary>A matrix at one of the points.</summary>
    public double[][] Evaluate(Expr[][] matrix, int point, double[]? parameters = null) =>
        Array.ConvertAll(matrix, row => Array.ConvertAll(row, entry => Evaluate(entry, point, parameters)));

    /// <summary>Whether an expression with no parameters is positive at one point and negative at another.</summary>
    public bool ChangesSign(Expr expression) =>
        All.Any(point => Evaluate(expression, point) < 0) && All.Any(point => Evaluate(expression, point) > 0);

    public bool IsPositiveDefinite(Expr[][] matrix, double[]? parameters = null) =>
        All.All(point => Dense.IsPositiveDefinite(Evaluate(matrix, point, parameters)));

    private double[] ValuesOf(Symbol symbol)
    {
        if (values.TryGetValue(symbol, out double[]? known))
            return known;

        var random = new RandomStream(seed: 1, stream: values.Count);
        double[] drawn = Dense.Vector(Count, point => random.Uniform(Lows[point], Highs[point]));
        values[symbol] = symbol == Symbol.Time ? Array.ConvertAll(drawn, Math.Abs) : drawn;
        return values[symbol];
    }
}
