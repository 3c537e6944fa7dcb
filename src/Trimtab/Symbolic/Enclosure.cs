namespace Trimtab.Symbolic;

/// <summary>
/// A range that holds every value of an expression, by interval arithmetic. It may be wider than the true range, but
/// narrows with those of the symbols. Its ends are NaN where the expression may be undefined.
/// </summary>
internal readonly record struct Enclosure(double Low, double High)
{
    private static readonly Enclosure Everything = new(double.NegativeInfinity, double.PositiveInfinity);

    public double Middle => 0.5 * (Low + High);

    public double Width => High - Low;

    private bool HoldsZero => Low <= 0 && High >= 0;

    private Enclosure Magnitude => HoldsZero ? new(0, Math.Max(-Low, High)) : Hull(Math.Abs(Low), Math.Abs(High));

    /// <summary>The range of each node, given them in the order of <see cref="Expr.Nodes"/>.</summary>
    public static Dictionary<Expr, Enclosure> Of(List<Expr> nodes, Func<Symbol, Enclosure> rangeOf)
    {
        var ranges = new Dictionary<Expr, Enclosure>(nodes.Count);
        Enclosure Operand(Expr? operand) => operand is null ? default : ranges[operand];
        foreach (Expr node in nodes)
        {
            ranges[node] = node.Op switch
            {
                Op.Constant => new(node.Value, node.Value),
                Op.Symbol => rangeOf(node.Symbol!),
                _ => Apply(node.Op, Operand(node.A), Operand(node.B), Operand(node.C)),
            };
        }

        return ranges;
    }

    private static Enclosure Apply(Op op, Enclosure a, Enclosure b, Enclosure c) =>
        op switch
        {
            Op.Add or Op.Subtract or Op.Multiply or Op.Negate or Op.Min or Op.Max => AtCorners(op, a, b),
            Op.Asin or Op.Acos or Op.Atan or Op.Sinh or Op.Tanh => AtCorners(op, a, b),
            Op.Exp or Op.Log or Op.Sqrt or Op.Sign or Op.Step => AtCorners(op, a, b),
            Op.Divide when !b.HoldsZero => AtCorners(op, a, b),
            Op.Power => Power(a, b),
            Op.Abs or Op.Cosh => AtCorners(op, a.Magnitude, b),
            Op.Clamp => AtCorners(Op.Min, AtCorners(Op.Max, a, b), c),
            Op.Sin or Op.Cos => Wave(Operations.Apply(op, a.Middle), a.Width),
            Op.Tan when !Apply(Op.Cos, a, b, c).HoldsZero => AtCorners(op, a, b),
            Op.Atan2 when b.Low > 0 || !a.HoldsZero => AtCorners(op, a, b),
            Op.Mod => Hull(0, b.Low, b.High),
            Op.Square => new(-1, 1),
            _ => Everything,
        };

    private static Enclosure Power(Enclosure a, Enclosure b)
    {
        if (a.HoldsZero && b.Low < 0)
            return Everything;
        if (b.Width > 0 && a.Low < 0)
            return new(double.NaN, double.NaN);
        return AtCorners(Op.Power, double.IsEvenInteger(b.Low) ? a.Magnitude : a, b);
    }

    // The slope of a sine is at most 1.
    private static Enclosure Wave(double atMiddle, double width) =>
        new(Math.Max(-1, atMiddle - (0.5 * width)), Math.Min(1, atMiddle + (0.5 * width)));

    // For an operation that is monotonic in each operand.
    private static Enclosure AtCorners(Op op, Enclosure a, Enclosure b) =>
        Hull(
            Operations.Apply(op, a.Low, b.Low),
            Operations.Apply(op, a.Low, b.High),
            Operations.Apply(op, a.High, b.Low),
            Operations.Apply(op, a.High, b.High)
        );

    private static Enclosure Hull(params double[] values) =>
        new(values.Aggregate(Math.Min), values.Aggregate(Math.Max));
}
