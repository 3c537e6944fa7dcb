namespace Trimtab.Fitting;

/// <summary>
/// What a first pass learns about a log's timing, and the refusal of a log whose times make no sense.
/// </summary>
/// <param name="Log">The log, aligned if it had to be.</param>
/// <param name="Plan">What is wanted of it.</param>
/// <param name="Samples">Its usable rows.</param>
/// <param name="Step">Their mean step in seconds, without the gaps; NaN if there is none.</param>
/// <param name="Gap">The longest step across which the filters run on.</param>
/// <param name="Runs">The number of its runs.</param>
/// <param name="Warnings">What is doubtful about its times and its states.</param>
internal sealed record Survey(
    DataLog Log,
    LogPlan Plan,
    long Samples,
    double Step,
    double Gap,
    int Runs,
    IReadOnlyList<string> Warnings
)
{
    // The clock is too coarse if it loses a row for fewer samples than this: over a fifth of all rows.
    private const int FewestSamplesPerRepeat = 4;

    // Time going back starts a new run. The rows are out of order if it does so more often than both of these allow.
    private const int ToleratedReversals = 2;
    private const int FewestSamplesPerReversal = 3;

    /// <summary>The number of steps that are longer than <see cref="Gap"/>.</summary>
    public long Gaps { get; private init; }

    /// <summary>
    /// Warnings of signals other than states that seem to wrap. An input may be a sawtooth by design.
    /// </summary>
    public IReadOnlyList<string> PossibleWraps { get; private init; } = [];

    /// <summary>What was done to align the log, if anything.</summary>
    public IEnumerable<string> Notes => Log is AlignedLog aligned ? [AlignmentReview.Describe(aligned)] : [];

    /// <summary>Joins and aligns the logs as they need, and reads each recording whole.</summary>
    /// <param name="logs">The logs.</param>
    /// <param name="plan">What is wanted of them.</param>
    /// <param name="report">Is told the fraction read, now and then.</param>
    /// <param name="excerpts">Is handed each sample.</param>
    public static Survey[] Take(
        IReadOnlyList<DataLog> logs,
        LogPlan plan,
        Action<double> report,
        ExcerptSelector? excerpts
    )
    {
        Recording[] recordings = Recording.From(logs, plan.Map);
        DataLog Aligned(Recording recording) => new AlignedLog(recording, plan, _ => report(0));
        DataLog[] tables = [.. recordings.Select(recording => recording.Table ?? Aligned(recording))];
        Survey? TakeAt(int i) => Take(tables[i], plan, part => report((i + part) / tables.Length), excerpts);

        // Only a whole pass shows that a table has too many blanks. The excerpts then begin again.
        Survey?[] surveys = [.. tables.Select((_, i) => TakeAt(i))];
        if (surveys.Contains(null))
        {
            tables = [.. surveys.Select((survey, i) => survey?.Log ?? Aligned(recordings[i]))];
            excerpts?.Clear();
            surveys = [.. tables.Select((_, i) => TakeAt(i))];
        }
        return surveys!;
    }

    public TrimtabException TooShort(int needed, SampleStream stream)
    {
        string problem =
            $"{Log.Name} is too short: it has {Wording.Count(Samples, "usable row")}, "
            + $"and this fit needs at least {needed} in one run without a gap.";
        IEnumerable<string> causes = stream.Skipped.Select(reason => reason.ToString());
        return new(string.Join(' ', [problem, .. causes, .. stream.Warnings]));
    }

    // Null if the log must be aligned first.
    private static Survey? Take(DataLog log, LogPlan plan, Action<double> report, ExcerptSelector? excerpts)
    {
        using var stream = new SampleStream(log, plan, double.PositiveInfinity, report);
        var steps = new StepHistogram();
        WrapDetector[] wraps =
        [
            .. plan
                .Map.Signals.Select((name, i) => new WrapDetector(name, i))
                .Where(detector => plan.Sensors.Periods[detector.Index] == 0),
        ];
        long samples = 0;
        double start = 0;
        while (stream.Next())
        {
            if (samples == 0)
                start = stream.Time;
            if (!stream.Restarts && stream.Step > 0)
                steps.Add(stream.Step);
            excerpts?.Add(stream.Time, stream.Signals, stream.Restarts);
            foreach (WrapDetector detector in wraps)
                detector.Add(stream.Signals, stream.Restarts);
            samples++;
        }
        if (stream.NeedsAlignment)
            return null;
        RefuseBadClock(log, plan, stream, samples);

        List<string> warnings = [.. stream.Warnings];
        LogSettings settings = plan.Map.Settings;
        if (!plan.IsTimeOptional)
            warnings.AddRange(TimeUnitGuess.Warnings(log.Name, settings, stream.NumericTimeHeading, start, steps.Mean));
        IEnumerable<string> Wraps(bool ofStates) =>
            wraps
                .Where(detector => plan.States.Contains(detector.Index) == ofStates)
                .Select(detector => detector.Warning(log.Name, needsUsualPeriod: !ofStates))
                .OfType<string>();
        warnings.AddRange(Wraps(ofStates: true));

        double step = log is AlignedLog ? steps.Mean : plan.Map.SampleTime ?? steps.Mean;
        var survey = new Survey(log, plan, samples, step, steps.Gap, stream.Run + 1, warnings)
        {
            Gaps = steps.Gaps,
            PossibleWraps = [.. Wraps(ofStates: false)],
        };
        if (samples < plan.FewestRows)
            throw survey.TooShort(plan.FewestRows, stream);
        return survey;
    }

    private static void RefuseBadClock(DataLog log, LogPlan plan, SampleStream stream, long samples)
    {
        if (FewestSamplesPerRepeat * stream.ConflictingRepeats > samples)
        {
            bool hasOwnTimes = log is AlignedLog { RowSource.Source.Log: TopicLog or LongTable };
            throw new TrimtabException(
                $"In {log.Name}, {stream.ConflictingRepeats} rows repeat the time of the row above with other values: "
                    + "its clock is coarser than its sampling. "
                    + (hasOwnTimes ? "Write it as a table with `trimtab inspect --csv`, and give" : "Give")
                    + " log.sample_time instead of log.time.",
                "log.time"
            );
        }

        bool isUnsorted =
            stream.Reversals > ToleratedReversals && FewestSamplesPerReversal * stream.Reversals > samples;
        if (plan.IsDynamic && isUnsorted)
        {
            throw new TrimtabException(
                $"In {log.Name}, time runs backwards in {stream.Reversals} of {samples} rows. "
                    + "Sort the rows by time, oldest first, or correct log.time.",
                "log.time"
            );
        }
    }
}
