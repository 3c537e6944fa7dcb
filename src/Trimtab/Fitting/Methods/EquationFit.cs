using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Constrained least squares on the filtered equations, in two passes of bounded memory.</summary>
internal sealed class EquationFit : MethodFit
{
    // A free run that misses by this share of an output's spread draws a warning.
    private const double PoorFreeRun = 0.5;

    // One that misses by under this share shows that the constraints can be kept.
    private const double GoodFreeRun = 0.02;

    // One that misses by over this share is refined, however wide the standard errors are, if another θ divides its
    // error by the ratio.
    private const double FarOffFreeRun = 0.1;
    private const double FarOffRatio = 2;

    private readonly FitPlan plan;
    private readonly FitModel model;
    private readonly Pass pass;
    private readonly FilterChoice filters;
    private readonly Lazy<FreeRunCheck?> check;

    // Null unless they come from the residuals.
    private readonly double[]? weights;
    private FitData data;
    private Assessment assessment;

    public EquationFit(FitPlan plan, IReadOnlyList<DataLog> logs, ProgressReporter reporter)
    {
        this.plan = plan;
        model = plan.Equations!;

        // The first pass finds each log's timing and keeps excerpts, on which the filters are chosen.
        ExcerptSelector selector = ExcerptSelector.For(model.Map.Signals.Count);
        Logs = Survey.Take(logs, model.Logs.WithTimeOf(logs), reporter.BeginPart(), selector);
        double slowestStep = Logs.Select(survey => survey.Step).Where(double.IsFinite).DefaultIfEmpty(1).Max();
        List<Excerpt> excerpts = selector.Finish();
        model = model.WithoutRests(excerpts[^1]);
        if (!model.Plan.IsStatic)
            plan.CompileFreeRunInBackground();
        filters = new FilterChooser(model, slowestStep).Choose(excerpts);

        // The second sums the rows and replays the online law.
        pass = new Pass(model, filters.Settings, model.ReplaysOnlineLaw);
        var segments = new SegmentBuilder(model.Shape, Logs.Sum(log => log.Samples));
        pass.Run(Logs, reporter.Split(Logs.Count), () =>
        {
            segments.Add(pass.Moment, pass.Rows);
            if (segments.IsFull)
                segments.Close(pass.Detectors, pass.Online.ToArray());
        });
        segments.Close(pass.Detectors, pass.Online.ToArray());

        data = new FitData(segments.Segments, filters.Noise, filters.Settings);
        if (model.WeighsByResidual)
        {
            weights = JointWeights.Of(data, model.Constraints.Affine);
            data = data.Weighted(weights);
        }

        assessment = new Assessment(data, model.Constraints, Online);
        if (model.Model.Robot is { } robot)
            Robot = new FittedRobot(robot, assessment, data, model.Constraints);
        check = new(() => CheckOn(excerpts[0], _ => reporter.ThrowIfStopped()));
    }

    public override FitMethod Method => FitMethod.Equation;

    public override IReadOnlyList<Survey> Logs { get; }

    public override FitData Data => data;

    public override Assessment Assessment => assessment;

    public override long RowsUsed => pass.RowsUsed;

    public override long RowsSettling => pass.RowsUsed - pass.RowsGiven;

    public override IReadOnlyList<SkippedRows> Skipped => pass.Skipped;

    public override FreeRun FreeRun => FreeRunOf(check.Value, Data.Total);

    public override Replay Replay => EquationReplay.Of(model, filters.Settings, Theta, Logs);

    public override Moment? OnlineSettled => model.ReplaysOnlineLaw ? Assessment.OnlineSettled() : null;

    public override FittedRobot? Robot { get; }

    /// <summary>
    /// A θ that simulates so much better, and lies so far away, that it rejects this estimate. If it lies near, the
    /// estimate stands, and its standard errors are widened by the distance.
    /// </summary>
    public double[]? CheckBySimulation()
    {
        // Bad rows spoil a simulation too, and have their own warning.
        if (assessment.Suspects.Count > 0 || check.Value?.FindBetter(model.Constraints) is not { } better)
            return null;

        // Under a false constraint the two methods merely miss in different ways.
        if (assessment.IsAnyContradicted && !better.IsWhite && better.LargestError > GoodFreeRun)
            return null;
        double[] bias = Dense.Difference(better.Point.Theta, Theta);

        // Wide standard errors do not excuse a free run that is far off.
        Linearisation own = check.Value.Simulation;
        bool isFarOff =
            better.Problem.IsWhole
            && (!own.IsSound || own.LargestError > Math.Max(FarOffFreeRun, FarOffRatio * better.LargestError));
        int[] moved = isFarOff ? assessment.MovedBy(bias, leastErrors: 0) : assessment.MovedBy(bias);
        if (moved.Length > 0)
            return better.Point.Theta;

        data = data with { Bias = bias, FreeBias = FreeBias() ?? bias };
        assessment = new Assessment(data, model.Constraints, Online);
        return null;
    }

    /// <summary>What is wrong with the scenario's own filters, which a live estimator would use too.</summary>
    public IEnumerable<string> WarningsOfSettings()
    {
        if (model.Plan.Cutoff is not null && FitWarnings.NoticeableNoiseIn(Assessment) is { } share)
        {
            yield return $"At log.cutoff, noise makes up {Wording.Rounded(100 * share, 2)}% of the weakest excitation. "
                + "It pulls the equation-error estimate toward zero, and would a live one. Lower log.cutoff, "
                + "or remove it.";
        }
    }

