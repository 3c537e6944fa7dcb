using MathNet.Numerics.LinearAlgebra;
using Trimtab.Messages;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// Where a function's weights start: at 0, or at the fit to its <c>start</c>. A network's hidden layers are random.
/// </summary>
internal static class StartingWeights
{
    // The fit takes this many points for each weight.
    private const int PointsPerWeight = 8;

    // Wide Gaussians and hidden units are nearly alike. A ridge of this share of their mean energy keeps the weights
    // small.
    private const double Ridge = 1e-10;

    public static double[] Of(UnknownFunction function, Scenario scenario)
    {
        var weights = new double[function.Weights.Length];
        int hidden = function is Network network ? DrawHiddenLayers(network, weights) : 0;
        if (function.Settings.Start is not { } formula)
            return weights;

        string key = $"{function.Key}.start";
        Symbol[] arguments = [.. function.Ranges.Select((_, k) => Symbol.Signal($"x{k + 1}"))];
        Expr start = Parser.Parse(formula, key, new Scope(WithoutDefinitionsOf(arguments, scenario)));
        if (Expr.Symbols(start).Except(arguments).FirstOrDefault() is { } stray)
        {
            throw new TrimtabException(
                $"{key} uses '{stray}', but may use only the function's arguments, which it calls "
                    + $"{Spelling.List(arguments.Select(argument => argument.Name))}, and constants. "
                    + "Write it as in \"tanh(x1)\".",
                key
            );
        }

        double[][] points = function is TableFunction table ? GridOf(table) : SpreadOver(function);
        var tape = new ExpressionTape([start], symbol => arguments.IndexOf(symbol));
        double[] values = Array.ConvertAll(points, point => tape.Evaluate(point)[0]);
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and int undefined)
        {
            throw new TrimtabException(
                $"{key} is not finite at {Spelling.List(points[undefined].Select(Spelling.Number))}. "
                    + "Give an expression that holds over the whole range.",
                key
            );
        }

        (function is TableFunction ? values : FitOutput(function, weights[..hidden], arguments, points, values)).CopyTo(
            weights,
            hidden
        );
        return weights;
    }

    private static Scenario WithoutDefinitionsOf(Symbol[] arguments, Scenario scenario) =>
        scenario with
        {
            Define = new(scenario.Define.Where(entry => !arguments.Contains(Symbol.Signal(entry.Key)))),
        };

    // Weights of variance 1/inputs keep each unit's sum near the bend of tanh, and so do biases of that size.
    private static int DrawHiddenLayers(Network network, double[] weights)
    {
        var random = new RandomStream(network.Settings.Seed);
        int next = 0;
        for (int layer = 1; layer < network.Layers.Length - 1; layer++)
        {
            int inputs = network.Layers[layer - 1];
            double reach = Math.Sqrt(3.0 / inputs);
            for (int k = 0; k < (inputs + 1) * network.Layers[layer]; k++)
                weights[next++] = random.Uniform(-reach, reach);
        }

        return next;
    }

    private static double[][] GridOf(TableFunction table) =>
        Dense.Matrix(table.Weights.Length, table.Ranges.Length, table.Coordinate);

    // The middles of an even grid of cells, over the ranges or for a Fourier series over one period from 0.
    private static double[][] SpreadOver(UnknownFunction function)
    {
        int arguments = function.Ranges.Length;
        int side = (int)Math.Ceiling(Math.Pow(PointsPerWeight * function.Weights.Length, 1.0 / arguments));
        int count = (int)Math.Min(Math.Pow(side, arguments), 4 * PointsPerWeight * function.Weights.Length);
        var random = new RandomStream(seed: 29);
        bool isWholeGrid = count == Math.Pow(side, arguments);
        double Coordinate(int point, int k)
        {
            // With many arguments the grid is too large, and random points take its place.
            double share = isWholeGrid ? ((point / (int)Math.Pow(side, k) % side) + 0.5) / side : random.Uniform();
            (double low, double high) = function.Ranges[k];
            return (function is FourierSeries ? 0 : low) + (share * (high - low));
        }

        return Dense.Matrix(count, arguments, Coordinate);
    }

    // Least squares for the weights after the hidden ones, in which the function is linear.
    private static double[] FitOutput(
        UnknownFunction function,
        double[] hidden,
        Symbol[] arguments,
        double[][] points,
        double[] values
    )
    {
        Symbol[] inputs = [.. arguments, .. function.Weights[..hidden.Length]];
        Expr[] terms = function.Call([.. arguments]).Gradient(function.Weights[hidden.Length..]);
        var tape = new ExpressionTape(terms, symbol => inputs.IndexOf(symbol));
        var basis = Matrix<double>.Build.DenseOfRowArrays(points.Select(point => tape.Evaluate([.. point, .. hidden])));
        Matrix<double> gram = basis.TransposeThisAndMultiply(basis);
        gram += Matrix<double>.Build.DenseDiagonal(
            terms.Length,
            (Ridge * gram.Trace() / terms.Length) + double.Epsilon
        );
        return [.. gram.Cholesky().Solve(basis.TransposeThisAndMultiply(Vector<double>.Build.DenseOfArray(values)))];
    }
}
