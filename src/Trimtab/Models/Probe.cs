using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// Decides identities between expressions by evaluating them at a few fixed, generic points,
/// since the same function can be written in many ways.
/// </summary>
internal sealed class Probe(Model model, Func<Symbol, double> settings)
{
    public const int Points = 8;

    private readonly Dictionary<Symbol, double[]> coordinates = [];
    private readonly Dictionary<string, int> position = model.Parameters.Index().ToDictionary(entry => entry.Item, entry => entry.Index);

    /// <summary>The value at one of the points. The first two lie in (0, 1), where every function is defined.</summary>
    public double At(Expr expression, int point, double[]? parameters = null) => expression.Evaluate(symbol => symbol.Kind switch
    {
        SymbolKind.Parameter => parameters![position[symbol.Name]],
        SymbolKind.Setting => settings(symbol),
        _ => Coordinates(symbol)[point],
    });

    public double[][] At(Expr[][] matrix, int point, double[]? parameters = null) =>
        Dense.Matrix(matrix.Length, matrix.Length, (i, j) => At(matrix[i][j], point, parameters));

    /// <summary>Whether the test holds at every point, each with its own parameter values.</summary>
    public static bool Everywhere(Func<int, bool> holdsAt) => Enumerable.Range(0, Points).All(holdsAt);

    private double[] Coordinates(Symbol symbol)
    {
        if (!coordinates.TryGetValue(symbol, out double[]? values))
        {
            var random = new RandomStream(1, coordinates.Count);
            coordinates[symbol] = values = Dense.Vector(Points, point => point < 2 ? random.Uniform(0.2, 0.9) : random.Uniform(symbol == Symbol.Time ? 0 : -2, 2));
        }
        return values;
    }
}
