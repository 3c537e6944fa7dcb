using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Integration;

/// <summary>
/// One step of a <see cref="Tableau"/> on all of a kernel's flow arrays, which it treats as one vector y.
/// </summary>
internal sealed class RungeKuttaStep
{
    private readonly Tableau tableau;
    private readonly Action<int, Real> derivative;
    private readonly Vec[] flows = Recorder.Current.Declared(StorageKind.Flow);
    private readonly Vec[] rates = Recorder.Current.Declared(StorageKind.Rate);

    /// <param name="tableau">The method.</param>
    /// <param name="derivative">Records the right-hand side at a stage and its time.</param>
    /// <param name="kind">Where the stages live: in scratch, or in ports if the host interpolates between them.</param>
    public RungeKuttaStep(Tableau tableau, Action<int, Real> derivative, StorageKind kind)
    {
        this.tableau = tableau;
        this.derivative = derivative;
        int length = flows.Sum(flow => flow.Length);
        Origin = Declare(kind, "step_origin", length);
        Slopes = Declare(kind, "step_slopes", tableau.Nodes.Length * length).AsMatrix(tableau.Nodes.Length, length);
    }

    /// <summary>y at the start of the step.</summary>
    public Vec Origin { get; }

    /// <summary>k, one row a stage.</summary>
    public Mat Slopes { get; }

    /// <summary>Takes the present y as the origin, with its slope.</summary>
    public void Begin(Real t)
    {
        foreach (Component y in Components())
            Origin[y.Position] = y.Value.Value;
        EvaluateStage(0, t);
    }

    /// <summary>Leaves the result in the flow arrays.</summary>
    public void Take(Real t, Real h)
    {
        foreach ((int row, double[] weights) in tableau.Rows.Index())
        {
            // y = y₀ + h·Σⱼ aⱼkⱼ
            foreach (Component y in Components())
            {
                // The last stage's slope is taken here, which saves a pass over a long y.
                if (row > 0)
                    Slopes[row, y.Position] = y.Rate.Value;
                y.Value.Value = Origin[y.Position] + Increment(weights, h, y.Position);
            }

            int stage = row + 1;
            if (stage < tableau.Rows.Length)
                derivative(stage, t + tableau.Nodes[stage] * h);
            else if (stage < tableau.Nodes.Length)
                EvaluateStage(stage, t + tableau.Nodes[stage] * h);
        }
    }

    /// <summary>
    /// The norm of the error estimate, each component relative to 1 + |y|. It is NaN if the step met one.
    /// </summary>
    public Real Error(Real h)
    {
        Var sum = Let(0);
        foreach (Component y in Components())
        {
            Real error = Increment(tableau.Error, h, y.Position);
            Real size = 1 + Max(Abs(Origin[y.Position]), Abs(y.Value.Value));
            sum.Value += Square(error / size);
        }
        return Sqrt(sum.Value);
    }

    private Real Increment(double[] weights, Real h, Subscript k) =>
        Sum(weights.Select((weight, stage) => weight * h * Slopes[stage, k]));

    private void EvaluateStage(int stage, Real t)
    {
        derivative(stage, t);
        foreach (Component y in Components())
            Slopes[stage, y.Position] = y.Rate.Value;
    }

    // A kernel loop over each flow array in turn.
    private IEnumerable<Component> Components()
    {
        int offset = 0;
        for (int array = 0; array < flows.Length; array++)
        {
            foreach (Subscript i in For(flows[array].Length))
                yield return new Component(flows[array].Cell(i), rates[array].Cell(i), offset + i);
            offset += flows[array].Length;
        }
    }

    // One entry of y, its rate, and where it stands in the whole vector.
    private sealed record Component(Var Value, Var Rate, Subscript Position);
}
