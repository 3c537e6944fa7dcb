namespace Trimtab.Fitting;

/// <summary>Why a column has no value at some time, if it has none.</summary>
internal enum Absence
{
    None,

    /// <summary>The time is just outside its samples, as is usual at either end of a run.</summary>
    Edge,

    NotStarted,
    Gap,
    Ended,
    Unusable,

    /// <summary>It is logged on change, and may have changed while nothing was logged.</summary>
    Stale,
}

internal readonly record struct Sample(double Time, double Value);

/// <summary>One column's samples around the present row, and its value there.</summary>
/// <param name="plan">How the column is aligned.</param>
/// <param name="readMore">Reads a row of its source, and gives the time of that, or ∞ at the end of the run.</param>
internal sealed class Track(TrackPlan plan, Func<double> readMore)
{
    // The samples that have been read but not passed.
    private readonly Queue<Sample> ahead = new();
    private Sample? passed;
    private bool isStale;

    public TrackPlan Plan => plan;

    /// <summary>How far the source has been read.</summary>
    public double ReadUpTo { get; set; } = double.NegativeInfinity;

    public void Add(double time, double value)
    {
        // A bad sample ends a hold, but a line is drawn past it.
        if (double.IsFinite(value) || (plan.Use.IsHeld && !plan.MakesRows))
            ahead.Enqueue(new Sample(time, value));
    }

    public void StartRun()
    {
        ahead.Clear();
        passed = null;
        isStale = false;
        ReadUpTo = double.NegativeInfinity;
    }

    /// <summary>The next sample, if the source has one by about <paramref name="horizon"/>.</summary>
    public Sample? Peek(double horizon = double.MaxValue)
    {
        while (ahead.Count == 0 && ReadUpTo <= horizon)
            ReadUpTo = readMore();
        return ahead.TryPeek(out Sample next) ? next : null;
    }

    public Sample Take()
    {
        passed = ahead.Dequeue();
        isStale = false;
        return passed.Value;
    }

    /// <summary>Says that the rows had a gap, in which a change of this column may have been lost.</summary>
    public void NoteGap() => isStale = plan.SharesGapsOfRows;

    /// <summary>The value for a row. Rows must come in order of time.</summary>
    /// <param name="time">The row's time.</param>
    /// <param name="end">The time of the next row, or this one's if a gap or nothing follows.</param>
    /// <param name="value">The value, unless it is absent.</param>
    public Absence At(double time, double end, out double value)
    {
        value = double.NaN;
        while (Peek(time + plan.Tolerance)?.Time <= time + plan.Tolerance)
            Take();
        if (passed is not { } before)
            return Peek(time + plan.EdgeReach)?.Time <= time + plan.EdgeReach ? Absence.Edge : Absence.NotStarted;
        if (isStale)
            return Absence.Stale;

        value = before.Value;
        double age = time - before.Time;
        bool needsNext = age > plan.SureFor && (plan.HasGaps || !plan.Use.IsHeld);
        if (needsNext)
        {
            double horizon = Math.Min(before.Time + plan.Gap, double.MaxValue);
            Sample? after = Peek(horizon);
            if (after is null && double.IsPositiveInfinity(ReadUpTo))
                return age <= plan.EdgeReach ? Absence.Edge : Absence.Ended;
            if (after is null || after.Value.Time > horizon)
                return Absence.Gap;
            if (!plan.Use.IsHeld)
                value = Interpolate(before, after.Value, time);
        }
        if (plan.Use.Between == Between.HeldMean && end > time)
            value = MeanUntil(time, end);
        return double.IsFinite(value) ? Absence.None : Absence.Unusable;
    }

    // The change from one value to another, by the shorter way round if the column wraps.
    private double Change(double from, double to) =>
        plan.Use.Period > 0 ? Math.IEEERemainder(to - from, plan.Use.Period) : to - from;

    private double Interpolate(Sample before, Sample after, double time)
    {
        double share = (time - before.Time) / (after.Time - before.Time);
        return WithinRange(before.Value + share * Change(before.Value, after.Value));
    }

    // u₀ + Σ (u_k − u_{k−1})·(end − t_k)/(end − start), over the samples inside the step.
    private double MeanUntil(double start, double end)
    {
        double held = passed!.Value.Value;
        double mean = held;
        while (Peek(end - plan.Tolerance)?.Time < end - plan.Tolerance)
        {
            Sample next = Take();
            mean += Change(held, next.Value) * (end - next.Time) / (end - start);
            held = next.Value;
        }
        return WithinRange(mean);
    }

    private double WithinRange(double value)
    {
        if (value > plan.Use.High)
            return value - plan.Use.Period;
        return value < plan.Use.Low ? value + plan.Use.Period : value;
    }
}
