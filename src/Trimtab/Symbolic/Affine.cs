namespace Trimtab.Symbolic;

/// <summary>An expression split as Known + Σ Coefficient(j)·unknown_j, where no part holds an unknown.</summary>
internal sealed class Affine
{
    // Null for an unknown that does not appear.
    private readonly Expr?[] coefficients;

    private Affine(Expr known, Expr?[] coefficients)
    {
        Known = known;
        this.coefficients = coefficients;
    }

    public Expr Known { get; }

    public Expr Coefficient(int unknown) => coefficients[unknown] ?? Expr.Zero;

    /// <summary>
    /// Splits an expression, or throws what <paramref name="refuse"/> makes of the innermost term that is not affine.
    /// </summary>
    public static Affine Factor(Expr expression, IReadOnlyList<Symbol> unknowns, Func<Expr, Exception> refuse) =>
        TryFactor(expression, unknowns, out Expr? term) ?? throw refuse(term!);

    /// <summary>Splits an expression, or gives null and the innermost term that is not affine.</summary>
    public static Affine? TryFactor(Expr expression, IReadOnlyList<Symbol> unknowns, out Expr? obstacle)
    {
        var position = new Dictionary<Symbol, int>();
        for (int j = 0; j < unknowns.Count; j++)
            position[unknowns[j]] = j;

        List<Expr> nodes = Expr.Nodes([expression]);
        Dictionary<Expr, Expr> knownParts = FindKnownParts(nodes, position, out obstacle);
        if (obstacle is not null)
            return null;
        List<Expr> dependents = nodes.FindAll(knownParts.ContainsKey);
        Expr?[] coefficients = FindCoefficients(dependents, position, unknowns.Count);
        return new Affine(knownParts.GetValueOrDefault(expression, expression), coefficients);
    }

    /// <summary>
    /// For each node that holds an unknown, and for no other, what it becomes when the unknowns are 0.
    /// </summary>
    private static Dictionary<Expr, Expr> FindKnownParts(
        List<Expr> nodes,
        Dictionary<Symbol, int> unknowns,
        out Expr? obstacle
    )
    {
        obstacle = null;
        var knownParts = new Dictionary<Expr, Expr>();
        bool HoldsUnknown(Expr? node) => node is not null && knownParts.ContainsKey(node);
        Expr? KnownPart(Expr? node) => node is null ? null : knownParts.GetValueOrDefault(node, node);

        foreach (Expr node in nodes)
        {
            if (node.Symbol is { } symbol && unknowns.ContainsKey(symbol))
            {
                knownParts[node] = Expr.Zero;
            }
            else if (HoldsUnknown(node.A) || HoldsUnknown(node.B) || HoldsUnknown(node.C))
            {
                if (!StaysAffine(node.Op, HoldsUnknown(node.A), HoldsUnknown(node.B)))
                {
                    obstacle = node;
                    break;
                }

                knownParts[node] = Expr.Apply(node.Op, KnownPart(node.A)!, KnownPart(node.B));
            }
        }
        return knownParts;
    }

    private static bool StaysAffine(Op op, bool aHoldsUnknown, bool bHoldsUnknown) =>
        op switch
        {
            Op.Add or Op.Subtract or Op.Negate => true,
            Op.Multiply => aHoldsUnknown != bHoldsUnknown,
            Op.Divide => !bHoldsUnknown,
            _ => false,
        };

    /// <summary>
    /// Reverse-mode differentiation: from the root down, finds the factor ∂whole/∂node by which each node enters the
    /// whole. It takes one pass however many unknowns there are.
    /// </summary>
    /// <param name="dependents">The nodes that hold an unknown, operands first, so that the root is last.</param>
    /// <param name="position">The index of each unknown.</param>
    /// <param name="count">The number of unknowns.</param>
    private static Expr?[] FindCoefficients(List<Expr> dependents, Dictionary<Symbol, int> position, int count)
    {
        var coefficients = new Expr?[count];
        if (dependents.Count == 0)
            return coefficients;

        Dictionary<Expr, Expr> factors = dependents.ToDictionary(node => node, _ => Expr.Zero);
        factors[dependents[^1]] = Expr.One;
        for (int i = dependents.Count - 1; i >= 0; i--)
        {
            Expr node = dependents[i];
            Expr factor = factors[node];
            if (node.Symbol is { } unknown)
            {
                int j = position[unknown];
                coefficients[j] = factor + (coefficients[j] ?? Expr.Zero);
                continue;
            }

            if (factors.TryGetValue(node.A!, out Expr? soFarOfA))
                factors[node.A!] = FactorOfA(node, factor) + soFarOfA;
            if (node.B is not null && factors.TryGetValue(node.B, out Expr? soFarOfB))
                factors[node.B] = FactorOfB(node, factor) + soFarOfB;
        }
        return coefficients;
    }

    // factor·∂node/∂A
    private static Expr FactorOfA(Expr node, Expr factor) =>
        node.Op switch
        {
            Op.Negate => -factor,
            Op.Multiply => node.B! * factor,
            Op.Divide => factor / node.B!,
            _ => factor,
        };

    // factor·∂node/∂B
    private static Expr FactorOfB(Expr node, Expr factor) =>
        node.Op switch
        {
            Op.Subtract => -factor,
            Op.Multiply => node.A! * factor,
            _ => factor,
        };
}
