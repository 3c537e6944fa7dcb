namespace Trimtab.Symbolic;

/// <summary>One use of an unknown function in an expression.</summary>
/// <param name="Function">What is called.</param>
/// <param name="Arguments">What it is called with.</param>
internal sealed record FunctionCall(UnknownFunction Function, Expr[] Arguments)
{
    /// <summary>
    /// Values of the signals that put the arguments at each point of the function's grid. There are none unless each
    /// argument is a·s + b for one signal s.
    /// </summary>
    /// <param name="offset">Moves each point by this share of the grid's spacing.</param>
    public IEnumerable<Dictionary<Symbol, double>> SignalsAtGrid(double offset = 0)
    {
        static bool IsLine(Expr argument) =>
            Expr.Symbols(argument) is [{ Kind: SymbolKind.Signal or SymbolKind.Time } signal]
            && argument.Partial(signal) is { IsConstant: true, IsZero: false };
        if (Function is not GridFunction grid || !Array.TrueForAll(Arguments, IsLine))
            yield break;

        for (int weight = 0; weight < grid.Weights.Length; weight++)
        {
            Dictionary<Symbol, double> signals = [];
            foreach ((int k, Expr argument) in Arguments.Index())
            {
                Symbol signal = Expr.Symbols(argument)[0];
                double wanted = grid.Coordinate(weight, k) + (offset * grid.Spacing(k));
                signals[signal] = (wanted - argument.Evaluate(_ => 0)) / argument.Partial(signal).Value;
            }
            yield return signals;
        }
    }

    public override string ToString() => $"{Function.Name}({string.Join(", ", Arguments.AsEnumerable())})";
}
