using Trimtab.Constraints;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>The θ whose simulation best matches the logs, which are held in memory.</summary>
internal sealed class SimulationFit : MethodFit
{
    // A fit that misses by this share of an output's spread, and not by noise alone, is poor. Short windows miss by
    // less.
    private const double PoorError = 0.3;
    private const double PoorErrorOfWindows = 0.1;

    // White errors are put down to noise only under this share. A model that explains nothing can leave them too.
    private const double MostErrorOfNoise = 0.9;

    // Unordered rows do not show what is noise, and a false minimum of theirs mostly leaves a parameter without effect.
    private const double PoorErrorIfStatic = 0.7;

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

        Warnings.AddRange([.. SearchWarnings(search), .. model.Model.Warnings, .. loaded.Warnings]);
        if (HasConverged)
            Warnings.AddRange([.. FitWarnings.Of(Assessment, Data, Logs), .. Diagnose(search.OnExcerpt ?? minimum.At)]);
        Notes.AddRange([.. Logs.SelectMany(log => log.Notes), .. SearchNotes(search)]);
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

    private IEnumerable<string> Diagnose(Linearisation near)
    {
        // White errors leave nothing to explain, unless noise on an input passes straight through.
        if (minimum.At.IsWhite && model.States.Length > 0)
            return [];
        int most = Probe.RowsWorthProbing(Data.Total.Shape);
        if (near.Problem.Data.Count > most)
            near = near.OnFirst(most);
        Regression? RowsOf(Excerpt samples)
        {
            ShootingProblem changed = near.Problem.On(near.Problem.Data.With(samples), near.Problem.Length);
            Linearisation at = changed.Evaluate(near.Point, near, keepsSteps: true);
            return at.IsSound ? new TangentRows(at).Total() : null;
        }

        HashSet<Symbol> predicting = [.. Expr.Symbols(model.Outputs.Select(output => output.Predicted))];
        bool Predicts(int channel) => predicting.Contains(Curves.Sample(model.Channels, channel));
        int[] inputs = model.IsStatic ? [.. model.Inputs.Where(Predicts)] : model.Inputs;
        bool HasFittedDelay(int channel) =>
            model.Curves.OfType<Feed>().Any(feed => feed.Channel == channel && !feed.Delay.IsConstant);
        var probe = new Probe(near.Problem.Data.Rows, Logs[0].Plan, RowsOf, Assessment, RowsPerSample: 1)
        {
            Inputs = [.. inputs.Where(channel => !HasFittedDelay(channel))],
            Regressors = inputs,
        };
        return Causes.Find(probe, Data, Logs);
    }

    private IEnumerable<string> SearchWarnings(SimulationSearch search)
    {
        string tried = search.Starts > 1 ? $"the best of {search.Starts} starts" : "its one start";
        if (!HasConverged)
        {
            yield return $"The search did not converge from {tried}, so these values are not an estimate. "
                + "Start the parameters nearer the truth, bound any that ran away, or fix those that trade off.";
            yield break;
        }
        double error = minimum.At.LargestError;
        bool isNoise = !model.IsStatic && minimum.At.IsWhite && error < MostErrorOfNoise;
        bool hasUndetermined = Assessment.Parameters.Any(one => one.Status == ParameterStatus.Undetermined);
        double poor = minimum.Problem.IsWhole ? PoorError : PoorErrorOfWindows;
        if (model.IsStatic && !hasUndetermined)
            poor = PoorErrorIfStatic;
        if (error > poor && !isNoise)
        {
            yield return $"From {tried}, the model still misses by {Wording.Percent(error)} of an output's spread. "
                + "This may be a poor local minimum: start the parameters nearer the truth, or bound them. "
                + "Otherwise check the equations, and the signals' signs and units.";
        }
    }

    private IEnumerable<string> SearchNotes(SimulationSearch search)
    {
        if (search.NeededOtherStart && HasConverged)
            yield return "The given start led to a poorer minimum, or none. This is the best of "
                + $"{search.Starts} starts.";
        double start = loaded.Data.Rows.Time(0);
        if (model.Settings.Start.Count > 0 && start != 0)
        {
            yield return $"fit.start is taken to hold at the first used row, t = {Wording.Time(start)} s. "
                + "If it holds at an earlier time, the estimate is wrong: add a row there, or move it to "
                + "fit.unmeasured.";
        }
        if (minimum.Problem.Data.Shape == InputShape.Lines)
            yield return "The inputs run straight from row to row, which fits better than a spline.";
        if (!minimum.Problem.IsWhole)
        {
            yield return "The plant integrates or is unstable, so it was simulated in "
                + $"{minimum.Problem.Windows.Length} windows of {minimum.Problem.Length} rows, each from "
                + "its own state.";
        }
    }
}
