namespace Trimtab.Fitting;

/// <summary>A source's rows in order of time, run by run.</summary>
internal sealed class SourceCursor : IDisposable
{
    private readonly bool everyFallEndsRun;

    // The time of each column's latest sample in the file's order.
    private readonly double[] latest;

    // Two rows are read ahead, since only the row after it shows that a time is a stray one. Null is the end.
    private SourceRow current;
    private SourceRow? next;
    private SourceRow? afterNext;

    // The first and the last time of the run so far. NaN before its first row.
    private double runStart = double.NaN;
    private double last = double.NaN;

    private double lastRead = double.NaN;

    /// <param name="source">The source.</param>
    /// <param name="rows">A pass over it, which this takes over.</param>
    /// <param name="everyFallEndsRun">
    /// Whether time going back by any amount starts a run. Otherwise it must go back over most of the run.
    /// </param>
    public SourceCursor(Source source, SourceRows rows, bool everyFallEndsRun)
    {
        Rows = rows;
        this.everyFallEndsRun = everyFallEndsRun;
        latest = [.. source.Columns.Select(_ => double.NegativeInfinity)];
        current = new SourceRow(source.Width);
        try
        {
            next = Read(new SourceRow(source.Width));
            afterNext = next is null ? null : Read(new SourceRow(source.Width));
        }
        catch
        {
            rows.Dispose();
            throw;
        }
    }

    public SourceRows Rows { get; }

    public SourceRow Current => current;

    /// <summary>Whether the columns' samples are out of order among themselves, though each alone may not be.</summary>
    public bool IsShuffled { get; private set; }

    /// <summary>Passes over what is left of this run, and says whether another follows.</summary>
    public bool NextRun()
    {
        while (!double.IsNaN(last) && Next()) { }
        runStart = double.NaN;
        last = double.NaN;
        return next is not null;
    }

    /// <summary>Moves to the next row of this run. False at its end.</summary>
    public bool Next()
    {
        while (next is not null)
        {
            bool isFirst = double.IsNaN(last);
            bool falls = next.Time < last;
            if (!isFirst && next.StartsRun)
                return false;
            bool isStray = !isFirst && IsStray(next.Time);
            if (falls && !isStray && (everyFallEndsRun || last - next.Time > (last - runStart) / 2))
                return false;

            bool isUsed = !falls && !isStray;
            if (!isUsed)
                Rows.Skipped.Add("its time is out of order", next.Time, time => $"t = {Wording.Time(time)} s");
            Advance();
            if (!isUsed)
                continue;
            last = current.Time;
            runStart = isFirst ? last : runStart;
            return true;
        }
        return false;
    }

    public void Dispose() => Rows.Dispose();

    // Whether the rows on either side of this time are in order without it, and not with it.
    private bool IsStray(double time) =>
        afterNext is { StartsRun: false } && afterNext.Time > last && (time < last || time > afterNext.Time);

    private void Advance()
    {
        SourceRow spare = current;
        current = next!;
        next = afterNext;
        afterNext = next is null ? null : Read(spare);
    }

    private SourceRow? Read(SourceRow row)
    {
        if (!Rows.Read(row))
            return null;

        bool someColumnFalls = false;
        for (int i = 0; i < latest.Length; i++)
        {
            if (double.IsNaN(row.Values[i]))
                continue;
            someColumnFalls |= row.Time < latest[i];
            latest[i] = row.Time;
        }
        IsShuffled |= row.Time < lastRead && !someColumnFalls && !row.StartsRun;
        lastRead = row.Time;
        return row;
    }
}
