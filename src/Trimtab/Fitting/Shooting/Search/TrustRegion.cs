using Trimtab.Constraints;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>Where a search ended.</summary>
internal sealed record Minimum(Linearisation At, bool HasConverged)
{
    /// <summary>
    /// Where one last step ends that is too small and too sure to have been worth simulating, if any is.
    /// </summary>
    public Point? Polished { get; init; }

    public double Error => At.RelativeError;

    public Point Point => At.Point;

    public ShootingProblem Problem => At.Problem;
}

/// <summary>
/// Gauss–Newton steps within a radius that follows how well each was predicted. Lengths are scaled by the longest that
/// each column of J has been, so that units do not matter.
/// </summary>
internal static class TrustRegion
{
    // A search ends when a full step would lower the cost by under this share of one error's variance, so that it moves
    // by a tenth of a standard error. It must also be under a share of the whole cost, which is far smaller for a
    // static model, since that has no error of integration.
    private const double SettledVariance = 0.01;
    private const double SettledShare = 1e-7;
    private const double SettledShareIfStatic = 1e-14;

    // Corners and rounding can stop it sooner. It has still converged if what is left is this small.
    private const double StalledShare = 1e-3;
    private const double StalledShareIfColoured = 1e-2;
    private const double StalledLength = 1e-7;

    // A search that runs toward a stiff model is given up once its trials have cost this many times the first.
    private const long StiffeningAllowed = 4;

    // A step is sure if it takes under this share off the cost, and the last did as predicted to within the second.
    private const double SureShare = 1e-4;
    private const double SureGain = 0.05;

    // Steps are counted anew while the cost is falling by more than this share.
    private const double FastFall = 0.2;

    /// <param name="start">The simulation at the starting point.</param>
    /// <param name="feasible">Where θ may go, or null to move only the starts.</param>
    /// <param name="mostTrials">The most simulations to make.</param>
    /// <param name="enough">A share of the cost that is not worth a further step, for a rough search.</param>
    public static Minimum Minimise(Linearisation start, Projection? feasible, int mostTrials, double enough = 0)
    {
        ShootingProblem problem = start.Problem;
        double share = problem.Model.IsStatic ? SettledShareIfStatic : SettledShare;
        share = Math.Max(enough, Math.Min(share, SettledVariance / problem.Freedom));

        Linearisation current = start;
        var longest = new double[start.Point.Theta.Length];
        double radius = double.NaN;

        // What the last step took off the cost, if it was a full one and did as predicted.
        double lastDecrease = 0;
        long mostWork = problem.Shooter.Work + (StiffeningAllowed * mostTrials * start.Work);
        for (int trials = 0; current.IsSound; )
        {
            longest = [.. longest.Zip(current.ParameterLengths(), Math.Max)];
            double[] scales = Array.ConvertAll(longest, length => length > 0 ? length : 1);
            double size = Dense.Norm([.. longest.Select((length, j) => length * current.Point.Theta[j])]);
            var steps = new DampedStep(current, scales, feasible);
            Move full = steps.GaussNewton();
            double cost = current.Cost;
            if (!(full.Decrease > share * cost) || full.Length <= 1e-15 * size)
                return new Minimum(current, HasConverged: true);

            // The steps shrink so fast that the one after this would be negligible.
            bool isLast =
                full.Decrease < SureShare * cost && full.Decrease * full.Decrease < share * cost * lastDecrease;
            if (isLast && !problem.Model.IsStatic)
                return new Minimum(current, HasConverged: true) { Polished = full.To };
            if (double.IsNaN(radius))
                radius = Math.Max(size, Math.Sqrt(cost));

            Linearisation? next = null;
            while (next is null)
            {
                Move move = full.Length <= radius ? full : steps.Within(radius);
                bool isSpent = trials == mostTrials || problem.Shooter.Work > mostWork;
                if (isSpent || !(move.Decrease > 0.1 * share * cost) || move.Length <= 1e-15 * size)
                    return new Minimum(current, IsNearlySettled(current, full, size));

                trials++;
                Linearisation trial = problem.Evaluate(move.To, current, move.Decrease < FastFall * cost, limit: cost);
                double gain = trial.IsSound ? (cost - trial.Cost) / move.Decrease : -1;
                if (gain < 0.25)
                    radius = (gain > 0 ? 0.5 : 0.25) * move.Length;
                else if (gain > 0.75)
                    radius = Math.Max(radius, 2 * move.Length);
                lastDecrease = ReferenceEquals(move, full) && Math.Abs(gain - 1) < SureGain ? move.Decrease : 0;
                if (gain > 1e-4)
                    next = trial;
            }
            current = next;
        }
        return new Minimum(current, HasConverged: false);
    }

    private static bool IsNearlySettled(Linearisation at, Move full, double size)
    {
        // Errors that are not white hold only a few independent samples, so their standard errors are wide.
        double variance =
            at.Cost * Math.Max(at.IsWhite ? StalledShare : StalledShareIfColoured, 1 / at.Problem.Freedom);
        return full.Decrease <= (at.Problem.Model.IsStatic ? SettledVariance : 1) * variance
            || full.Length <= StalledLength * size;
    }
}
