using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// Proves that an input gain that is not affine in the parameters stays invertible, at one value of the signals. It
/// bounds the gain over a box around the feasible set, and halves each box in which the bound is too low.
/// </summary>
internal sealed class GainEnclosure
{
    // This many halvings take the widest range down to rounding.
    private const int HalvingsOfEach = 100;
    private const int MostBoxes = 20_000;

    private readonly ConstraintSet constraints;
    private readonly Model model;
    private readonly Expr[] pivots;
    private readonly List<Expr> nodes;

    // The places of the parameters in the pivots.
    private readonly int[] unknowns;

    /// <param name="pivots">From <see cref="GainAtPoint.Pivots"/>.</param>
    /// <param name="trial">The settings.</param>
    public GainEnclosure(Expr[] pivots, TrialSettings trial)
    {
        this.pivots = pivots;
        constraints = trial.Constraints;
        model = trial.Loop.Model;
        nodes = Expr.Nodes(pivots);
        unknowns = [.. Expr.Symbols(pivots).Select(model.IndexOf)];
    }

    /// <summary>A lower bound on the share of the starting gain, and where the gain is lost if it may be.</summary>
    public (double Share, WeakGain? Weak) Search()
    {
        double least = 1;
        var pending = new Stack<Cell>([Bounded(FeasibleBox(), depth: 0)]);
        for (int count = 1; pending.TryPop(out Cell? cell); count++)
        {
            if (cell.Share > WeakGain.LeastShare)
            {
                least = Math.Min(least, cell.Share);
                continue;
            }

            bool isPoint = cell.Depth == HalvingsOfEach * unknowns.Length;
            if (isPoint || count >= MostBoxes)
                return (cell.Share, Describe(cell, isPoint));

            // The worse half is taken first.
            foreach (Cell half in Halves(cell).OrderByDescending(half => half.Share))
                pending.Push(half);
        }

        return (least, null);
    }

    private Enclosure[] FeasibleBox()
    {
        var extremes = new Extremes(constraints);
        Enclosure[] box = Array.ConvertAll(constraints.Start, value => new Enclosure(value, value));
        double End(int j, int side) => extremes.Furthest(Dense.Vector(box.Length, k => k == j ? side : 0))[j];
        foreach (int j in unknowns)
            box[j] = new Enclosure(End(j, -1), End(j, 1));
        return box;
    }

    private Cell Bounded(Enclosure[] box, int depth)
    {
        Dictionary<Expr, Enclosure> ranges = Enclosure.Of(nodes, parameter => box[model.IndexOf(parameter)]);
        double share = pivots.Min(pivot => ranges[pivot].Low);
        return new Cell(box, depth, double.IsNaN(share) ? double.NegativeInfinity : share);
    }

    private IEnumerable<Cell> Halves(Cell cell)
    {
        int j = unknowns[cell.Depth % unknowns.Length];
        Enclosure range = cell.Box[j];
        Cell With(Enclosure half) => Bounded([.. cell.Box[..j], half, .. cell.Box[(j + 1)..]], cell.Depth + 1);
        if (range.Middle <= range.Low || range.Middle >= range.High)
            return [With(range)];
        return [With(range with { High = range.Middle }), With(range with { Low = range.Middle })];
    }

    private WeakGain Describe(Cell cell, bool isPoint)
    {
        double[] theta = Array.ConvertAll(cell.Box, range => range.Middle);

        // Only the parameters that are to blame stay away from the start.
        Enclosure[] box = cell.Box;
        foreach (int j in unknowns)
        {
            double start = constraints.Start[j];
            Enclosure[] nearer = [.. box[..j], new(start, start), .. box[(j + 1)..]];
            if (Bounded(nearer, depth: 0).Share > Math.Max(cell.Share, cell.Share > 0 ? WeakGain.LeastShare : 0))
                continue;
            box = nearer;
            theta[j] = start;
        }

        bool IsSafe(double share) => share is >= WeakGain.SafeShare and <= 1 / WeakGain.SafeShare;
        double[] safe = LastOnWayTo(theta, IsSafe);
        if (!isPoint || constraints.BrokenBy(theta).Length > 0)
            return new("is not affine, and each parameter's own range must keep it from zero", theta, safe);
        if (cell.Share > 0)
            return new(WeakGain.NearsZero, theta, safe);
        string problem = double.IsFinite(cell.Share) ? WeakGain.ReachesZero : "may be infinite or undefined";
        return new(problem, LastOnWayTo(theta, share => share > 0), safe);
    }

    // Bisects the line from the start for where the gain's share stops passing a test.
    private double[] LastOnWayTo(double[] theta, Func<double, bool> passes)
    {
        double[] near = constraints.Start;
        double[] far = theta;
        for (int halving = 0; halving < HalvingsOfEach; halving++)
        {
            double[] middle = Dense.Vector(near.Length, j => 0.5 * (near[j] + far[j]));
            if (passes(pivots.Min(pivot => pivot.Evaluate(parameter => middle[model.IndexOf(parameter)]))))
                near = middle;
            else
                far = middle;
        }

        return near;
    }

    // A box of parameters, how often it has been halved, and a lower bound on the pivots in it.
    private sealed record Cell(Enclosure[] Box, int Depth, double Share);
}
