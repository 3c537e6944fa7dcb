using Trimtab.Fitting;

namespace Trimtab;

/// <summary>
/// Fits a scenario's parameters to logs by constrained least squares. It is safe to share and to use again.
/// </summary>
public sealed class Fitter
{
    private readonly FitModel model;

    private Fitter(FitModel model) => this.model = model;

    /// <summary>Checks the scenario's model, constraints, law and <c>[log]</c> section.</summary>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static Fitter From(Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        return new Fitter(new FitModel(scenario));
    }

    /// <summary>
    /// Fits one set of parameters to all the logs. Logs that each hold every signal are separate runs. If none does,
    /// they are joined by time.
    /// </summary>
    /// <exception cref="TrimtabException">A log lacks a column, is ambiguous, or is too short.</exception>
    public FitResult Fit(params IEnumerable<DataLog> logs) => Fit(logs, null, default);

    /// <inheritdoc cref="Fit(IEnumerable{DataLog})"/>
    /// <param name="logs">The logs. Each is read a few times, in bounded memory.</param>
    /// <param name="progress">Is told the fraction done.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public FitResult Fit(IEnumerable<DataLog> logs, IProgress<double>? progress, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(logs);
        DataLog[] all = [.. logs];
        if (all.Length == 0)
            throw new TrimtabException("There is no log to fit. Give at least one.");

        // The first pass finds each log's timing and keeps excerpts, on which the filters are chosen.
        var reporter = new ProgressReporter(2, progress, cancellation);
        bool needsExcerpts = model.StateChannels.Length > 0 || !model.Plan.IsStatic;
        ExcerptSelector? excerpts = needsExcerpts ? ExcerptSelector.For(model.Map.Signals.Count) : null;
        Survey[] surveys = Survey.Take(all, model.Logs, reporter.BeginPart(), excerpts);
        double slowestStep = surveys.Select(survey => survey.Step).Where(double.IsFinite).DefaultIfEmpty(1).Max();
        var chooser = new FilterChooser(model, slowestStep);
        (FilterSettings settings, NoiseRows? noise) = chooser.Choose(excerpts?.Finish() ?? []);

        // The second sums the rows and replays the online law.
        var pass = new Pass(model, settings, withOnlineLaw: true);
        var segments = new SegmentBuilder(model.Shape);
        pass.Run(surveys, reporter.Split(surveys.Length), () =>
        {
            segments.Add(pass.Moment, pass.Rows);
            if (segments.IsFull)
                CloseSegment(segments, pass);
        });
        CloseSegment(segments, pass);
        return new FitResult(model, settings, surveys, pass, new FitData(segments.Segments, noise, settings));
    }

    private static void CloseSegment(SegmentBuilder segments, Pass pass)
    {
        // Every detector is asked, since asking clears it. The last signal that jumped is named.
        string? jumped = null;
        foreach (FaultDetector detector in pass.Detectors)
        {
            if (detector.TakeJump())
                jumped = detector.Name;
        }
        string[] frozen = [.. pass.Detectors.Where(detector => detector.IsFrozen).Select(detector => detector.Name)];
        segments.Close(jumped, frozen, pass.Online.ToArray());
    }
}
