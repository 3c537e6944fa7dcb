namespace Trimtab.Symbolic;

/// <summary>Expressions of a function's arguments alone, to evaluate at points of its range.</summary>
internal sealed class FunctionTape
{
    private readonly ExpressionTape tape;

    /// <param name="function">Gives the number of arguments.</param>
    /// <param name="expressions">They hold no symbols but its <see cref="Arguments"/>.</param>
    public FunctionTape(UnknownFunction function, params Expr[] expressions)
    {
        Symbol[] arguments = Arguments(function);
        tape = new ExpressionTape(expressions, symbol => Array.IndexOf(arguments, symbol));
    }

    /// <summary>Symbols that stand for a function's arguments. No equation can spell them.</summary>
    public static Symbol[] Arguments(UnknownFunction function) =>
        [.. function.Ranges.Select((_, k) => Symbol.Signal($"argument {k}"))];

    /// <summary>The function with some weights.</summary>
    public static FunctionTape Of(UnknownFunction function, IEnumerable<double> weights) =>
        WithWeights(function, weights, AtArguments(function));

    /// <summary>The function with some weights, and then its derivative by each.</summary>
    public static FunctionTape OfTangent(UnknownFunction function, IEnumerable<double> weights)
    {
        Expr call = AtArguments(function);
        return WithWeights(function, weights, [call, .. call.Gradient(function.Weights)]);
    }

    public double[] Evaluate(double[] point) => tape.Evaluate(point);

    /// <summary>The first expression at a point.</summary>
    public double At(double[] point) => tape.Evaluate(point)[0];

    private static FunctionTape WithWeights(
        UnknownFunction function,
        IEnumerable<double> weights,
        params Expr[] expressions
    )
    {
        Dictionary<Symbol, double> values = function.Weights.Zip(weights).ToDictionary();
        Expr WithValue(Expr node, Expr rebuilt) =>
            node.Symbol is { } symbol && values.TryGetValue(symbol, out double value) ? value : rebuilt;
        return new(function, Expr.Rewrite(expressions, WithValue));
    }

    private static Expr AtArguments(UnknownFunction function) =>
        function.Call([.. Arguments(function).Select(argument => (Expr)argument)]);
}
