using Trimtab.Constraints;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>
/// Weighs each joint's equation by the inverse of its own residual. A shoulder's torque and its errors are a hundred
/// times a wrist's, and would otherwise decide the wrist's parameters.
/// </summary>
internal static class JointWeights
{
    // Each round weighs by the residuals that the last has left.
    private const int Rounds = 3;

    // A joint that never moves fits exactly, so no residual counts as under this share of the largest.
    private const double LeastShare = 1e-3;

    /// <summary>The weights, of which the least is 1.</summary>
    public static double[] Of(FitData data, AffineSet equalities)
    {
        Regression rows = data.Total;
        double[] weights = Dense.Vector(rows.Shape.Equations, _ => 1);
        for (int round = 0; round < Rounds; round++)
        {
            var theta = new Identification(rows.Weighted(weights), equalities).Estimate;
            double[] residuals = Dense.Vector(weights.Length, joint => Math.Sqrt(rows.Misfit(theta, joint)));
            double largest = residuals.Max();
            if (largest == 0)
                break;
            weights = Array.ConvertAll(residuals, residual => 1 / Math.Max(residual / largest, LeastShare));
        }

        return weights;
    }
}
