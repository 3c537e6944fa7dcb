namespace Trimtab.Symbolic;

/// <summary>
/// An immutable node of an expression graph. Sub-expressions are shared by reference, and a long sum is a deep graph,
/// so every pass walks <see cref="Nodes"/> and none recurses.
/// </summary>
internal sealed class Expr
{
    /// <summary>
    /// The largest <see cref="Size"/> that the parser accepts. Nested definitions can double it at each level.
    /// </summary>
    public const int MostNodes = 1_000_000;

    // Sizes stop growing here, so that adding three of them cannot overflow.
    private const int SaturatedSize = int.MaxValue / 4;

    private Expr(Op op, double value = 0, Symbol? symbol = null, Expr? a = null, Expr? b = null, Expr? c = null)
    {
        Op = op;
        Value = value;
        Symbol = symbol;
        A = a;
        B = b;
        C = c;
        Size = Math.Min(SaturatedSize, 1 + (a?.Size ?? 0) + (b?.Size ?? 0) + (c?.Size ?? 0));
    }

    public static Expr Zero { get; } = new(Op.Constant, 0);

    public static Expr One { get; } = new(Op.Constant, 1);

    public Op Op { get; }

    public double Value { get; }

    public Symbol? Symbol { get; }

    /// <summary>The first operand, or null for a constant or a symbol.</summary>
    public Expr? A { get; }

    /// <summary>The second operand, if the operation has one.</summary>
    public Expr? B { get; }

    /// <summary>The third operand, which only <c>clamp</c> has.</summary>
    public Expr? C { get; }

    public IEnumerable<Expr> Operands => new[] { A, B, C }.OfType<Expr>();

    /// <summary>The number of nodes if nothing were shared (it saturates).</summary>
    public int Size { get; }

    public bool IsConstant => Op == Op.Constant;

    public bool IsZero => Is(0);

    public static implicit operator Expr(double value) => value == 0 ? Zero : new(Op.Constant, value);

    public static implicit operator Expr(Symbol symbol) => new(Op.Symbol, symbol: symbol);

    public static Expr operator +(Expr a, Expr b) => Apply(Op.Add, a, b);

    public static Expr operator -(Expr a, Expr b) => Apply(Op.Subtract, a, b);

    public static Expr operator *(Expr a, Expr b) => Apply(Op.Multiply, a, b);

    public static Expr operator /(Expr a, Expr b) => Apply(Op.Divide, a, b);

    public static Expr operator -(Expr a) => Apply(Op.Negate, a);

    public static Expr Sum(IEnumerable<Expr> terms) => terms.Aggregate(Zero, (sum, term) => sum + term);

    /// <summary>
    /// Builds a node, folding constants, zeros, ones and signs. A constant that is only rounding error is 0.
    /// </summary>
    public static Expr Apply(Op op, Expr a, Expr? b = null, Expr? c = null)
    {
        if (a.IsConstant && (b is null || b.IsConstant) && (c is null || c.IsConstant))
            return Rounding.Apply(op, a.Value, b?.Value ?? 0, c?.Value ?? 0);
        if (b is null)
            return op == Op.Negate && a.Op == Op.Negate ? a.A! : new Expr(op, a: a);

        // The first rule that matches is used. Minus signs move outward, where they can cancel.
        return op switch
        {
            Op.Add when a.IsZero => b,
            Op.Add or Op.Subtract when b.IsZero => a,
            Op.Add when b.Op == Op.Negate => a - b.A!,
            Op.Add when a.Op == Op.Negate => -(a.A! - b),
            Op.Subtract when a.Op == Op.Negate => -(a.A! + b),
            Op.Subtract when a.IsZero => -b,
            Op.Subtract when b.Op == Op.Negate => a + b.A!,
            Op.Multiply when a.IsZero || b.IsZero => Zero,
            Op.Multiply when a.Is(1) => b,
            Op.Multiply when a.IsConstant && a.Value < 0 => -(-a * b),
            Op.Multiply or Op.Divide or Op.Power when b.Is(1) => a,
            Op.Multiply or Op.Divide when b.IsConstant && b.Value < 0 => -Apply(op, a, -b),
            Op.Multiply or Op.Divide when a.Op == Op.Negate => -Apply(op, a.A!, b),
            Op.Multiply or Op.Divide when b.Op == Op.Negate => -Apply(op, a, b.A!),
            Op.Divide when a.IsZero => Zero,
            Op.Power when b.IsZero => One,
            _ => new Expr(op, a: a, b: b, c: c),
        };
    }

