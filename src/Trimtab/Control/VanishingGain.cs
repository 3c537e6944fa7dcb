using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// Looks for a value of a signal at which the input gain loses rank, as cos(x) does at π/2. No constraint can prevent
/// that. Each signal is scanned by itself for a pole of G⁺, at the starting estimate.
/// </summary>
internal static class VanishingGain
{
    // The scan reaches about 10 on each side. Its points avoid round numbers, at which G⁺ may be 0/0.
    private const int CellsOnEachSide = 100;
    private const double Spacing = 0.1003;
    private const double Offset = 0.0137;

    // A dip is a zero if it goes down to this share of its sides.
    private const double ZeroShare = 1e-4;
    private const int Refinements = 60;

    public static IEnumerable<string> Warnings(InputGain gain, ControlPlan control)
    {
        Model model = control.Loop.Model;
        Expr[] inverse = [.. gain.Inverse.SelectMany(row => row)];
        List<Symbol> symbols = Expr.Symbols(inverse);
        var tape = new ExpressionTape(inverse, symbols.IndexOf);
        var points = new GenericPoints(model, control.ValueOfVaried);
        double[] start = control.Law.Space.Constraints.Start;
        foreach (Symbol signal in symbols.Where(symbol => symbol.Kind == SymbolKind.Signal))
        {
            double[] values = [.. symbols.Select(symbol => points.Evaluate(symbol, point: 0, start))];
            int place = symbols.IndexOf(signal);

            // 1/‖G⁺‖
            double Strength(double value)
            {
                values[place] = value;
                return 1 / Dense.Norm(tape.Evaluate(values));
            }

            if (NearestZero(Strength) is not { } zero)
                continue;
            string where = $"{control.Loop.NameOf(signal)} = {Spelling.Number(Math.Round(zero, 3) + 0)}";
            yield return $"The input gain vanishes at {where}, where the controller cannot solve for "
                + $"{Spelling.List(model.Inputs)} and the command grows without bound. "
                + "Keep the motion away from there, and set controller.limits.";
            yield break;
        }
    }

    private static double? NearestZero(Func<double, double> strength)
    {
        foreach (int cell in Enumerable.Range(-CellsOnEachSide, (2 * CellsOnEachSide) + 1).OrderBy(Math.Abs))
        {
            double x = Offset + (cell * Spacing);
            double sides = Math.Min(strength(x - Spacing), strength(x + Spacing));
            if (!(strength(x) < sides))
                continue;
            double lowest = Minimum(strength, x - Spacing, x + Spacing);
            if (!(strength(lowest) > ZeroShare * sides))
                return lowest;
        }

        return null;
    }

    // Ternary search.
    private static double Minimum(Func<double, double> f, double low, double high)
    {
        for (int k = 0; k < Refinements; k++)
        {
            double third = (high - low) / 3;
            if (f(low + third) < f(high - third))
                high -= third;
            else
                low += third;
        }

        return 0.5 * (low + high);
    }
}
