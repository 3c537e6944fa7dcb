using Trimtab.Estimation;
using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>The filters of a fit.</summary>
/// <param name="Settings">Their settings.</param>
/// <param name="Noise">The noise that they let through.</param>
/// <param name="Excerpt">The samples on which they were chosen, which may be averages.</param>
/// <param name="OnExcerpt">The settings at that excerpt's step.</param>
internal sealed record FilterChoice(
    FilterSettings Settings,
    NoiseRows? Noise,
    Excerpt Excerpt,
    FilterSettings OnExcerpt
);

/// <summary>Chooses the filters from the data: checks those that are set, and decides which excerpt to go by.</summary>
internal sealed class FilterChooser(FitModel model, double slowestStep)
{
    public FilterChoice Choose(IReadOnlyList<Excerpt> excerpts)
    {
        RefuseAboveNyquist(model.Plan.Cutoff, "log.cutoff");
        RefuseAboveNyquist(model.Plan.DerivativeCutoff, "log.derivative_cutoff");
        if (model.Plan.IsStatic && model.StateChannels.Length == 0)
        {
            var given = new FilterSettings(slowestStep, model.Plan.Cutoff);
            return new(given, Noise: null, excerpts[0], given);
        }

        // An excerpt at the full rate may be too brief to show any motion, so the averaged ones are tried while noise
        // is too high. One is taken only if it halves the noise.
        FilterTrial best = SearchAtFullRate(excerpts[0]);
        Excerpt chosen = excerpts[0];
        foreach (Excerpt excerpt in excerpts.Skip(1))
        {
            if (
                best.NoiseShare(0) <= FilterSearch.TolerableNoise
                || model.Plan.IsStatic
                || best.Settings.UsesDifferences
            )
                break;
            FilterTrial? trial = SearchAveraged(excerpt);
            if (trial is not null && trial.Fit.NoiseShares.Sum() < best.Fit.NoiseShares.Sum() / 2)
            {
                best = trial;
                chosen = excerpt;
            }
        }
        return new(best.Settings with { Step = slowestStep }, best.Noise, chosen, best.Settings);
    }

    public FilterTrial SearchAtFullRate(Excerpt excerpt)
    {
        double pieceRows = excerpt.BreakAtGaps().PieceRows;
        return new FilterSearch(model, excerpt, slowestStep, pieceRows).Run(isAveraged: false);
    }

    private void RefuseAboveNyquist(double? setting, string key)
    {
        if (setting is { } cutoff && cutoff * slowestStep > 0.5)
        {
            throw new TrimtabException(
                $"{key} is {Spelling.Number(cutoff)} Hz, "
                    + $"above half the sample rate of {Wording.Rounded(1 / slowestStep)} Hz. "
                    + "Lower it, or remove it to have it chosen from the data.",
                key
            );
        }
    }

    // Null if averaging has left pieces that are too short, or a rate too low for the cutoffs that are set.
    private FilterTrial? SearchAveraged(Excerpt excerpt)
    {
        (double meanStep, double pieceRows) = excerpt.BreakAtGaps();
        bool isTooCoarse =
            model.Plan.Cutoff * meanStep > FilterSearch.HighestCutoffShare
            || model.Plan.DerivativeCutoff * meanStep > RegressionPlan.DerivativeCutoffShare;
        if (isTooCoarse || pieceRows < FilterSearch.ShortestFilteredRun)
            return null;
        double step = meanStep > slowestStep ? meanStep : slowestStep;
        return new FilterSearch(model, excerpt, step, pieceRows).Run(isAveraged: true);
    }
}
