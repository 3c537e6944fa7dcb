using Trimtab.Cli.Reports;
using Trimtab.Fitting;
using Trimtab.Symbolic;

namespace Trimtab.Cli.Fit;

/// <summary>The HTML report of a fit.</summary>
internal static class FitReport
{
    /// <summary>The half-width of a 95% interval, in standard errors.</summary>
    public const double IntervalErrors = 1.96;

    public static HtmlReport Build(FitSummary summary, IReadOnlyList<string> warnings, IProgress<double> progress)
    {
        FitResult result = summary.Result;
        var fitted = new FitTraces(result, result.Replay, progress);
        var report = new HtmlReport(summary.Title, $"Fitted to {Wording.Names(result.Logs)}");
        report.Warnings(warnings).Tables(summary.Tables()).Code(result.Equations);
        if (result.Functions.Count > 0)
            report.Heading("Functions").Charts(ChartsOfFunctions(result, progress));

        report
            .Heading("Signals")
            .Paragraph(
                "The log as the equations see it, after any [log.signals] expression and before the filters. "
                    + "Check the units here."
            )
            .Charts(SignalCharts(result, fitted));
        AddComparisons(report, result, fitted, result.FreeRun, validatedOn: null, progress);
        if (fitted.Online.Length > 0)
        {
            report
                .Heading("What the online law learned")
                .Charts(fitted.Online.Select((online, j) => EstimateChart(result.Parameters[j], online, fitted)));
        }

        if (summary.Validation is { } validation)
        {
            var validated = new FitTraces(result, validation.Replay, progress);
            AddComparisons(report, result, validated, validation.FreeRun, Wording.Names(validation.Logs), progress);
        }
        return report;
    }

    // What the fit's own method compares and, for the equation error, a free run too.
    private static void AddComparisons(
        HtmlReport report,
        FitResult result,
        FitTraces traces,
        FreeRun freeRun,
        string? validatedOn,
        IProgress<double> progress
    )
    {
        string TimeLabel(FitTraces of) => validatedOn is null ? of.TimeLabel : "t (s) in the validation log";
        string suffix = validatedOn is null ? "" : $" on {validatedOn}";
        if (result.Method == FitMethod.Simulation)
        {
            report
                .Heading(validatedOn is null ? "Measured and simulated" : $"Validation{suffix}")
                .Paragraph("The fitted model, driven by the logged inputs alone, over the measured outputs.")
                .Charts(Comparisons(traces, TimeLabel(traces), isSimulated: true));
            return;
        }

        report
            .Heading(validatedOn is null ? "Measured and predicted" : $"Validation{suffix}")
            .Paragraph(
                "In each equation the terms without a parameter are measured, "
                    + "and the others are predicted from the estimate. "
                    + "Both are shown as filtered, so both rise from zero at the start of a run."
            )
            .Charts(Comparisons(traces, TimeLabel(traces), isSimulated: false));
        if (freeRun.Replay is not { } replay)
            return;
        var simulated = new FitTraces(result, replay, progress);
        report
            .Heading($"Free run{suffix}")
            .Paragraph($"The fitted model, driven by the logged inputs alone, over {freeRun.Rows} measured rows.")
            .Charts(Comparisons(simulated, TimeLabel(simulated), isSimulated: true));
    }

    private static IEnumerable<Chart> ChartsOfFunctions(FitResult result, IProgress<double> progress)
    {
        foreach ((FittedFunction fitted, Coverage coverage) in result.Functions.Zip(result.FindCoverage(progress)))
        {
            var charts = new FunctionCharts(coverage, FunctionText.Arguments(fitted.Function, result.Calls));
            foreach (
                Chart one in charts.All(FittedCurve.Caption, (chart, slice) => FittedCurve.Draw(chart, slice, fitted))
            )
                yield return one;
        }
    }

    private static IEnumerable<Chart> SignalCharts(FitResult result, FitTraces traces)
    {
        foreach ((string name, Trace trace) in result.Signals.Zip(traces.Signals))
        {
            var chart = new Chart(name) { XLabel = traces.TimeLabel };
            yield return chart.Line(name, trace, 0, inLegend: false);
        }
    }

    private static IEnumerable<Chart> Comparisons(FitTraces traces, string timeLabel, bool isSimulated)
    {
        for (int e = 0; e < traces.Measured.Length; e++)
        {
            string title = traces.Titles[e];
            yield return new Chart(isSimulated ? $"{title}: simulated" : $"Equation {e + 1}: {title}")
            {
                XLabel = timeLabel,
            }
                .Line("measured", traces.Measured[e], Chart.Neutral)
                .Line(isSimulated ? "simulated" : "predicted", traces.Predicted[e], 0);

            var residual = new Chart(isSimulated ? $"{title}: simulation error" : $"Residual of equation {e + 1}")
            {
                XLabel = timeLabel,
                Caption =
                    (
                        isSimulated
                            ? "Measured less simulated. Noise is even; "
                            : "Measured less predicted. Filtered noise looks like a slow wave; "
                    ) + "a pattern that repeats with the motion is something that the model lacks.",
            };
            yield return residual.Line("residual", traces.Residual[e], 1, inLegend: false);
        }
    }

    private static Chart EstimateChart(FittedParameter parameter, Trace online, FitTraces traces)
    {
        bool isKnown = parameter.Status != ParameterStatus.Undetermined;
        var chart = new Chart(parameter.Name)
        {
            XLabel = traces.TimeLabel,
            Caption = isKnown ? null : "Undetermined: this curve only reflects where the law started.",
        };

        double[] ends = [traces.Start, traces.End];
        double margin = IntervalErrors * parameter.StandardError;
        if (margin > 0)
        {
            double low = parameter.Estimate - margin;
            double high = parameter.Estimate + margin;
            chart.Band("95% interval", ends, [low, low], [high, high], Chart.Neutral);
        }
        if (isKnown)
        {
            Trace level = Trace.Of(ends.Length, i => ends[i], _ => parameter.Estimate);
            chart.Line("batch estimate", level, Chart.Neutral, Stroke.Dashed);
        }
        return chart.Line("online", online, 0).WithoutSpikes();
    }
}
