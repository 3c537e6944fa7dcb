namespace Trimtab.Fitting;

/// <summary>One pass through surveyed logs and the filters, row by row.</summary>
internal sealed class Pass(FitModel model, FilterSettings settings, bool withOnlineLaw)
{
    private readonly RowMaker maker = model.CreateRowMaker(settings, withOnlineLaw);

    public ReadOnlySpan<double> Rows => maker.Rows;

    public double[] Signals { get; } = new double[model.Map.Signals.Count];

    public ReadOnlySpan<double> Online => maker.OnlineEstimate;

    public bool HasDiverged => maker.HasDiverged;

    public Moment Moment { get; private set; }

    /// <summary>Whether the filters have restarted since the row before.</summary>
    public bool FollowsBreak { get; private set; }

    public FaultDetectors Detectors { get; } = new(model.Logs);

    public List<SkippedRows> Skipped { get; } = [];

    /// <summary>The samples that the filters took, whether or not they had settled.</summary>
    public long RowsUsed { get; private set; }

    /// <summary>Those of <see cref="RowsUsed"/> that gave <see cref="Rows"/>.</summary>
    public long RowsGiven { get; private set; }

    /// <summary>
    /// Calls <paramref name="onRow"/> for each sample that gives <see cref="Rows"/>, and refuses logs in which none
    /// does.
    /// </summary>
    public void Run(IReadOnlyList<Survey> logs, ProgressReporter reporter, Action onRow)
    {
        foreach ((int index, Survey survey) in logs.Index())
        {
            using var stream = new SampleStream(survey.Log, survey.Plan, survey.Gap, reporter.BeginPart());
            long givenBefore = RowsGiven;
            while (stream.Next())
            {
                if (!Filter(stream))
                    continue;
                Moment = new Moment(index, stream.Run, stream.Time);
                RowsGiven++;
                stream.Signals.CopyTo(Signals, 0);
                onRow();
                FollowsBreak = false;
            }
            Skipped.AddRange(stream.Skipped);
            if (RowsGiven == givenBefore)
                throw survey.TooShort(RowsNeeded(survey.Step), stream);
        }
    }

    // Passes the stream's present sample through the filters. True if that gives rows.
    private bool Filter(SampleStream stream)
    {
        // Unfiltered rows may share a time.
        bool restarts = stream.Restarts || stream.Step == 0;
        Detectors.Add(stream.Signals, restarts);
        FollowsBreak |= restarts;

        StepStatus status = maker.Add(stream.Time, stream.Signals, restarts);
        if (status != StepStatus.Ok)
        {
            stream.Skip(
                status == StepStatus.ModelUndefined
                    ? "the model is not finite, as with the root of a negative number"
                    : "a value is too large"
            );
            return false;
        }
        RowsUsed++;
        return maker.IsReady;
    }

    private int RowsNeeded(double step)
    {
        if (settings.DerivativeCutoff is not { } cutoff)
            return model.Logs.FewestRows;
        return FilterSearch.SettlingRows(cutoff, double.IsNaN(step) ? settings.Step : step);
    }
}
