using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>The least misfit of some rows, and the θ that gives it.</summary>
internal sealed record Refit(double Misfit, Vector<double> Estimate)
{
    /// <summary>Null if there are no rows, or they are not finite.</summary>
    public static Refit? Of(Regression? rows, AffineSet equalities)
    {
        if (rows is not { Rows: > 0, IsFinite: true })
            return null;
        Vector<double> theta = new Identification(rows, equalities).Estimate;
        return new Refit(rows.Misfit(theta), theta);
    }
}

/// <summary>Fits an excerpt again with some of its signals changed, by either method.</summary>
/// <param name="Samples">The excerpt.</param>
/// <param name="Plan">What its signals are.</param>
/// <param name="RowsOf">Gives the regression of such an excerpt, or null if it has none.</param>
/// <param name="Fit">The fit that is being tested.</param>
/// <param name="RowsPerSample">How many rows carry as much as one independent sample.</param>
internal sealed record Probe(
    Excerpt Samples,
    LogPlan Plan,
    Func<Excerpt, Regression?> RowsOf,
    Assessment Fit,
    double RowsPerSample
)
{
    /// <summary>With more signals than this, they are changed only all together.</summary>
    public const int MostProbed = 6;

    // One refit may take this many multiplications and rows.
    private const double MostWork = 2e8;
    private const int MostRows = 32_768;

    private Refit? baseline;

    /// <summary>The signals that may be logged early or late.</summary>
    public required int[] Inputs { get; init; }

    /// <summary>Those whose noise would bias the fit, and is not allowed for.</summary>
    public required int[] Regressors { get; init; }

    /// <summary>Gives rows that keep more of what is fast, if the fit's own keep too little.</summary>
    public Func<FitData?> FasterRows { get; init; } = () => null;

    /// <summary>Null unless the model is a robot, whose moves are judged by its base parameters.</summary>
    public FittedRobot? Robot { get; init; }

    public Refit? Baseline => baseline ??= Refit(Samples);

    /// <summary>A robot has a row for each joint, and most of those bear on other parameters.</summary>
    public double IndependentRows => Samples.Count / RowsPerSample * (Robot?.Robot.Bodies.Count ?? 1);

    /// <summary>Those rows, less one for each number that is fitted.</summary>
    public double SpareRows => IndependentRows - (Robot?.Base.Count ?? Fit.Estimate.Count);

    public static int RowsWorthProbing(RegressionShape shape) => (int)Math.Min(MostRows, MostWork / shape.Cells);

    /// <inheritdoc cref="Assessment.DescribeMove"/>
    public string? DescribeMove(Vector<double> change, double leastErrors = Assessment.NoticeableErrors) =>
        Robot is null ? Fit.DescribeMove(change, leastErrors) : Robot.DescribeMove(change, leastErrors);

    public Refit? Refit(Excerpt samples) => Fitting.Refit.Of(RowsOf(samples), Fit.Equalities);

    /// <summary>Each of some signals alone if they are few, and all together.</summary>
    public static IEnumerable<int[]> Groups(int[] signals) =>
        signals.Length switch
        {
            0 => [],
            1 or > MostProbed => [signals],
            _ => [.. signals.Select(signal => new[] { signal }), signals],
        };

    public string NamesOf(int[] signals) => Messages.Spelling.List(signals.Select(signal => Plan.Map.Signals[signal]));
}
