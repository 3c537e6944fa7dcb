namespace Trimtab.Fitting;

/// <summary>How a simulation of a fitted model, driven by the logged inputs alone, matches the outputs.</summary>
/// <param name="Outputs">Their names.</param>
/// <param name="Rms">The error of each in its own units, or NaN.</param>
internal sealed record FreeRun(IReadOnlyList<string> Outputs, IReadOnlyList<double> Rms)
{
    // A run that misses by this share of the outputs' spread has left the data.
    private const double StrayError = 0.1;

    // Errors that grow by this much may be why it has.
    private const double NoticeableGrowth = 30;

    /// <summary>Why a free run means nothing here, if it does not.</summary>
    public string? Reason { get; private init; }

    /// <summary>The rows that were simulated. It is 0 for a static model.</summary>
    public long Rows { get; private init; }

    /// <summary>The largest error as a share of its output's spread.</summary>
    public double Share { get; private init; } = double.NaN;

    /// <summary>The simulation beside the measurement, if there was one.</summary>
    public Replay? Replay { get; private init; }

    public static FreeRun None(IReadOnlyList<string> outputs, string reason) =>
        new(outputs, [.. outputs.Select(_ => double.NaN)]) { Reason = reason };

    /// <summary>Of a simulation of whole runs.</summary>
    public static FreeRun Of(Linearisation at)
    {
        OutputModel model = at.Problem.Model;
        string[] names = [.. model.Outputs.Select(output => output.Name)];
        if (WhyMeaningless(at) is { } reason)
            return None(names, reason);
        return new(names, [.. at.Errors.Select(errors => errors.Rms)])
        {
            Rows = model.IsStatic ? 0 : at.Problem.Data.Count,
            Share = at.LargestError,
            Replay = ReplayOf(at),
        };
    }

    /// <summary>Simulates again, and hands over each row.</summary>
    public static Replay ReplayOf(Linearisation at)
    {
        OutputModel model = at.Problem.Model;
        var predicted = new double[model.Outputs.Length];
        return new([.. model.Outputs.Select(output => output.Name)], (progress, onRow) =>
            at.Repeat(progress, (shooter, window, row) =>
            {
                for (int k = 0; k < predicted.Length; k++)
                    predicted[k] = shooter.Observed(k)[^1];
                Excerpt rows = at.Problem.Data.Rows;
                onRow(
                    new PredictedRow
                    {
                        Moment = new Moment(window.Stretch.Log, window.Stretch.Run, rows.Time(row)),
                        FollowsBreak = row == window.Stretch.First,
                        Signals = rows.Signals(row),
                        Measured = shooter.Measured,
                        Predicted = predicted,
                    }
                );
            })
        );
    }

    private static string? WhyMeaningless(Linearisation at)
    {
        bool hasStrayed = !at.IsSound || at.LargestError > StrayError;
        if (at.Growth > NoticeableGrowth && hasStrayed)
            return "the fitted plant is unstable or chaotic, so any small error grows until it leaves the data";
        if (at.Breakdown == Breakdown.TooStiff)
            return "the fitted model is too stiff to simulate";
        if (!at.IsSound)
            return "the fitted model does not stay finite";
        bool integrates = at.Memory >= 0.99 && !at.Problem.Model.HasHiddenStates;
        return integrates && hasStrayed
            ? "the plant integrates, so any small error adds up until it leaves the data"
            : null;
    }
}
