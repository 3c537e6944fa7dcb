using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>What one choice of filters makes of an excerpt.</summary>
/// <param name="Settings">The choice.</param>
/// <param name="Data">The rows that it gives.</param>
/// <param name="Noise">The part of them that is noise.</param>
/// <param name="Fit">Their fit.</param>
internal sealed record FilterTrial(FilterSettings Settings, Regression Data, NoiseRows? Noise, Identification Fit)
{
    /// <summary>A relative residual, or a change in one, that sampling alone does not explain.</summary>
    public const double NoticeableResidual = 0.01;

    // Another trial's estimate is rejected if its misfit here is over this multiple of this trial's own.
    private const double RejectingRatio = 2;

    public double Residual => Data.Rows == 0 ? double.PositiveInfinity : Data.RelativeResidual(Fit.Estimate);

    /// <summary>
    /// Runs the filters over the excerpt, and again with <paramref name="noise"/> added to each state.
    /// </summary>
    public static FilterTrial Run(FitModel model, FilterSettings settings, Excerpt excerpt, double[][] noise)
    {
        RowMaker plain = model.CreateRowMaker(settings);
        RowMaker noisy = model.CreateRowMaker(settings);
        int stride = model.TrialStride(settings);
        var rows = new RegressionBuilder(model.Shape, stride);
        var changes = new RegressionBuilder(model.Shape, stride);
        var spread = new ColumnSpread(model.Shape, settings.RowsPerSample);
        var sample = new double[excerpt.Width];
        var change = new double[plain.Rows.Length];
        for (int row = 0; row < excerpt.Count; row++)
        {
            excerpt.Signals(row).CopyTo(sample);
            plain.Add(excerpt.Time(row), sample, excerpt.Restarts(row));
            for (int i = 0; i < noise.Length; i++)
                sample[model.StateChannels[i]] += noise[i][row];
            noisy.Add(excerpt.Time(row), sample, excerpt.Restarts(row));
            spread.Add(plain);
            if (plain.IsReady)
                rows.Add(plain.Rows);
            if (!plain.IsReady || !noisy.IsReady)
                continue;
            noisy.Rows.CopyTo(change);
            TriangularFactor.Subtract(1, plain.Rows, change);
            changes.Add(change);
        }

        Regression data = rows.Take().Checked();
        Regression changed = changes.Take();
        NoiseRows? found = null;
        if (changed.Rows > 0)
            found = EstimateNoise(data, changed.Checked(), spread.Deviations(), model.Constraints.Affine);
        return new FilterTrial(settings, data, found, new Identification(data, model.Constraints.Affine, found));
    }

    /// <summary>The rows that the filters make of an excerpt.</summary>
    public static Regression RowsOf(FitModel model, FilterSettings settings, Excerpt excerpt)
    {
        var rows = new RegressionBuilder(model.Shape);
        foreach (RowMaker maker in Filter(model, settings, excerpt))
            rows.Add(maker.Rows);
        return rows.Take();
    }

    /// <summary>The same in order, without their times. Null if there are none.</summary>
    public static FitData? SegmentsOf(FitModel model, FilterSettings settings, Excerpt excerpt)
    {
        var segments = new SegmentBuilder(model.Shape, excerpt.Count);
        var none = new FaultDetectors(model.Logs);
        foreach (RowMaker maker in Filter(model, settings, excerpt))
        {
            segments.Add(default, maker.Rows);
            if (segments.IsFull)
                segments.Close(none, online: []);
        }
        segments.Close(none, online: []);
        return segments.Segments.Count == 0 ? null : new FitData(segments.Segments, Noise: null, settings);
    }

    /// <summary>The largest share of noise in any direction, after the worst <paramref name="ignored"/>.</summary>
    public double NoiseShare(int ignored) => Fit.NoiseShares.ElementAtOrDefault(ignored);

    /// <summary>
    /// The least fraction of another trial's information that this one keeps, over all the directions that that one
    /// excites.
    /// </summary>
    public double Retains(FilterTrial other)
    {
        if (other.Fit.Excited.ColumnCount == 0 || Data.Rows == 0)
            return 0;

        // σ_min(RT)², where the other trial has unit information along every direction of T.
        double[] gains = Decompositions.Singular(Data.Stacked().R * other.Fit.Excited).Values;
        return Math.Pow(gains[^1], 2);
    }

    /// <summary>
    /// Whether the model fits better here than in another trial, and that one's estimate fits far worse here than this
    /// one's own.
    /// </summary>
    public bool Rejects(FilterTrial other)
    {
        // A fit of p parameters to n independent rows understates its misfit on other rows. n/(n − 2p) allows for that.
        double independent = Data.Rows / Settings.RowsPerSample * Data.Shape.Equations;
        double overfitCorrection = independent / Math.Max(0, independent - 2 * Fit.Whitener.ColumnCount);
        double own = Data.Misfit(Fit.Estimate);
        double theirs = Data.Misfit(other.Fit.Estimate);
        return Residual < other.Residual
            && theirs > RejectingRatio * overfitCorrection * own
            && theirs - own > NoticeableResidual * NoticeableResidual * Data.Size(Fit.Estimate);
    }

    // Gives the maker each time that it has rows.
    private static IEnumerable<RowMaker> Filter(FitModel model, FilterSettings settings, Excerpt excerpt)
    {
        RowMaker maker = model.CreateRowMaker(settings);
        for (int row = 0; row < excerpt.Count; row++)
        {
            // Unfiltered rows may share a time.
            bool restarts = excerpt.Restarts(row) || excerpt.Time(row) == excerpt.Time(row - 1);
            maker.Add(excerpt.Time(row), excerpt.Signals(row), restarts);
            if (maker.IsReady)
                yield return maker;
        }
    }

    // Real noise shows in the residual. Roughness beyond what the residual allows is motion, such as the response to a
    // random input.
    private static NoiseRows EstimateNoise(
        Regression data,
        Regression changes,
        double[] deviations,
        AffineSet equalities
    )
    {
        Vector<double> theta = new Identification(data, equalities).Estimate;
        double caused = changes.Misfit(theta) / changes.Rows;
        double seen = data.Misfit(theta) / data.Rows;
        double power = caused > seen ? seen / caused : 1;
        return new NoiseRows(changes, power, deviations);
    }
}