    /// <summary>
    /// Each node under the roots once, operands first and left to right. Nodes for which <paramref name="skip"/> holds
    /// are left out, with what is under them.
    /// </summary>
    public static List<Expr> Nodes(IEnumerable<Expr> roots, Func<Expr, bool>? skip = null)
    {
        var ordered = new List<Expr>();
        var seen = new HashSet<Expr>();
        var path = new Stack<Expr>();
        bool TryEnter(Expr? node)
        {
            if (node is null || skip?.Invoke(node) == true || !seen.Add(node))
                return false;
            path.Push(node);
            return true;
        }

        foreach (Expr root in roots)
        {
            TryEnter(root);
            while (path.TryPeek(out Expr? node))
            {
                bool hasDescended = TryEnter(node.A) || TryEnter(node.B) || TryEnter(node.C);
                if (!hasDescended)
                    ordered.Add(path.Pop());
            }
        }
        return ordered;
    }

    /// <summary>The symbols under the roots, in order of first appearance.</summary>
    public static List<Symbol> Symbols(params IEnumerable<Expr> roots) =>
        [.. Nodes(roots).Select(node => node.Symbol).OfType<Symbol>().Distinct()];

    /// <summary>The terms that this expression adds up, each with its sign.</summary>
    public IEnumerable<Expr> Summands()
    {
        var pending = new Stack<Expr>([this]);
        while (pending.TryPop(out Expr? term))
        {
            bool isNegated = term.Op == Op.Negate;
            Expr inner = isNegated ? term.A! : term;
            if (inner.Op is not (Op.Add or Op.Subtract))
            {
                yield return term;
                continue;
            }

            pending.Push(isNegated == (inner.Op == Op.Subtract) ? inner.B! : -inner.B!);
            pending.Push(isNegated ? -inner.A! : inner.A!);
        }
    }

    public bool Is(double value) => IsConstant && Value == value;

    /// <summary>
    /// This expression with each symbol for which <paramref name="replace"/> gives something replaced by it.
    /// </summary>
    public Expr Substitute(Func<Symbol, Expr?> replace) => Substitute([this], replace)[0];

    /// <summary>The same for several expressions, which go on sharing what they shared.</summary>
    public static Expr[] Substitute(IReadOnlyList<Expr> roots, Func<Symbol, Expr?> replace) =>
        Rewrite(roots, (node, rebuilt) => node.Symbol is { } symbol ? replace(symbol) ?? node : rebuilt);

    /// <summary>Rebuilds expressions from their leaves up.</summary>
    /// <param name="roots">The expressions.</param>
    /// <param name="replace">Takes a node and its copy on the new operands, and gives what stands for it.</param>
    public static Expr[] Rewrite(IReadOnlyList<Expr> roots, Func<Expr, Expr, Expr> replace)
    {
        var result = new Dictionary<Expr, Expr>();
        Expr? Replaced(Expr? operand) => operand is null ? null : result[operand];

        foreach (Expr node in Nodes(roots))
        {
            Expr rebuilt = node.A is null ? node : Apply(node.Op, result[node.A], Replaced(node.B), Replaced(node.C));
            result[node] = replace(node, rebuilt);
        }
        var rewritten = new Expr[roots.Count];
        for (int i = 0; i < rewritten.Length; i++)
            rewritten[i] = result[roots[i]];
        return rewritten;
    }

    /// <summary>The value, for use at set-up. Anything repeated belongs in a kernel.</summary>
    public double Evaluate(Func<Symbol, double> valueOf)
    {
        if (Symbol is { } leaf)
            return valueOf(leaf);
        return IsConstant ? Value : Substitute(symbol => valueOf(symbol)).Value;
    }

    public override string ToString() => Printer.Print(this);
}
