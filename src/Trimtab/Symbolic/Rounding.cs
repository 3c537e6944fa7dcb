namespace Trimtab.Symbolic;

/// <summary>
/// Tells a result that is only rounding error, such as cos(π/2). It must count as 0, since every test of excitation
/// scales a column up to unit size.
/// </summary>
internal static class Rounding
{
    /// <summary>A result is 0 if it is under so many times ε of its first operand.</summary>
    public const double Errors = 4;

    private const double Epsilon = 2.220446049250313e-16;

    // An angle beyond this has too few digits left for its sine to be called 0.
    private const double LargestAngle = 1e6;

    /// <summary>
    /// Whether an operation can give a result that is far smaller than its first operand's rounding error.
    /// </summary>
    public static bool MayCancel(Op op) => op is Op.Add or Op.Subtract or Op.Sin or Op.Cos or Op.Tan;

    /// <summary>As <see cref="Operations.Apply"/>, but 0 where the result is only rounding error.</summary>
    public static double Apply(Op op, double a, double b, double c)
    {
        double result = Operations.Apply(op, a, b, c);
        bool mayCancel = MayCancel(op) && (op is Op.Add or Op.Subtract || Math.Abs(a) < LargestAngle);
        return mayCancel && Math.Abs(result) < Errors * Epsilon * Math.Abs(a) ? 0 : result;
    }
}
