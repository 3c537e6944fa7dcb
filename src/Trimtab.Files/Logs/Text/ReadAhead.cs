using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>Parses the next batch of a long text log on another thread while the fit works on this one.</summary>
internal sealed class ReadAhead : LogReader
{
    // Enough rows that starting a task costs little beside parsing them.
    private const int BatchRows = 8192;

    private readonly LogReader source;
    private readonly TextRows lines;
    private readonly int width;

    // Two batches take turns. Until next has finished, only its task may touch source and lines.
    private Batch current;
    private Task<Batch> next;

    // The present row of the current batch.
    private int row = -1;

    /// <param name="source">The reader to run ahead.</param>
    /// <param name="lines">The rows that it reads.</param>
    /// <param name="width">The number of values in a row.</param>
    public ReadAhead(LogReader source, TextRows lines, int width)
    {
        this.source = source;
        this.lines = lines;
        this.width = width;
        current = new Batch(width);
        next = Start(new Batch(width));
    }

    public override string Place => TextRows.PlaceOf(current.Details[row].Line);

    public override double Progress => current.Progress;

    public override bool HasTimestamps => current.HasTimestamps;

    public override double TimeOrigin => current.TimeOrigin;

    public override string Label => current.Details[row].Label;

    public override bool Read(Span<double> values)
    {
        row++;
        while (row >= current.Count)
        {
            if (current.IsLast)
                return false;
            TakeNextBatch();
        }
        Fault = current.Details[row].Fault;
        StartsRun = current.Details[row].StartsRun;
        current.Values.AsSpan(row * width, width).CopyTo(values);
        return true;
    }

    public override string? UnreadableText(int request) => current.Details[row].Unreadable?[request];

    public override void Dispose()
    {
        // Unlike Wait, WaitAny does not throw the error of a batch that was never asked for.
        Task.WaitAny(next);
        source.Dispose();
        base.Dispose();
    }

    private void TakeNextBatch()
    {
        Batch used = current;
        current = next.GetAwaiter().GetResult();
        row = 0;
        TimeHeading = source.TimeHeading;
        if (!current.IsLast)
            next = Start(used);
    }

    private Task<Batch> Start(Batch batch) => Task.Run(() => Fill(batch, source, lines, width));

    // The loop touches no field of this reader or of the batch. The other thread uses their cache lines at every
    // row, and the two cores would fight over them.
    private static Batch Fill(Batch batch, LogReader source, TextRows lines, int width)
    {
        double[] values = batch.Values;
        RowDetails[] details = batch.Details;
        int count = 0;
        while (count < BatchRows)
        {
            Span<double> rowValues = values.AsSpan(count * width, width);
            if (!source.Read(rowValues))
                break;
            string?[]? unreadable = UnreadableTexts(source, rowValues);
            details[count] = new RowDetails(lines.LineNumber, source.Fault, source.StartsRun, source.Label, unreadable);
            count++;
        }

        batch.Count = count;
        batch.IsLast = count < BatchRows;
        batch.Progress = source.Progress;
        batch.HasTimestamps = source.HasTimestamps;
        batch.TimeOrigin = source.TimeOrigin;
        return batch;
    }

    private static string?[]? UnreadableTexts(LogReader source, ReadOnlySpan<double> values)
    {
        string?[]? texts = null;
        for (int i = 0; i < values.Length; i++)
        {
            if (double.IsFinite(values[i]) || source.UnreadableText(i) is not { } text)
                continue;
            texts ??= new string?[values.Length];
            texts[i] = text;
        }
        return texts;
    }

    /// <summary>What the source said of a row besides its values. Unreadable is null if none holds text.</summary>
    private readonly record struct RowDetails(
        long Line,
        string? Fault,
        bool StartsRun,
        string Label,
        string?[]? Unreadable
    );

    private sealed class Batch(int width)
    {
        public double[] Values { get; } = new double[BatchRows * width];

        public RowDetails[] Details { get; } = new RowDetails[BatchRows];

        public int Count { get; set; }

        public bool IsLast { get; set; }

        public double Progress { get; set; }

        public bool HasTimestamps { get; set; }

        public double TimeOrigin { get; set; }
    }
}
