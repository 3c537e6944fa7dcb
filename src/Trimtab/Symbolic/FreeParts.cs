namespace Trimtab.Symbolic;

/// <summary>
/// The largest parts of some expressions that hold none of certain symbols. They can be worked out before those symbols
/// have values, and kept.
/// </summary>
internal sealed class FreeParts
{
    /// <param name="roots">The expressions.</param>
    /// <param name="isExcluded">Tells the symbols that no part may hold.</param>
    public FreeParts(IReadOnlyList<Expr> roots, Func<Symbol, bool> isExcluded)
    {
        List<Expr> nodes = Expr.Nodes(roots);
        var dependents = new HashSet<Expr>();
        foreach (Expr node in nodes)
        {
            if (node.Symbol is { } symbol ? isExcluded(symbol) : node.Operands.Any(dependents.Contains))
                dependents.Add(node);
        }

        IEnumerable<Expr> candidates = roots.Concat(nodes.Where(dependents.Contains).SelectMany(node => node.Operands));
        IEnumerable<Expr> parts = candidates.Where(node => !node.IsConstant && !dependents.Contains(node)).Distinct();
        Dictionary<Expr, int> shapes = NumberShapes(nodes);
        Copies = [.. parts.GroupBy(part => shapes[part]).Select(copies => copies.ToArray())];
        Parts = Array.ConvertAll(Copies, copies => copies[0]);
    }

    /// <summary>Each part once. None is a constant.</summary>
    public Expr[] Parts { get; }

    /// <summary>For each part, the nodes that are written the same.</summary>
    public Expr[][] Copies { get; }

    // Two nodes get the same number if they apply one operation to operands that have the same numbers.
    private static Dictionary<Expr, int> NumberShapes(List<Expr> nodes)
    {
        var numbers = new Dictionary<Expr, int>();
        var known = new Dictionary<Shape, int>();
        int NumberOf(Expr? operand) => operand is null ? -1 : numbers[operand];
        foreach (Expr node in nodes)
        {
            var shape = new Shape(
                node.Op,
                node.Value,
                node.Symbol,
                NumberOf(node.A),
                NumberOf(node.B),
                NumberOf(node.C)
            );
            known.TryAdd(shape, known.Count);
            numbers[node] = known[shape];
        }

        return numbers;
    }

    private sealed record Shape(Op Op, double Value, Symbol? Symbol, int A, int B, int C);
}
