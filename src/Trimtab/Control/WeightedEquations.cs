using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>Forms the plant's equation as the rows [W | y] that a law learns from, each times its weight.</summary>
internal sealed class WeightedEquations(PlanReader<ControlPlan> plan)
{
    private readonly Vec weights = plan.Vector("equation_weights", control => control.Weights);

    public Mat Rows(Real[][] unweighted)
    {
        Mat rows = Scratch("equations", unweighted.Length, unweighted[0].Length);
        for (int i = 0; i < rows.Rows; i++)
            rows.Row(i).Set(Each(rows.Columns, j => weights[i] * unweighted[i][j]));

        return rows;
    }
}
