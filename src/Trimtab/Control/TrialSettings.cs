using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>What a control law's plan is made from, in one run or one trial of a sweep.</summary>
/// <param name="Loop">The symbolic half.</param>
/// <param name="Controller">The section.</param>
/// <param name="Constraints">What is known about the parameters.</param>
/// <param name="VariedValues">The definitions and references that a sweep varies.</param>
internal sealed record TrialSettings(
    LoopModel Loop,
    ControllerSettings Controller,
    ConstraintSet Constraints,
    double[] VariedValues
)
{
    public double ValueOfVaried(Symbol setting) => VariedValues[Loop.IndexOfVaried(setting)];

    /// <summary>
    /// New points at which to evaluate the loop's expressions. They are not for sharing between threads.
    /// </summary>
    public GenericPoints CreatePoints() => new(Loop.Model, ValueOfVaried);

    /// <summary>An expression at the starting estimate, with the time and every signal at 0.</summary>
    public double AtOrigin(Expr expression) =>
        expression.Evaluate(symbol =>
            symbol.Kind switch
            {
                SymbolKind.Parameter => Constraints.Start[Loop.Model.IndexOf(symbol)],
                SymbolKind.Setting => ValueOfVaried(symbol),
                _ => 0,
            }
        );
}
