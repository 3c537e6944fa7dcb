namespace Trimtab.Fitting;

/// <summary>Runs the tests for causes on an equation-error fit, through its own filters.</summary>
/// <param name="model">What was fitted.</param>
/// <param name="filters">The filters that it was fitted through.</param>
/// <param name="data">The rows of the fit.</param>
/// <param name="weights">The <see cref="JointWeights"/> that those rows carry, if any.</param>
internal sealed class EquationDiagnosis(FitModel model, FilterChoice filters, FitData data, double[]? weights)
{
    // The independent rows that the test for a slow disturbance needs.
    private const double SamplesForFastPart = 1000;

    public IEnumerable<string> Warnings(Assessment assessment, FittedRobot? robot, IReadOnlyList<Survey> logs)
    {
        var probe = new Probe(filters.Excerpt, logs[0].Plan, RowsOf, assessment, filters.OnExcerpt.RowsPerSample)
        {
            Inputs = model.Plan.IsStatic ? model.RegressorChannels : model.InputChannels,
            FasterRows = FasterRows,
            Robot = robot,
            Regressors = [.. model.RegressorChannels.Except(model.StateChannels)],
        };
        RobotReview? review = robot is null ? null : new(robot.Robot, filters.Excerpt, model.Map.Signals);
        return
        [
            .. review?.Warnings(data.Total.RelativeResiduals(assessment.Estimate)) ?? [],
            .. StandstillTest.Warnings(model, data, filters.Excerpt),
            .. Causes.Find(probe, data, logs),
        ];
    }

    private Regression RowsOf(Excerpt samples)
    {
        Regression rows = FilterTrial.RowsOf(model, filters.OnExcerpt, samples);
        return weights is null ? rows : rows.Weighted(weights);
    }

    // A large disturbance drives the chosen cutoff down, and so hides what is fast enough to escape it.
    private FitData? FasterRows()
    {
        FilterSettings chosen = filters.OnExcerpt;
        double factor = SamplesForFastPart * chosen.RowsPerSample / filters.Excerpt.Count;
        if (chosen.Cutoff is not { } cutoff || data.Total.Rows > SamplesForFastPart * data.RowsPerSample)
            return null;
        double faster = Math.Max(cutoff, Math.Min(factor * cutoff, FilterSearch.HighestCutoffShare / chosen.Step));
        double? firstStage = chosen.UsesDifferences ? null : Math.Max(2 * faster, chosen.DerivativeCutoff ?? 0);
        FilterSettings wider = chosen with { Cutoff = faster, DerivativeCutoff = firstStage };
        FitData? rows = FilterTrial.SegmentsOf(model, wider, filters.Excerpt);
        return weights is null ? rows : rows?.Weighted(weights);
    }
}