    /// <summary>Tests the residuals and writes the warnings, once it is settled that this estimate stands.</summary>
    public EquationFit Reviewed()
    {
        var diagnosis = new EquationDiagnosis(model, filters, Data, weights);
        List<string> causes =
        [
            .. Robot?.Warnings() ?? [],
            .. FitWarnings.Of(Assessment, Data, Logs),
            .. diagnosis.Warnings(Assessment, Robot, Logs),
        ];
        if (causes.Count == 0 && FreeRun.Share > PoorFreeRun)
        {
            causes.Add(
                $"A free run of the fitted model misses by {Wording.Percent(FreeRun.Share)} of the output's spread. "
                    + "The model lacks something, or an input is not logged; do not trust it to predict."
            );
        }
        Warnings.AddRange([.. model.Online.Warnings, .. WarningsOf(Logs, pass), .. causes]);
        Warnings.AddRange(model.HeldWithDerivative.Select(WarningOfJumps));
        if (pass.HasDiverged)
            Warnings.Add("The online law diverged. Lower law.gain; the batch estimate does not depend on it.");
        Notes.AddRange(Logs.SelectMany(log => log.Notes));
        if (model.Gate is not null)
            Notes.Add("A joint with dry friction is left out while it stands still.");
        if (weights is not null)
            Notes.Add("Each joint is weighted by the inverse of its own residual.");
        return this;
    }

    public override Validation Validate(IReadOnlyList<DataLog> logs, IProgress<double>? progress)
    {
        var reporter = new ProgressReporter(2, progress);
        ExcerptSelector selector = ExcerptSelector.For(model.Map.Signals.Count);
        Survey[] surveys = Survey.Take(
            logs,
            model.Logs.ForValidation().WithTimeOf(logs),
            reporter.BeginPart(),
            selector
        );
        var other = new Pass(model, filters.Settings, withOnlineLaw: false);
        var builder = new RegressionBuilder(model.Shape);
        other.Run(surveys, reporter.Split(surveys.Length), () => builder.Add(other.Rows));
        Regression rows = builder.Take().Checked();
        if (weights is not null)
            rows = rows.Weighted(weights);

        return new Validation(
            surveys,
            rows.RelativeResidual(Assessment.Estimate),
            rows.RelativeResiduals(Assessment.Estimate)
        )
        {
            RowsUsed = other.RowsUsed,
            RowsSkipped = other.Skipped.Sum(skipped => skipped.Count),
            FreeRun = FreeRunOf(CheckOn(selector.Finish()[0], _ => { }), rows),
            Replay = EquationReplay.Of(model, filters.Settings, Theta, surveys),
            Warnings = WarningsOf(surveys, other),
        }.Beside(Assessment);
    }

    public override Coverage[] FindCoverage(IProgress<double>? progress) =>
        new CoveragePass(model, filters.Settings).Run(Logs, new ProgressReporter(Logs.Count, progress));

    private double[] Online =>
        model.ReplaysOnlineLaw ? pass.Online.ToArray() : [.. model.Model.Parameters.Select(_ => double.NaN)];

    private double[] Theta => Assessment.Estimate.ToArray();

    private static string WarningOfJumps(Symbol held) =>
        $"{held} is held, so its derivative makes the plant jump at a row, and the log does not say whether that row "
        + "was measured before or after. The estimate may be off by far more than its standard errors. Take the "
        + $"derivative out with a further state in fit.unmeasured: for x' = f + b*{held}', write z' = f and "
        + $"x = z + b*{held}.";

    private static List<string> WarningsOf(IReadOnlyList<Survey> logs, Pass pass)
    {
        static string OfGaps(Survey log) =>
            $"{log.Log.Name} has {Wording.Count(log.Gaps, "gap")} of more than {Spelling.Number(log.Gap)} s. "
            + "The filters restart after each.";
        return
        [
            .. logs.Where(log => log.Gaps > 0 && log.Plan.IsDynamic).Select(OfGaps),
            .. logs.SelectMany(log => log.Warnings),
            .. pass.Skipped.Select(skipped => skipped.ToString()),
        ];
    }

    // The same for the fit without the constraints, if a verdict depends on it.
    private double[]? FreeBias()
    {
        static bool IsRejected(ConstraintCheck one) =>
            one.Verdict is ConstraintVerdict.Approximate or ConstraintVerdict.Contradicted;
        if (!assessment.Constraints.Any(IsRejected))
            return null;
        Linearisation? free = check.Value!.FindBetter(model.Constraints.With([]));
        return free is null ? null : Dense.Difference(free.Point.Theta, assessment.Unconstrained.Estimate.ToArray());
    }

    private FreeRunCheck? CheckOn(Excerpt excerpt, Action<long> report)
    {
        if (model.Plan.IsStatic || plan.ForFreeRun.Model is not { } simulated)
            return null;
        excerpt.BreakAtGaps();
        return new FreeRunCheck(simulated, SimulationData.Of(simulated, excerpt), Theta, report);
    }

    private FreeRun FreeRunOf(FreeRunCheck? made, Regression rows)
    {
        if (made is not null)
            return FreeRun.Of(made.Simulation);
        Model equations = model.Model;
        if (!model.Plan.IsStatic)
            return FreeRun.None(equations.States, plan.ForFreeRun.Obstacle!);

        // A static model's prediction is its simulation.
        double Rms(int e) => Math.Sqrt(rows.Misfit(Assessment.Estimate, e) / rows.Rows) / equations.Weights[e];
        return new FreeRun(
            MeasuredSide.Names(equations),
            [.. Enumerable.Range(0, equations.Equations.Count).Select(Rms)]
        );
    }
}
