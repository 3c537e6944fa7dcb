namespace Trimtab.Symbolic;

/// <summary>Exact derivatives. A jump, as in <c>step</c> or <c>mod</c>, adds nothing to them.</summary>
internal static class Calculus
{
    /// <summary>∂/∂symbol, with every other symbol held.</summary>
    public static Expr Partial(this Expr expression, Symbol symbol) => Partial([expression], symbol)[0];

    /// <summary>The same for several expressions, which go on sharing what they shared.</summary>
    public static Expr[] Partial(IReadOnlyList<Expr> roots, Symbol symbol) =>
        Derive(roots, leaf => leaf == symbol ? Expr.One : Expr.Zero);

    /// <summary>
    /// ∂/∂symbol for each of some symbols. It works from the root down, so many cost no more than one.
    /// </summary>
    public static Expr[] Gradient(this Expr expression, IReadOnlyList<Symbol> symbols)
    {
        Dictionary<Symbol, Expr> gradient = symbols.ToDictionary(symbol => symbol, _ => Expr.Zero);
        List<Expr> nodes = Expr.Nodes([expression]);

        // ∂expression/∂node, for each node that holds one of the symbols.
        var factors = new Dictionary<Expr, Expr>();
        foreach (
            Expr node in nodes.Where(node =>
                node.Symbol is { } leaf ? gradient.ContainsKey(leaf) : node.Operands.Any(factors.ContainsKey)
            )
        )
            factors[node] = node == expression ? Expr.One : Expr.Zero;

        void PassOn(Expr? operand, Func<Expr> factor)
        {
            if (operand is not null && factors.TryGetValue(operand, out Expr? soFar))
                factors[operand] = soFar + factor();
        }

        foreach (Expr node in Enumerable.Reverse(nodes).Where(factors.ContainsKey))
        {
            Expr factor = factors[node];
            if (node.Symbol is { } symbol)
                gradient[symbol] += factor;
            PassOn(node.A, () => ChainRule(node, factor, 0, 0));
            PassOn(node.B, () => ChainRule(node, 0, factor, 0));
            PassOn(node.C, () => ChainRule(node, 0, 0, factor));
        }

        return [.. symbols.Select(symbol => gradient[symbol])];
    }

    /// <summary>Whether it is a·symbol + b, for an a and a b that do not hold the symbol.</summary>
    public static bool IsLinearIn(this Expr expression, Symbol symbol) =>
        Affine.TryFactor(expression, [symbol], out _) is not null;

    /// <summary>d/dt, under which each signal gains a prime.</summary>
    /// <param name="expression">What to differentiate.</param>
    /// <param name="estimatesMove">Whether the parameters stand for estimates, and so gain one too.</param>
    public static Expr TimeDerivative(this Expr expression, bool estimatesMove = false) =>
        Derive([expression], symbol => RateOf(symbol, estimatesMove))[0];

    /// <summary>The derivative of an order, with the parameters constant.</summary>
    public static Expr TimeDerivative(this Expr expression, int order) =>
        order == 0 ? expression : expression.TimeDerivative().TimeDerivative(order - 1);

    private static Expr RateOf(Symbol symbol, bool estimatesMove) =>
        symbol.Kind switch
        {
            SymbolKind.Time => Expr.One,
            SymbolKind.Signal or SymbolKind.Delayed => symbol.Derivative(),
            SymbolKind.Parameter when estimatesMove => symbol.Derivative(),
            _ => Expr.Zero,
        };

    private static Expr[] Derive(IReadOnlyList<Expr> roots, Func<Symbol, Expr> ofSymbol)
    {
        var derivatives = new Dictionary<Expr, Expr>();
        foreach (Expr node in Expr.Nodes(roots))
        {
            if (node.Symbol is { } symbol)
            {
                derivatives[node] = ofSymbol(symbol);
                continue;
            }
            Expr da = node.A is null ? Expr.Zero : derivatives[node.A];
            Expr db = node.B is null ? Expr.Zero : derivatives[node.B];
            Expr dc = node.C is null ? Expr.Zero : derivatives[node.C];
            derivatives[node] = da.IsZero && db.IsZero && dc.IsZero ? Expr.Zero : ChainRule(node, da, db, dc);
        }
        return [.. roots.Select(root => derivatives[root])];
    }

    // df = ∂f/∂a·da + ∂f/∂b·db + ∂f/∂c·dc, for f = op(a, b, c).
    private static Expr ChainRule(Expr f, Expr da, Expr db, Expr dc)
    {
        Expr a = f.A!;
        Expr b = f.B ?? Expr.Zero;
        return f.Op switch
        {
            Op.Add => da + db,
            Op.Subtract => da - db,
            Op.Multiply => da * b + a * db,
            Op.Divide => (da - f * db) / b,
            Op.Negate => -da,
            Op.Power => b * Expr.Apply(Op.Power, a, b - 1) * da + f * Expr.Apply(Op.Log, a) * db,
            Op.Sin => Expr.Apply(Op.Cos, a) * da,
            Op.Cos => -Expr.Apply(Op.Sin, a) * da,
            Op.Tan => (1 + f * f) * da,
            Op.Asin => da / Expr.Apply(Op.Sqrt, 1 - a * a),
            Op.Acos => -da / Expr.Apply(Op.Sqrt, 1 - a * a),
            Op.Atan => da / (1 + a * a),
            Op.Atan2 => (b * da - a * db) / (a * a + b * b),
            Op.Sinh => Expr.Apply(Op.Cosh, a) * da,
            Op.Cosh => Expr.Apply(Op.Sinh, a) * da,
            Op.Tanh => (1 - f * f) * da,
            Op.Exp => f * da,
            Op.Log => da / a,
            Op.Sqrt => da / (2 * f),
            Op.Abs => Expr.Apply(Op.Sign, a) * da,
            Op.Min => OfMin(a, b, da, db),
            Op.Max => OfMax(a, b, da, db),
            // f = a − n·b, where the whole number n = (a − f)/b is constant between jumps.
            Op.Mod => da - (a - f) / b * db,
            // f = min(max(a, b), c)
            Op.Clamp => OfMin(Expr.Apply(Op.Max, a, b), f.C!, OfMax(a, b, da, db), dc),
            _ => Expr.Zero,
        };
    }

    private static Expr OfMin(Expr a, Expr b, Expr da, Expr db) => db + Expr.Apply(Op.Step, b - a) * (da - db);

    private static Expr OfMax(Expr a, Expr b, Expr da, Expr db) => db + Expr.Apply(Op.Step, a - b) * (da - db);
}
