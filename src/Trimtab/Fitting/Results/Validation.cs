using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>How well an estimate predicts a log that it did not learn from, through the same filters.</summary>
internal sealed record Validation(
    IReadOnlyList<Survey> Logs,
    double Residual,
    double[] EquationResiduals,
    long RowsUsed,
    long RowsSkipped,
    IReadOnlyList<string> Warnings
)
{
    // The warning needs both: a residual over this multiple of the fit's own, and one large enough to matter.
    private const double WorseRatio = 3;
    private const double NoticeableResidual = 0.05;

    public static Validation Of(
        IReadOnlyList<DataLog> logs,
        FitModel model,
        FilterSettings settings,
        Vector<double> estimate,
        FitResult fit,
        IProgress<double>? progress
    )
    {
        var reporter = new ProgressReporter(2, progress);
        Survey[] surveys = Survey.Take(logs, model.Logs, reporter.BeginPart(), null);
        string name = Wording.Names(surveys);
        var pass = new Pass(model, settings, withOnlineLaw: false);
        var builder = new RegressionBuilder(model.Shape);
        pass.Run(surveys, reporter.Split(surveys.Length), () => builder.Add(pass.Rows));
        Regression rows = builder.Take().Checked();

        double residual = rows.RelativeResidual(estimate);
        List<string> warnings =
        [
            .. surveys.SelectMany(survey => survey.Warnings),
            .. pass.Skipped.Select(skipped => skipped.ToString()),
        ];
        if (fit.Parameters.Any(parameter => parameter.Status == ParameterStatus.Undetermined))
            warnings.Add($"The prediction of {name} uses arbitrary values for the undetermined parameters.");
        if (residual > NoticeableResidual && residual > WorseRatio * fit.Residual)
        {
            warnings.Add(
                $"The fit does not carry over to {name}: "
                    + $"the residual there is {Wording.Percent(residual)}, against {Wording.Percent(fit.Residual)}."
            );
        }
        return new(
            surveys,
            residual,
            rows.RelativeResiduals(estimate),
            pass.RowsUsed,
            pass.Skipped.Sum(skipped => skipped.Count),
            warnings
        );
    }
}
