using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>Simulates an estimate with only its starting states fitted, and tells whether that rejects it.</summary>
internal sealed class FreeRunCheck
{
    // An estimate is rejected if it misses by over this share of an output's spread, and another divides the error by
    // the second. If the other leaves only white noise, the third is enough.
    private const double NoticeableError = 0.002;
    private const double RejectingRatio = 2;
    private const double RejectingRatioIfWhite = 1.1;

    // A real plant lets short windows be fitted far better than its equations, so there the ratio must be larger.
    private const double RejectingRatioOfWindows = 6;

    // From an error this large a direct search may end in a false minimum.
    private const double LargeError = 0.3;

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

    /// <summary>A θ that simulates far better, if there is one.</summary>
    public double[]? FindBetter(ConstraintSet constraints)
    {
        if (whole.At.IsSound && (whole.At.LargestError < NoticeableError || whole.At.IsWhite))
            return null;

        // A free run drifts from a plant that integrates or is unstable, however right the estimate is.
        bool forgets = Descent.Forgets(whole.At);
        Minimum baseline = forgets ? whole : Descent.WithBestStarts(startsOnly.BeginShortest(theta));
        if (!baseline.At.IsSound || baseline.At.LargestError < NoticeableError)
            return null;

        double ratio = forgets ? RejectingRatio : RejectingRatioOfWindows;
        bool Rejects(Minimum other) =>
            other.Problem.Windows.Length == baseline.Problem.Windows.Length
            && other.At.IsSound
            && baseline.Error > other.Error * (other.At.IsWhite ? RejectingRatioIfWhite : ratio);
        var descent = new Descent(problem, new Projection(constraints));
        Minimum refined = descent.Roughly(baseline.At);
        if (!Rejects(refined) && forgets && refined.Error > LargeError)
            refined = descent.OnGrowingWindows(theta);
        return Rejects(refined) ? refined.Point.Theta : null;
    }
}
