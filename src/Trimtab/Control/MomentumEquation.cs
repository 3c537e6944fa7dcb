using Trimtab.Kernels;
using Trimtab.Models;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// The equation ṗ + r = B·u of a plant with a known B, averaged over one step, Δp/h + r̄ = B̄·u, by the trapezoidal
/// rule with u as applied and held.
/// </summary>
internal sealed class MomentumEquation : ISampledEquation
{
    private readonly WeightedEquations weighted;

    // Rows [W | y] of p and of r, and the matrix B.
    private readonly Expr[][] momentum;
    private readonly Expr[][] remainder;
    private readonly Expr[][] inputMatrix;

    // Their entries that are not constant, in that order, and the values of those at the last sample.
    private readonly Expr[] varying;
    private readonly Vec previous;

    public MomentumEquation(PlantForm form, WeightedEquations weighted)
    {
        this.weighted = weighted;
        momentum = form.MomentumRows();
        remainder = form.RemainderRows();
        inputMatrix = form.InputMatrix;
        IEnumerable<Expr> entries = momentum.Concat(remainder).Concat(inputMatrix).SelectMany(row => row);
        varying = [.. entries.Where(entry => !entry.IsConstant)];
        previous = new StateOwner("plant_equation").Vector("previous_terms", varying.Length);
    }

    public Real[] Terms(Expressions now) => Array.ConvertAll(now[varying], Narrow);

    public Mat Rows(Real[] terms, Real h, Real[] applied, Real[] estimate)
    {
        int next = 0;
        Real perSecond = 1 / h;
        Real[][] momentumRate = OverStep(momentum, (before, now) => (now - before) * perSecond);
        Real[][] meanRemainder = OverStep(remainder, Mean);
        Real[][] meanInputMatrix = OverStep(inputMatrix, Mean);

        Real[][] rows = [.. momentumRate.Zip(meanRemainder, Add)];
        foreach ((int i, Real force) in Times(meanInputMatrix, applied).Index())
            rows[i][^1] -= force;
        return weighted.Rows(rows);

        static Real Mean(Real before, Real now) => 0.5 * (before + now);

        // The matrices must be taken in the order of the terms.
        Real[][] OverStep(Expr[][] matrix, Func<Real, Real, Real> combine) =>
            Array.ConvertAll(matrix, row => Array.ConvertAll(row, entry => EntryOverStep(entry, combine)));

        Real EntryOverStep(Expr entry, Func<Real, Real, Real> combine)
        {
            if (entry.IsConstant)
                return combine(entry.Value, entry.Value);
            Real combined = combine(previous[next], terms[next]);
            next++;
            return combined;
        }
    }

    public void Commit(Real[] terms) => previous.Set(terms);
}
