using Trimtab.Kernels;

namespace Trimtab.Control;

/// <summary>The plant's equation averaged over one step, with no derivative that is not measured.</summary>
internal interface ISampledEquation
{
    /// <summary>The equation that suits a loop, or null if it has no model to learn from.</summary>
    static ISampledEquation? Of(LoopModel loop, SymbolBinder binder, WeightedEquations weighted)
    {
        if (loop.Model.Robot is not null)
            return new MidpointEquation(loop, binder, weighted);
        if (loop is { Tracking: { Gain.IsKnown: true } tracking, Obstacle: null })
            return new MomentumEquation(tracking.Form, weighted);
        return loop.ControlLaw.Equations is { } equations
            ? new DifferencedEquation(equations, loop.Model, weighted)
            : null;
    }

    /// <summary>The terms that vary, at this sample.</summary>
    Real[] Terms(Expressions now);

    /// <summary>Rows [W | y] for the step that ends at this sample.</summary>
    Mat Rows(Real[] terms, Real h, Real[] applied, Real[] estimate);

    /// <summary>Keeps this sample's terms for the next step.</summary>
    void Commit(Real[] terms);
}
