using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Tells the side of a static equation that is measured from the side that is predicted.</summary>
internal static class MeasuredSide
{
    /// <summary>A side with no unknown is measured. If both have one, the terms without any are.</summary>
    /// <param name="equation">The equation.</param>
    /// <param name="isUnknown">Tells the symbols other than parameters that depend on them.</param>
    public static (Expr Measured, Expr Predicted) Split(Equation equation, Func<Symbol, bool> isUnknown)
    {
        bool IsKnown(Expr side) => !Model.HasParameter(side) && !Expr.Symbols(side).Any(isUnknown);
        if (IsKnown(equation.Left) && !equation.Left.IsConstant)
            return (equation.Left, equation.Right);
        if (IsKnown(equation.Right) && !equation.Right.IsConstant)
            return (equation.Right, equation.Left);
        ILookup<bool, Expr> terms = equation.Residual.Summands().ToLookup(IsKnown);
        return (Expr.Sum(terms[true]), -Expr.Sum(terms[false]));
    }

    /// <summary>For each equation, the signal that stands alone on one side of no other, or else its number.</summary>
    public static string[] Names(Model model)
    {
        static string? Alone(Equation equation) =>
            new[] { equation.Left.Symbol, equation.Right.Symbol }
                .FirstOrDefault(symbol => symbol?.Kind == SymbolKind.Signal)
                ?.ToString();
        string?[] signals = [.. model.Equations.Select(Alone)];
        bool IsOwn(string? name) => name is not null && signals.Count(other => other == name) == 1;
        return [.. signals.Select((name, i) => IsOwn(name) ? name! : $"equation {i + 1}")];
    }
}
