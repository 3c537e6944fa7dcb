using Trimtab.Kernels;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// The mean of some expressions over a sampled step, by the trapezoidal rule. Some symbols, such as the inputs, are
/// held over the step. The parts that hold none of those are evaluated once at each sample, and kept.
/// </summary>
internal sealed class StepMean
{
    private readonly Expr[][] rows;
    private readonly Dictionary<Symbol, int> held;
    private readonly FreeParts parts;
    private readonly Vec previous;

    public StepMean(StateOwner state, Expr[][] rows, IEnumerable<Symbol> held)
    {
        this.rows = rows;
        this.held = held.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        parts = new FreeParts([.. rows.SelectMany(row => row)], this.held.ContainsKey);
        previous = state.Vector("previous_terms", parts.Parts.Length);
    }

    /// <summary>The parts at this sample.</summary>
    public Real[] Terms(Expressions now) => Array.ConvertAll(now[parts.Parts], Narrow);

    /// <summary>The rows' means over the step that ends at this sample.</summary>
    public Real[][] Of(Real[] terms, Real[] heldValues)
    {
        Real[][] before = RowsAt(previous.Read(), heldValues);
        Real[][] now = RowsAt(terms, heldValues);
        Real Mean(Real a, Real b) => a.Node == b.Node ? a : 0.5 * (a + b);
        return Each(rows.Length, i => Each(rows[i].Length, j => Mean(before[i][j], now[i][j])));
    }

    /// <summary>Keeps this sample's terms for the next step.</summary>
    public void Commit(Real[] terms) => previous.Set(terms);

    private Real[][] RowsAt(Real[] terms, Real[] heldValues)
    {
        var values = new Expressions(symbol => heldValues[held[symbol]]);
        foreach ((int k, Expr[] copies) in parts.Copies.Index())
            Array.ForEach(copies, copy => values.Bind(copy, terms[k]));
        return values[rows];
    }
}
