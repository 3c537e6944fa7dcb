using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Constraints;

/// <summary>
/// Moves a point to the nearest point of a convex set in a given metric. It ends exactly on faces and converges on
/// balls and eigenvalue bounds, in any metric and any mix, with a bounded number of iterations.
/// </summary>
/// <remarks>
/// This is the dual active-set method of Goldfarb and Idnani, "A numerically stable dual method for solving strictly
/// convex quadratic programs", Mathematical Programming 27, 1983. Its constraints are not listed beforehand: the
/// <see cref="Oracle"/> gives them one at a time, as cutting planes. Normals and steps are in whitened coordinates,
/// where the metric is the identity.
/// </remarks>
internal sealed class Projector
{
    /// <summary>The iterations a live step allows for curved pieces.</summary>
    public const int LiveIterations = 100;

    // The iterations allowed for faces. Each adds or drops one cut, and a cut may come and go more than once.
    private const int BaseIterations = 8;
    private const int IterationsPerCut = 4;

    private readonly Oracle set;
    private readonly Metric metric;
    private readonly int mostIterations;
    private readonly Procedure project;

    // The cut being added: its unit normal, how far the point still is from it, and its multiplier so far.
    private readonly Vec normal;
    private readonly Var depth = ScratchVar("cut_depth");
    private readonly Var multiplier = ScratchVar("multiplier");

    public Projector(string name, Oracle set, Metric metric, int curvedIterations = LiveIterations)
    {
        this.set = set;
        this.metric = metric;

        // The active normals are independent. A face gives one of them at most, and a curved piece any number.
        RegionLayout layout = set.Layout;
        int capacity = layout.IsCurved ? layout.Dimension : Math.Min(layout.Dimension, layout.Faces);
        Cuts = new ActiveCuts(capacity, layout.Dimension);
        normal = Scratch("cut_normal", layout.Dimension);
        mostIterations = BaseIterations + IterationsPerCut * capacity + (layout.IsCurved ? curvedIterations : 0);
        project = new Procedure(name, Project);
    }

    /// <summary>
    /// The active set. After a projection that did not end inside, the cuts with a negative coefficient and the set's
    /// last cut are the ones that conflict.
    /// </summary>
    public ActiveCuts Cuts { get; }

    // Stands for the length of a step that nothing limits.
    private static double Unbounded => Precision.Largest * Precision.Largest;

    // A unit normal whose squared residual is below this is a combination of the active ones, but for rounding.
    private static double LeastResidualSquare => Math.Pow(Precision.Epsilon, 1.6);

    // A coefficient below this is rounding error, and must not cause its cut to be dropped.
    private static double LeastCoefficient => 64 * Precision.Epsilon;

    /// <summary>Projects x in place, and gives whether it ended inside.</summary>
    public Flag TryProject(Vec x)
    {
        set.Point.Set(x);
        project.Call();
        x.Set(set.Point);
        return set.Depth.Value.Is(0);
    }

    /// <summary>
    /// For a caller that calls <see cref="Iterate"/> itself, while this and that give true. The set's point then moves.
    /// </summary>
    public Flag Begin(Vec x)
    {
        set.Point.Set(x);
        Flag isOutside = FindFirstCut();
        If(isOutside, TakeCut);
        return isOutside;
    }

    private void Project()
    {
        SkipRestUnless(FindFirstCut());
        TakeCut();
        Repeat(mostIterations, Iterate);
    }

    private Flag FindFirstCut()
    {
        Cuts.Count.Value = 0;
        set.FindCut();
        return set.Depth.Value > 0;
    }

    // Makes the set's last cut the one being added.
    private void TakeCut()
    {
        normal.Set(set.Normal);
        metric.Whiten(normal);
        Real scale = 1 / (Sqrt(normal.Dot(normal)) + Precision.Smallest);
        normal.Set(i => normal[i] * scale);
        depth.Value = set.Depth.Value * scale;
        multiplier.Value = 0;
    }

    /// <summary>
    /// Moves along the active cuts toward the new one. A full step reaches it, and adds it. A partial step ends where
    /// an active cut's multiplier falls to zero, and drops that cut. Gives whether to go on.
    /// </summary>
    public Flag Iterate()
    {
        // With normal = N·c + residual, a step t moves the point by t·residual and the multipliers by −t·c.
        Vec residual = Scratch("rest", normal.Length);
        Cuts.Decompose(normal, residual);
        Real residualSquare = residual.Dot(residual);
        Flag isIndependent = (residualSquare > LeastResidualSquare) & (Cuts.Count.Value < Cuts.Capacity);
        Real fullStep = Select(isIndependent, depth.Value / residualSquare, Unbounded);
        (Var partialStep, Var blockingCut) = RatioTest();

        // If nothing bounds the step, the cuts conflict.
        Real step = Min(fullStep, partialStep.Value);
        Flag canStep = step < Unbounded;
        using (If(canStep))
        {
            Real primalStep = Select(isIndependent, step, 0);
            MovePoint(primalStep, residual);
            MoveMultipliers(step);
            depth.Value -= primalStep * residualSquare;

            Flag isFullStep = fullStep <= partialStep.Value;
            using (If(isFullStep))
            {
                Cuts.Add(residual, Sqrt(residualSquare), multiplier.Value, set.Owner.Value);
                set.FindCut();
                If(set.Depth.Value > 0, TakeCut);
            }
            If(!isFullStep, () => Cuts.Drop(blockingCut.Value));
        }
        return canStep & (set.Depth.Value > 0);
    }

    // The longest step that leaves no multiplier negative, min μⱼ/cⱼ over cⱼ > 0, and the cut j that sets it.
    private (Var Step, Var Cut) RatioTest()
    {
        Var step = Let(Unbounded);
        Var cut = Let(-1);
        foreach (Subscript j in Cuts.Active())
        {
            Real ratio = Cuts.Multipliers[j] / Cuts.Coefficients[j];
            Flag isShorter = (Cuts.Coefficients[j] > LeastCoefficient) & (ratio < step.Value);
            Real shortest = Select(isShorter, ratio, step.Value);
            Real blocking = Select(isShorter, ToReal(j), cut.Value);
            step.Value = shortest;
            cut.Value = blocking;
        }
        return (step, cut);
    }

    private void MovePoint(Real step, Vec direction)
    {
        Vec move = Scratch("move", direction.Length);
        move.Set(i => step * direction[i]);
        metric.Unwhiten(move);
        set.Point.Set(i => set.Point[i] + move[i]);
    }

    private void MoveMultipliers(Real step)
    {
        foreach (Subscript j in Cuts.Active())
            Cuts.Multipliers[j] = Max(Cuts.Multipliers[j] - step * Cuts.Coefficients[j], 0);
        multiplier.Value += step;
    }
}
