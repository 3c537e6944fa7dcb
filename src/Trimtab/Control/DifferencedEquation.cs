using Trimtab.Kernels;
using Trimtab.Models;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// Any plant's equation averaged over one step. The input and the estimate are held, and so is each highest derivative,
/// at the slope of the measured derivative below it.
/// </summary>
internal sealed class DifferencedEquation : ISampledEquation
{
    private readonly WeightedEquations weighted;
    private readonly StepMean mean;

    // The measured derivatives below the highest, and their values at the last sample.
    private readonly Expr[] measured;
    private readonly Vec previous;

    public DifferencedEquation(ModelEquations equations, Model model, WeightedEquations weighted)
    {
        this.weighted = weighted;
        var state = new StateOwner("plant_equation");
        mean = new StepMean(
            state,
            equations.Rows,
            [.. equations.Derivatives, .. model.InputSymbols, .. model.ParameterSymbols]
        );
        measured = Array.ConvertAll(equations.Derivatives, Expr (highest) => highest.Derivative(-1));
        previous = state.Vector("previous_states", measured.Length);
    }

    public Real[] Terms(Expressions now) => [.. now[measured], .. mean.Terms(now)];

    public Mat Rows(Real[] terms, Real h, Real[] applied, Real[] estimate)
    {
        Real perSecond = 1 / h;
        Real[] slopes = Each(measured.Length, i => (terms[i] - previous[i]) * perSecond);
        return weighted.Rows(mean.Of(terms[measured.Length..], [.. slopes, .. applied, .. estimate]));
    }

    public void Commit(Real[] terms)
    {
        previous.Set(terms[..measured.Length]);
        mean.Commit(terms[measured.Length..]);
    }
}
