namespace Trimtab.Fitting;

/// <summary>
/// One pass over an <see cref="AlignedLog"/>. Each source has its own cursor, so memory does not depend on the order in
/// which a file holds its signals.
/// </summary>
internal sealed class AlignedReader : LogReader
{
    private readonly AlignedLog log;
    private readonly List<SourceCursor> cursors = [];
    private readonly Track[] tracks;
    private readonly Track rows;
    private readonly SkipTally skipped;
    private readonly double rowGap;

    // For each track, the reason for each kind of absence. Built once, so that a skipped row allocates nothing.
    private readonly string[][] reasons;

    private bool isInRun;
    private double time;

    public AlignedReader(AlignedLog log)
    {
        this.log = log;
        try
        {
            tracks = [.. log.Sources.SelectMany(OpenTracks)];
        }
        catch
        {
            Dispose();
            throw;
        }
        rows = tracks.Single(track => track.Plan.MakesRows);
        rowGap = log.Rows.Gap;
        skipped = new SkipTally(log.Name);
        reasons = [.. tracks.Select(track => Array.ConvertAll(Enum.GetValues<Absence>(), why => Reason(track, why)))];
    }

    public override string Place => $"t = {Wording.Time(time)} s";

    public override double Progress => cursors[Array.IndexOf(log.Sources, log.RowSource)].Rows.Reader.Progress;

    public override double? OwnTime => time;

    public override IReadOnlyList<string> Warnings =>
        [.. log.Warnings, .. cursors.SelectMany(cursor => cursor.Rows.Reader.Warnings).Distinct()];

    public override IEnumerable<SkippedRows> Skipped =>
        cursors.SelectMany(cursor => cursor.Rows.Skipped.Reasons).Distinct().Concat(skipped.Reasons);

    public override bool Read(Span<double> values)
    {
        StartsRun = false;
        while (true)
        {
            if (!isInRun || rows.Peek() is null)
            {
                if (!StartRun())
                    return false;
                continue;
            }

            Sample row = rows.Take();
            double previous = row.Time - time <= rowGap ? time : row.Time;
            if (row.Time - time > rowGap)
                Array.ForEach(tracks, track => track.NoteGap());
            time = row.Time;

            // Cells that no track fills, the time's and perhaps the label's, must still be numbers.
            values.Clear();
            values[rows.Plan.Timing.Place] = row.Value;
            if (FillOthers(previous, values))
                return true;
        }
    }

    public override void Dispose()
    {
        cursors.ForEach(cursor => cursor.Dispose());
        base.Dispose();
    }

    private static string Reason(Track track, Absence absence)
    {
        string name = $"'{track.Plan.Use.Name}'";
        string remedy = track.Plan.Use.IsHeld ? "" : "; if it is logged on change, list its signal in log.held";
        return absence switch
        {
            Absence.NotStarted => $"{name} has no sample yet",
            Absence.Gap => $"{name} has a gap{remedy}",
            Absence.Ended => $"{name} has no more samples{remedy}",
            Absence.Stale => $"{name} has not been logged since a gap, in which it may have changed",
            _ => $"the last sample of {name} cannot be used",
        };
    }

    private Track[] OpenTracks(SourceTiming source, int index)
    {
        SourceCursor cursor = SourceTiming.Open(source.Source, log.Plan, isAlone: log.Sources.Length == 1, _ => { });
        cursors.Add(cursor);
        double shift = log.ShiftOf(source);
        var own = new Track[source.Columns.Length];

        double ReadMore()
        {
            if (!cursor.Next())
                return double.PositiveInfinity;
            SourceRow row = cursor.Current;
            for (int i = 0; i < own.Length; i++)
            {
                own[i].ReadUpTo = row.Time + shift;
                if (!double.IsNaN(row.Values[i]))
                    own[i].Add(row.Time + shift, row.Values[i]);
            }
            return row.Time + shift;
        }

        for (int i = 0; i < own.Length; i++)
            own[i] = new Track(log.Tracks[index][i], ReadMore);
        return own;
    }

    // Every cursor is moved, so that each comes to its end and has its warnings.
    private bool StartRun()
    {
        isInRun = cursors.Count(cursor => cursor.NextRun()) == cursors.Count;
        Array.ForEach(tracks, track => track.StartRun());
        time = double.NaN;
        StartsRun = true;
        return isInRun;
    }

    private bool FillOthers(double previous, Span<double> values)
    {
        double end = rows.Peek(time + Math.Min(rowGap, double.MaxValue / 2))?.Time ?? time;
        if (end - time > rowGap)
            end = time;

        // Every track is asked, so that none falls behind and gathers samples.
        string? reason = null;
        bool isComplete = true;
        for (int i = 0; i < tracks.Length; i++)
        {
            Track track = tracks[i];
            if (track == rows)
                continue;
            Absence absence = track.At(previous, time, end, out values[track.Plan.Timing.Place]);
            isComplete &= absence == Absence.None;
            if (absence > Absence.Edge)
                reason ??= reasons[i][(int)absence];
        }
        if (reason is not null)
            skipped.Add(reason, this, reader => reader.Place);
        return isComplete;
    }
}
