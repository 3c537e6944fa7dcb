using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>
/// Simulates an estimate with only its starting states fitted, and looks for a θ that does clearly better.
/// </summary>
internal sealed class FreeRunCheck
{
    // An error under this share of an output's spread is not worth improving on.
    private const double LeastError = 1e-4;

    // Another θ is clearly better if it leaves only white noise and takes this many variances of one error off the
    // cost.
    private const double LeastVariances = 25;

    // Otherwise it must divide the error by this. A real plant that integrates or is unstable always lets some other θ
    // do much better, so there it must be the second.
    private const double ClearRatio = 2;
    private const double ClearRatioIfUnforgetting = 6;

    // From an error this large a direct search may end in a false minimum.
    private const double LargeError = 0.3;

    // The search is made in passing, and is kept short.
    private const int MostTrials = 12;
    private const double Enough = 1e-3;

    private readonly ShootingProblem problem;
    private readonly double[] theta;
    private readonly Descent startsOnly;
    private readonly Minimum whole;

    public FreeRunCheck(OutputModel model, SimulationData data, double[] theta, Action<long> report)
    {
        this.theta = theta;
        problem = new ShootingProblem(new Shooter(model), data, Window.Whole, report);
        startsOnly = new Descent(problem, feasible: null);
        whole = Descent.WithBestStarts(startsOnly.Begin(theta, Window.Whole));
    }

    public Linearisation Simulation => whole.At;

    /// <summary>The error of windows short enough to follow a plant that does not forget its start.</summary>
    public Linearisation OnWindows(int length) => Descent.WithBestStarts(startsOnly.Begin(theta, length)).At;

    /// <summary>The simulation of a θ that is clearly better, if there is one.</summary>
    public Linearisation? FindBetter(ConstraintSet constraints)
    {
        if (whole.At.IsSound && whole.At.LargestError < LeastError)
            return null;
        if (Descent.Forgets(whole.At))
            return OnWholeRuns(constraints, ClearRatio);

        // A free run drifts from any other plant however right the estimate is, so short windows are compared too.
        Task<Linearisation?> onWindows = Task.Run(() => OnShortWindows(constraints));
        Linearisation? onWhole = OnWholeRuns(constraints, ClearRatioIfUnforgetting);
        Linearisation? otherwise = onWindows.GetAwaiter().GetResult();
        return onWhole ?? otherwise;
    }

    private Linearisation? OnWholeRuns(ConstraintSet constraints, double ratio)
    {
        if (!(whole.At.IsSound && whole.At.Growth < Descent.MostGrowth))
            return null;
        var feasible = new Projection(constraints);
        Minimum direct = Improve(whole, feasible);
        if (IsClearlyBetter(direct, whole, ratio))
            return direct.At;

        bool mayBeFalse = direct.Error > LargeError && !direct.At.IsWhite;
        if (!(mayBeFalse && whole.At.Growth < Descent.GrowthInShortest))
            return null;
        Minimum grown = new Descent(problem, feasible).OnGrowingWindows(theta);
        return grown.Problem.IsWhole && IsClearlyBetter(grown, whole, ratio) ? grown.At : null;
    }

    // It runs beside the other comparison, and so has a shooter of its own.
    private Linearisation? OnShortWindows(ConstraintSet constraints)
    {
        var own = new Descent(problem with { Shooter = new Shooter(problem.Model) }, feasible: null);
        Minimum windows = Descent.WithBestStarts(own.BeginShortest(theta));
        Minimum improved = Improve(windows, new Projection(constraints));
        return IsClearlyBetter(improved, windows, ClearRatioIfUnforgetting) ? improved.At : null;
    }

    private static Minimum Improve(Minimum from, Projection feasible) =>
        TrustRegion.Minimise(from.At, feasible, MostTrials, Math.Min(Enough, LeastVariances / from.Problem.Freedom));

    private static bool IsClearlyBetter(Minimum other, Minimum baseline, double ratio)
    {
        if (!other.At.IsSound)
            return false;
        double found = baseline.Error / other.Error;
        return found > ratio || (other.At.IsWhite && ((found * found) - 1) * other.Problem.Freedom > LeastVariances);
    }
}
