using Trimtab.Constraints;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>The θ whose simulation best matches the logs, which are held in memory.</summary>
internal sealed class SimulationFit : MethodFit
{
    // The fit without the constraints is searched for only if they seem to cost this many variances of one error.
    private const double NoticeableCost = 4;
    private const int TrialsWithoutConstraints = 50;

    // The progress of a search is shown as half done after this many simulations of every row.
    private const double UsualWorkPerRow = 20;
    private const double LeastUsualWork = 2e6;

    private readonly OutputModel model;
    private readonly LoadedLogs loaded;
    private readonly Minimum minimum;

    /// <param name="plan">The scenario.</param>
    /// <param name="model">Its model, for these logs.</param>
    /// <param name="logs">The logs.</param>
    /// <param name="reporter">Has two parts left.</param>
    /// <param name="rejected">The equation-error fit that this refines, and a θ that beat it.</param>
    public SimulationFit(
        FitPlan plan,
        OutputModel model,
        IReadOnlyList<DataLog> logs,
        ProgressReporter reporter,
        (EquationFit Fit, double[] Better)? rejected = null
    )
    {
        this.model = model;
        ProgressReporter reading = reporter.Split(2);
        Action<double> reportSurvey = reading.BeginPart();
        Logs = rejected?.Fit.Logs ?? Survey.Take(logs, model.Logs.WithTimeOf(logs), reportSurvey, excerpts: null);
        loaded = new LoadedLogs(model, Logs, reading.BeginPart());

        Action<double> report = reporter.BeginPart();
        double usualWork = Math.Max(LeastUsualWork, UsualWorkPerRow * loaded.Data.Count);
        var problem = new ShootingProblem(new Shooter(model), loaded.Data, Window.Whole, work =>
            report(work / (work + usualWork))
        );
        var search = new SimulationSearch(problem, plan.Constraints);
        minimum = search.Run((data, feasible) => rejected?.Better ?? plan.StartFor(model)?.On(data, feasible));

        var tangent = new TangentRows(minimum.At);
        (Data, Linearisation final) = tangent.Segments(minimum.Polished ?? minimum.Point);
        if (!final.IsSound)
            (Data, final) = tangent.Segments(minimum.Point);
        minimum = new Minimum(final, minimum.HasConverged);
        double[] online = rejected?.Fit.Assessment.Parameters.Select(parameter => parameter.Online).ToArray()
            ?? [.. Theta.Select(_ => double.NaN)];
        Assessment = new Assessment(Data, plan.Constraints, online, WithoutConstraints(plan.Constraints), HasConverged);
        FreeRun = FreeRun.Of(minimum.Problem.IsWhole ? minimum.At : CheckOn(loaded.Data, problem.Report).Simulation);

        var review = new SimulationReview(this, search, minimum);
        Warnings.AddRange([.. review.OnSearch(), .. model.Model.Warnings, .. loaded.Warnings]);
        if (HasConverged)
            Warnings.AddRange([.. FitWarnings.Of(Assessment, Data, Logs), .. review.OnResiduals()]);
        Notes.AddRange([.. Logs.SelectMany(log => log.Notes), .. review.Notes()]);
    }

    public override FitMethod Method => FitMethod.Simulation;

    public override IReadOnlyList<Survey> Logs { get; }

    public override FitData Data { get; }

    public override Assessment Assessment { get; }

    public override long RowsUsed => loaded.Data.Count;

    public override IReadOnlyList<SkippedRows> Skipped => loaded.Skipped;

    public override FreeRun FreeRun { get; }

    public override Replay Replay => FreeRun.ReplayOf(minimum.At);

    public bool HasConverged => minimum.HasConverged;

    private double[] Theta => minimum.Point.Theta;

    public override Validation Validate(IReadOnlyList<DataLog> logs, IProgress<double>? progress)
    {
        var reporter = new ProgressReporter(2, progress);
        Survey[] surveys = Survey.Take(logs, model.Logs.ForValidation().WithTimeOf(logs), reporter.BeginPart(), null);
        var other = new LoadedLogs(model, surveys, reporter.BeginPart());
        FreeRunCheck check = CheckOn(other.Data.With(minimum.Problem.Data.Shape), _ => { });

        // The residual is taken on windows as long as the fit's, so that the two can be compared.
        Linearisation at = minimum.Problem.IsWhole ? check.Simulation : check.OnWindows(minimum.Problem.Length);
        double[] weights = minimum.Problem.Weights;

        // Errors are judged against the fit's own spreads, so that a quiet log does not look worse for being quiet.
        double[] sizes = [.. minimum.At.Errors.Select(errors => errors.Size(model.IsStatic))];
        double[] squares =
        [
            .. at.Errors.Select(errors => at.IsSound ? errors.Rms * errors.Rms : double.PositiveInfinity),
        ];
        double Weighted(double[] parts) => parts.Select((part, k) => weights[k] * weights[k] * part).Sum();
        double residual = Math.Sqrt(Weighted(squares) / Weighted(sizes));
        double[] residuals = [.. squares.Zip(sizes, (square, size) => Math.Sqrt(square / size))];
        return new Validation(surveys, residual, residuals)
        {
            RowsUsed = other.Data.Count,
            RowsSkipped = other.Skipped.Sum(skipped => skipped.Count),
            FreeRun = FreeRun.Of(check.Simulation),
            Replay = FreeRun.ReplayOf(at),
            Warnings = other.Warnings,
        }.Beside(Assessment);
    }

    public override Coverage[] FindCoverage(IProgress<double>? progress)
    {
        Coverage[] all = [.. model.Model.Unknowns.Functions.Select(function => new Coverage(function))];
        Coverage[] byCall = [.. model.Calls.Select(call => all.First(one => one.Function.Name == call.Function.Name))];
        minimum.At.Repeat(progress, (shooter, _, _) =>
        {
            ReadOnlySpan<double> arguments = shooter.Arguments;
            foreach (Coverage coverage in byCall)
            {
                coverage.Add(arguments[..coverage.Arguments]);
                arguments = arguments[coverage.Arguments..];
            }
        });
        return all;
    }

    private FreeRunCheck CheckOn(SimulationData data, Action<long> report) => new(model, data, Theta, report);

    // Constraints are judged where the data alone would put θ, since the tangent here may not reach that far.
    private FitData? WithoutConstraints(ConstraintSet constraints)
    {
        if (constraints.Constraints.Count == 0 || !HasConverged)
            return null;
        Linearisation at = minimum.At;
        var free = new Projection(constraints.With([]));
        double[] scales = [.. at.ParameterLengths().Select(length => length > 0 ? length : 1)];
        if (new DampedStep(at, scales, free).GaussNewton().Decrease < NoticeableCost * at.Cost / at.Problem.Freedom)
            return null;
        Minimum found = TrustRegion.Minimise(at, free, TrialsWithoutConstraints, enough: 1e-6);
        return found.HasConverged ? new TangentRows(found.At).Segments(found.Point).Rows : null;
    }
}
