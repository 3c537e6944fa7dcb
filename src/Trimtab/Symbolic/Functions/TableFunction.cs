namespace Trimtab.Symbolic;

/// <summary>
/// Multilinear between the points of a grid, and constant beyond them. A weight is the value at a point.
/// </summary>
internal sealed class TableFunction(string name, FunctionSettings settings) : GridFunction(name, settings)
{
    // A position on the grid is wrong by up to about this share of the numbers that it comes from.
    private const double Rounding = 2e-15;

    public override string Description => "a table";

    /// <summary>
    /// s: a value's place along an argument, from 0 at the first point to one less than their number.
    /// </summary>
    public Expr Position(int argument, Expr value)
    {
        (double low, double high) = Ranges[argument];
        int last = Points[argument] - 1;
        return Expr.Apply(Op.Clamp, (value - low) * (last / (high - low)), 0, last);
    }

    // The hat max(0, 1 − |s − k|). It is a shade narrower, so that a value on a point gives its neighbours exactly 0.
    protected override Expr[] Factors(int argument, Expr value)
    {
        (double low, double high) = Ranges[argument];
        double slope = 1 + (Rounding * (Math.Abs(low) + Math.Abs(high)) / Spacing(argument));
        Expr position = Position(argument, value);
        Expr Hat(int k) => Expr.Apply(Op.Max, 0, 1 - slope * Expr.Apply(Op.Abs, position - k));
        return [.. Enumerable.Range(0, Points[argument]).Select(Hat)];
    }
}
