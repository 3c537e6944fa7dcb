namespace Trimtab.Fitting;

/// <summary>A span that the model cannot explain, at the times of the samples that caused it.</summary>
internal sealed class SuspectRows(List<Segment> windows, FitData data)
{
    // A frozen signal is given as the cause if it is frozen in at least this share of the windows.
    private const double FrozenShare = 0.25;

    private Moment First => WithoutDelay(windows[0].First);

    private Moment Last => WithoutDelay(windows[^1].Last);

    public bool HasCause => Cause().Length > 0;

    public SuspectSpan ToPublic(IReadOnlyList<Survey> logs) =>
        new(logs[First.Log].Log.Name, First.Run + 1, First.Time, Last.Time);

    /// <summary>As in "from t = 5 to 8 s, where x is frozen".</summary>
    public string Describe(IReadOnlyList<Survey> logs) => Wording.Span(First, Last, logs) + Cause();

    private string Cause()
    {
        foreach ((string signal, int count) in windows.SelectMany(window => window.Frozen).CountBy(signal => signal))
        {
            if (count >= FrozenShare * windows.Count)
                return $", where {signal} is frozen";
        }
        Segment? jump = windows.Find(window => window.Jumped is not null);
        return jump is null ? "" : $", where {jump.Jumped} jumps";
    }

    // Rows lag their samples by the filters' delay. A span that reaches the last row still ends there.
    private Moment WithoutDelay(Moment moment) =>
        moment == data.Segments[^1].Last ? moment : moment with { Time = moment.Time - data.Filters.Delay };
}
