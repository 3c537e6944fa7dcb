namespace Trimtab.Fitting;

/// <summary>Runs the tests for causes on an equation-error fit, through its own filters.</summary>
internal sealed class EquationDiagnosis(FitModel model, FilterChoice filters, FitData data)
{
    // The independent rows that the test for a slow disturbance needs.
    private const double SamplesForFastPart = 1000;

    public IEnumerable<string> Warnings(Assessment assessment, IReadOnlyList<Survey> logs)
    {
        Regression? RowsOf(Excerpt samples) => FilterTrial.RowsOf(model, filters.OnExcerpt, samples);
        var probe = new Probe(filters.Excerpt, logs[0].Plan, RowsOf, assessment, filters.OnExcerpt.RowsPerSample)
        {
            Inputs = model.Plan.IsStatic ? model.RegressorChannels : model.InputChannels,
            FasterRows = FasterRows,
            Regressors = [.. model.RegressorChannels.Except(model.StateChannels)],
        };
        return [.. StandstillTest.Warnings(model, data, filters.Excerpt), .. Causes.Find(probe, data, logs)];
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
        return FilterTrial.SegmentsOf(
            model,
            chosen with
            {
                Cutoff = faster,
                DerivativeCutoff = firstStage,
            },
            filters.Excerpt
        );
    }
}
