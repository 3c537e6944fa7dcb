namespace Trimtab.Symbolic;

/// <summary>
/// Evaluates expressions a few thousand times at set-up, which is too seldom to repay compiling them. It is immutable,
/// and safe for several threads.
/// </summary>
internal sealed class ExpressionTape
{
    // More nodes than this are kept on the heap.
    private const int MostOnStack = 512;

    private readonly Expr[] nodes;

    // The places in the list of each node's operands. For a symbol, the first is its place among the inputs.
    private readonly int[] first;
    private readonly int[] second;
    private readonly int[] third;
    private readonly int[] outputs;

    /// <param name="expressions">What to evaluate.</param>
    /// <param name="inputOf">A symbol's place among the inputs.</param>
    public ExpressionTape(IReadOnlyList<Expr> expressions, Func<Symbol, int> inputOf)
    {
        nodes = [.. Expr.Nodes(expressions)];
        first = new int[nodes.Length];
        second = new int[nodes.Length];
        third = new int[nodes.Length];
        var place = new Dictionary<Expr, int>();
        for (int k = 0; k < nodes.Length; k++)
        {
            Expr node = nodes[k];
            place[node] = k;
            if (node.Symbol is { } symbol)
                first[k] = inputOf(symbol);
            if (node.A is not null)
                first[k] = place[node.A];
            if (node.B is not null)
                second[k] = place[node.B];
            if (node.C is not null)
                third[k] = place[node.C];
        }
        outputs = new int[expressions.Count];
        for (int i = 0; i < outputs.Length; i++)
            outputs[i] = place[expressions[i]];
    }

    public double[] Evaluate(ReadOnlySpan<double> inputs)
    {
        Span<double> values = nodes.Length <= MostOnStack ? stackalloc double[nodes.Length] : new double[nodes.Length];
        for (int k = 0; k < nodes.Length; k++)
        {
            Expr node = nodes[k];
            values[k] = node.Op switch
            {
                Op.Constant => node.Value,
                Op.Symbol => inputs[first[k]],
                _ => Rounding.Apply(node.Op, values[first[k]], values[second[k]], values[third[k]]),
            };
        }

        var results = new double[outputs.Length];
        for (int i = 0; i < results.Length; i++)
            results[i] = values[outputs[i]];
        return results;
    }
}
