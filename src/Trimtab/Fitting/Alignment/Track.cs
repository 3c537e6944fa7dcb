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
    // A curve is drawn through four samples unless one step, or one slope, is this many times the others.
    private const double UnevenRatio = 3;
    private const double JumpRatio = 10;

    // The samples that have been read but not passed.
    private readonly Queue<Sample> ahead = new();
    private Sample? older;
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
        older = null;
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
        older = passed;
        passed = ahead.Dequeue();
        isStale = false;
        return passed.Value;
    }

    /// <summary>Says that the rows had a gap, in which a change of this column may have been lost.</summary>
    public void NoteGap() => isStale = plan.SharesGapsOfRows;

    /// <summary>The value for a row. Rows must come in order of time.</summary>
    /// <param name="previous">The time of the row before, or this one's if a gap or nothing precedes.</param>
    /// <param name="time">The row's time.</param>
    /// <param name="end">The time of the next row, or this one's if a gap or nothing follows.</param>
    /// <param name="value">The value, unless it is absent.</param>
    public Absence At(double previous, double time, double end, out double value)
    {
        if (!plan.IsAveraged || previous == time || end == time)
            return At(time, end, out value);

        // The trapezoid rule, from half a step before the row to half a step after it.
        double from = (previous + time) / 2;
        double to = (time + end) / 2;
        Absence absence = At(from, from, out value);
        var last = new Sample(from, value);
        double integral = 0;
        while (absence == Absence.None && last.Time < to)
        {
            double next = Math.Min(to, Peek(to)?.Time ?? to);
            absence = At(next, next, out value);
            if (next - last.Time > plan.Gap)
                absence = Absence.Gap;
            integral += (next - last.Time) * (last.Value + value) / 2;
            last = new Sample(next, value);
        }
        value = integral / (to - from);
        return absence;
    }

    private Absence At(double time, double end, out double value)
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
        double Slope(Sample from, Sample to) => Change(from.Value, to.Value) / (to.Time - from.Time);
        double slope = Slope(before, after);
        double line = before.Value + (slope * (time - before.Time));
        double step = after.Time - before.Time;
        bool IsEven(double other) => other < UnevenRatio * step && step < UnevenRatio * other;
        if (older is not { } first || !IsEven(before.Time - first.Time))
            return WithinRange(line);
        if (PeekSecond(after.Time + (UnevenRatio * step)) is not { } fourth || !IsEven(fourth.Time - after.Time))
            return WithinRange(line);

        // A cubic would ring around a jump.
        double early = Slope(first, before);
        double late = Slope(after, fourth);
        double steepest = Math.Max(Math.Abs(slope), Math.Max(Math.Abs(early), Math.Abs(late)));
        if (steepest > JumpRatio * (Math.Abs(early) + Math.Abs(slope) + Math.Abs(late) - steepest))
            return WithinRange(line);

        // Newton's form of the cubic through the four, from their second and third divided differences.
        double bend = (slope - early) / (after.Time - first.Time);
        double twist = (((late - slope) / (fourth.Time - before.Time)) - bend) / (fourth.Time - first.Time);
        double cubic = line + ((time - before.Time) * (time - after.Time) * (bend + (twist * (time - first.Time))));
        return WithinRange(cubic);
    }

    private Sample? PeekSecond(double horizon)
    {
        while (ahead.Count < 2 && ReadUpTo <= horizon)
            ReadUpTo = readMore();
        Queue<Sample>.Enumerator samples = ahead.GetEnumerator();
        return samples.MoveNext() && samples.MoveNext() ? samples.Current : null;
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
        if (plan.Use.Period == 0)
            return double.IsFinite(value) ? Math.Clamp(value, plan.Use.Low, plan.Use.High) : value;
        if (value > plan.Use.High)
            return value - plan.Use.Period;
        return value < plan.Use.Low ? value + plan.Use.Period : value;
    }
}
