using Trimtab.Numerics;

namespace Trimtab.Constraints;

/// <summary>
/// Minimises ½Σwₖxₖ² + cᵀx + B(x) by Newton's method, where B is the logarithmic barrier of some pieces. It runs at
/// set-up and in fits.
/// </summary>
/// <param name="pieces">The pieces, as rows over [x; 1].</param>
internal sealed class BarrierProblem(IReadOnlyList<Inequality> pieces)
{
    private const int MostSteps = 60;
    private const int MostHalvings = 50;

    // The search ends when the square of Newton's decrement, about twice the cost that is left, is under this.
    private const double Settled = 1e-6;

    // A step must gain this share of what its slope promises.
    private const double LeastGain = 0.1;

    /// <summary>ν: at a minimum, the barrier has kept the rest of the cost at most this far above its least.</summary>
    public double Gap { get; } = pieces.Sum(BarrierTerms.Degree);

    /// <summary>Moves x, which must be strictly inside, to the minimum. It stays strictly inside.</summary>
    public void Minimise(double[] x, double[] weights, double[] linear)
    {
        int n = x.Length;
        for (int step = 0; step < MostSteps; step++)
        {
            double[] gradient = Dense.Vector(n, k => (weights[k] * x[k]) + linear[k]);
            double[][] hessian = Dense.Diagonal(weights);
            foreach (Inequality piece in pieces)
                BarrierTerms.Add(piece, x, gradient, hessian);

            double[] direction = Dense.Scaled(-1, Cholesky.Solve(hessian, gradient));
            double decrement = -Dense.Dot(gradient, direction);
            if (!(decrement > Settled) || !TryStep(x, direction, decrement, weights, linear))
                return;
        }
    }

    private bool TryStep(double[] x, double[] direction, double decrement, double[] weights, double[] linear)
    {
        // The quadratic part is differenced term by term, since its own size may be far above the change.
        double slope = x.Select((value, k) => ((weights[k] * value) + linear[k]) * direction[k]).Sum();
        double curvature = direction.Select((part, k) => weights[k] * part * part).Sum();
        double barrier = Barrier(x);
        double length = 1;
        for (int halving = 0; halving < MostHalvings; halving++)
        {
            double[] trial = [.. x];
            Dense.AddScaled(length, direction, trial);
            double change = (length * slope) + (0.5 * length * length * curvature) + (Barrier(trial) - barrier);
            if (change <= -LeastGain * length * decrement)
            {
                trial.CopyTo(x, 0);
                return true;
            }

            length /= 2;
        }

        return false;
    }

    private double Barrier(double[] x) => pieces.Sum(piece => BarrierTerms.Value(piece, x));
}
