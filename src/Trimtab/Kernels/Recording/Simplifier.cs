using Trimtab.Symbolic;

namespace Trimtab.Kernels;

/// <summary>
/// Folds constants and identities while recording, and spells the model's piecewise functions as selections.
/// </summary>
internal static class Simplifier
{
    // Whole powers up to this become a few multiplications, in place of a call to pow.
    private const int HighestMultipliedPower = 8;

    public static Node Apply(Op op, Node a, Node? b = null, Node? c = null)
    {
        if (a.IsConstant && (b is null || b.IsConstant) && (c is null || c.IsConstant))
            return Constant(Operations.Apply(op, a.Value, b?.Value ?? 0, c?.Value ?? 0));

        // The first rule that matches is used, so each may assume that those above it do not.
        return op switch
        {
            // Zeros, ones and signs. A constant factor goes on the right, and a minus sign outside a product.
            Op.Add when a.Is(0) => b!,
            Op.Add or Op.Subtract when b!.Is(0) => a,
            Op.Add when b!.Op == Op.Negate => Apply(Op.Subtract, a, b.A),
            Op.Add when a.Op == Op.Negate => Apply(Op.Subtract, b!, a.A),
            Op.Subtract when a.Is(0) => Apply(Op.Negate, b!),
            Op.Subtract when b!.Op == Op.Negate => Apply(Op.Add, a, b.A),
            Op.Multiply when a.Is(0) || b!.Is(0) => Constant(0),
            Op.Multiply when a.IsConstant => Apply(op, b!, a),
            Op.Multiply or Op.Divide or Op.Power when b!.Is(1) => a,
            Op.Multiply or Op.Divide when b!.Is(-1) => Apply(Op.Negate, a),
            Op.Multiply when a.Op == Op.Negate => Apply(Op.Negate, Apply(op, a.A!, b)),
            Op.Multiply when b!.Op == Op.Negate => Apply(Op.Negate, Apply(op, a, b.A)),
            Op.Divide when a.Is(0) => a,

            // A vector division takes several times as long, and lanes round in their own way already.
            Op.Divide when b!.IsConstant && Recorder.Current.Target == Target.Lanes && double.IsNormal(1 / b.Value) =>
                Apply(Op.Multiply, a, Constant(1 / b.Value)),
            Op.Negate or Op.Not when a.Op == op => a.A!,
            Op.Abs when a.Op == Op.Negate => Apply(op, a.A!),

            // Functions that are spelled with simpler operations.
            Op.Power when IsSmallInteger(b!) => Power(a, (int)b!.Value),
            Op.Sign => Sign(a),
            Op.Step => Step(a),
            Op.Min => Min(a, b!),
            Op.Max => Max(a, b!),
            Op.Mod => Mod(a, b!),
            Op.Clamp => Min(Max(a, b!), c!),
            Op.Square => SquareWave(a),

            // Logic with a known operand.
            Op.And or Op.Or when a.IsConstant => Apply(op, b!, a),
            Op.And when b!.IsConstant => b.Is(0) ? b : a,
            Op.Or when b!.IsConstant => b.Is(0) ? a : b,
            Op.Select when a.IsConstant => a.Is(0) ? c! : b!,
            Op.Select when b == c => b!,

            // A truth value that was stored as 1 or 0 and is read back: 0 < (flag ? 1 : 0) is the flag.
            Op.Less when a.Is(0) && b!.Op == Op.Select && b.B!.Is(1) && b.C!.Is(0) => b.A!,

            // A conversion to the type that the value has.
            Op.Widen or Op.Narrow when Recorder.Current.Precision == Thresholds.Double => a,
            Op.Widen when a.Wide => a,
            Op.Narrow when !a.Wide => a,

            _ => Recorder.Current.Compute(op, a, b, c),
        };
    }

    private static Node Constant(double value) => Recorder.Current.Constant(value);

    private static bool IsSmallInteger(Node exponent) =>
        exponent.IsConstant && double.IsInteger(exponent.Value) && Math.Abs(exponent.Value) <= HighestMultipliedPower;

    // These pass a NaN on, as their namesakes in Operations do.
    private static Node Sign(Node x)
    {
        Node otherwise = Select(Apply(Op.Less, x, Constant(0)), Constant(-1), x);
        return Select(Apply(Op.Less, Constant(0), x), Constant(1), otherwise);
    }

    private static Node Step(Node x)
    {
        Node otherwise = Select(Apply(Op.LessOrEqual, x, Constant(0)), Constant(0), x);
        return Select(Apply(Op.Less, Constant(0), x), Constant(1), otherwise);
    }

    private static Node Min(Node a, Node b)
    {
        Node ifEitherIsNaN = Apply(Op.Add, a, b);
        Node otherwise = Select(Apply(Op.LessOrEqual, b, a), b, ifEitherIsNaN);
        return Select(Apply(Op.Less, a, b), a, otherwise);
    }

    private static Node Max(Node a, Node b)
    {
        Node ifEitherIsNaN = Apply(Op.Add, a, b);
        Node otherwise = Select(Apply(Op.LessOrEqual, a, b), b, ifEitherIsNaN);
        return Select(Apply(Op.Less, b, a), a, otherwise);
    }

    // The remainder has the sign of a. If that is not the sign of b, adding b corrects it. A zero takes b's sign too.
    private static Node Mod(Node a, Node b)
    {
        Node remainder = Apply(Op.Remainder, a, b);
        Node corrected = Apply(Op.Add, remainder, b);
        Node size = Apply(Op.Abs, remainder);
        Node forPositiveB = Select(Apply(Op.Less, remainder, Constant(0)), corrected, size);
        Node forNegativeB = Select(Apply(Op.Less, Constant(0), remainder), corrected, Apply(Op.Negate, size));
        return Select(Apply(Op.Less, b, Constant(0)), forNegativeB, forPositiveB);
    }

    private static Node SquareWave(Node x)
    {
        Node sine = Apply(Op.Sin, x);
        Node otherwise = Select(Apply(Op.Less, sine, Constant(0)), Constant(-1), sine);
        return Select(Apply(Op.LessOrEqual, Constant(0), sine), Constant(1), otherwise);
    }

    private static Node Select(Node condition, Node then, Node otherwise) =>
        Apply(Op.Select, condition, then, otherwise);

    // Exponentiation by squaring. The recorder finds that the two halves are the same, and computes them once.
    private static Node Power(Node x, int exponent) =>
        exponent switch
        {
            < 0 => Apply(Op.Divide, Constant(1), Power(x, -exponent)),
            0 => Constant(1),
            _ when exponent % 2 == 1 => Apply(Op.Multiply, Power(x, exponent - 1), x),
            _ => Apply(Op.Multiply, Power(x, exponent / 2), Power(x, exponent / 2)),
        };
}
