using Trimtab.Kernels;
using Trimtab.Models;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// A robot's equation at the middle of a step, with q̈ = Δq̇/h and the torque as applied and held. It is as accurate as
/// the trapezoidal rule, but keeps only the last sample and not its regressor.
/// </summary>
internal sealed class MidpointEquation : ISampledEquation
{
    private readonly LoopModel loop;
    private readonly SymbolBinder binder;
    private readonly WeightedEquations weighted;

    // The signals, which begin with q and q̇, and their values at the last sample.
    private readonly Symbol[] symbols;
    private readonly Vec previous;

    public MidpointEquation(LoopModel loop, SymbolBinder binder, WeightedEquations weighted)
    {
        this.loop = loop;
        this.binder = binder;
        this.weighted = weighted;
        symbols = loop.Arguments;
        previous = new StateOwner("plant_equation").Vector("previous_sample", symbols.Length);
    }

    public Real[] Terms(Expressions now) => [.. now[[.. symbols]], now[Symbol.Time]];

    public Mat Rows(Real[] terms, Real h, Real[] applied, Real[] estimate)
    {
        ModelEquations equations = loop.ControlLaw.Equations!;
        int n = equations.Derivatives.Length;
        Real perSecond = 1 / h;
        Real[] middle = Each(symbols.Length, i => 0.5 * (previous[i] + terms[i]));
        Real[] accelerations = Each(n, i => (terms[n + i] - previous[n + i]) * perSecond);
        Expressions values = binder.At(
            terms[^1] - Widen(0.5 * h),
            [.. symbols, .. equations.Derivatives, .. loop.Model.InputSymbols],
            [.. middle, .. accelerations, .. applied]
        );
        return weighted.Rows(values[equations.Rows]);
    }

    public void Commit(Real[] terms) => previous.Set(terms[..^1]);
}
