namespace Trimtab.Fitting;

/// <summary>How well an estimate predicts logs that it did not learn from, by the measure that the fit used.</summary>
internal sealed record Validation(IReadOnlyList<Survey> Logs, double Residual, double[] EquationResiduals)
{
    // The warning needs both: a residual over this multiple of the fit's own, and one large enough to matter.
    private const double WorseRatio = 3;
    private const double NoticeableResidual = 0.05;

    public required long RowsUsed { get; init; }

    public required long RowsSkipped { get; init; }

    public required FreeRun FreeRun { get; init; }

    public required Replay Replay { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>With the warnings that a comparison with the fit gives.</summary>
    public Validation Beside(Assessment fit)
    {
        string name = Wording.Names(Logs);
        List<string> warnings = [.. Warnings];
        if (
            fit.Unknowns.Robot is null
            && fit.Parameters.Any(parameter => parameter.Status == ParameterStatus.Undetermined)
        )
            warnings.Add($"The prediction of {name} uses arbitrary values for the undetermined parameters.");
        if (Residual > NoticeableResidual && Residual > WorseRatio * fit.Residual)
        {
            string there = double.IsFinite(Residual) ? $"is {Wording.Percent(Residual)}" : "is not finite";
            warnings.Add(
                $"The fit does not carry over to {name}: the residual there {there}, against "
                    + $"{Wording.Percent(fit.Residual)}."
            );
        }
        return this with { Warnings = warnings };
    }
}
