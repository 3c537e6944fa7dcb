using Trimtab.Kernels;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>Gives a loop's symbols their values in a kernel, so that its expressions can be recorded.</summary>
internal sealed class SymbolBinder(PlanReader<ControlPlan> plan)
{
    private readonly LoopModel loop = plan.Structure(control => control.Loop);
    private readonly Vec variedValues = plan.Vector("definitions", control => control.VariedValues);

    /// <summary>Records expressions at a time, with each of the symbols bound to the value in the same place.</summary>
    public Expressions At(Real t, IReadOnlyList<Symbol> symbols, IReadOnlyList<Real> values)
    {
        var bound = new Dictionary<Symbol, Real> { [Symbol.Time] = t };
        for (int i = 0; i < symbols.Count; i++)
            bound[symbols[i]] = values[i];
        return new Expressions(symbol =>
            symbol.Kind == SymbolKind.Setting ? variedValues[loop.IndexOfVaried(symbol)] : bound[symbol]
        );
    }

    /// <summary>Records expressions of the time and of <see cref="LoopModel.Arguments"/>.</summary>
    public Expressions At(Real t, Real[] signals) => At(t, loop.Arguments, signals);

    /// <summary>Records expressions of those and of the parameters, and of the inputs if they are given.</summary>
    public Expressions At(Real t, Real[] signals, Real[] parameters, Real[]? inputs = null) =>
        At(
            t,
            [.. loop.Arguments, .. loop.Model.ParameterSymbols, .. inputs is null ? [] : loop.Model.InputSymbols],
            [.. signals, .. parameters, .. inputs ?? []]
        );

    /// <summary>The scenario's reference and its derivatives. Only the tracking controller has one.</summary>
    /// <param name="t">The time.</param>
    /// <param name="signals">Values that end with those of the signals from outside.</param>
    public Real[] Reference(Real t, Real[] signals)
    {
        Symbol[] outside = loop.Signals.Outside;
        return Array.ConvertAll(At(t, outside, signals[^outside.Length..])[loop.Tracking?.Reference ?? []], Narrow);
    }
}
