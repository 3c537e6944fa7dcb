using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>One pass over the wanted columns of a Parquet file.</summary>
internal sealed class ParquetRows : LogReader
{
    private readonly OpenParquetFile file;
    private readonly Cursor[] cursors;
    private readonly Cursor? time;
    private readonly long rowCount;
    private long row;
    private string label = "";

    public ParquetRows(OpenParquetFile file, IReadOnlyList<ColumnRequest> requests, ParquetColumn[] columns)
    {
        this.file = file;
        cursors = [.. columns.Select((column, i) => new Cursor(file, column, requests[i].Role))];
        time = cursors.FirstOrDefault(cursor => cursor.Role == ColumnRole.Time);
        TimeHeading = time?.Column.Name ?? "";
        rowCount = file.RowCounts.Sum();

        // If no column is read, nothing else shows a false number of rows.
        if (
            columns.All(column => column.Meaning == ParquetMeaning.Nested)
            && file.Inflation.Refusal(rowCount) is { } refusal
        )
            throw new TrimtabException($"{file.Name} {refusal}");
    }

    public override string Place => $"row {row}";

    public override double Progress => rowCount == 0 ? 1 : (double)row / rowCount;

    public override bool HasTimestamps => time is { Column.IsTime: true };

    public override double TimeOrigin => time?.FirstTicks is { } ticks ? time.Column.Seconds(ticks) : 0;

    public override string Label => label;

    public override bool Read(Span<double> values)
    {
        if (row == rowCount)
            return false;
        StartsRun = row == 0;
        row++;
        try
        {
            for (int i = 0; i < cursors.Length; i++)
            {
                cursors[i].Advance();
                values[i] = Value(cursors[i]);
            }
            return true;
        }
        catch (Exception error) when (error is not TrimtabException)
        {
            throw file.Explain(error);
        }
    }

    public override string? UnreadableText(int request)
    {
        Cursor cursor = cursors[request];
        bool isRead = cursor.Role == ColumnRole.Label || cursor.Column.IsNumber || cursor.CountsSeconds;
        if (isRead || !cursor.Cell.HasValue)
            return null;
        return cursor.Column.Text(cursor.Cell) is { Length: > 0 } text ? text : null;
    }

    public override void Dispose()
    {
        file.Dispose();
        base.Dispose();
    }

    private double Value(Cursor cursor)
    {
        if (cursor.Role == ColumnRole.Label)
            return ReadLabel(cursor);
        if (!cursor.Cell.HasValue)
            return double.NaN;
        if (!cursor.CountsSeconds)
            return cursor.Column.IsNumber ? cursor.Column.Number(cursor.Cell) : double.NaN;
        Int128 ticks = cursor.Column.Ticks(cursor.Cell);
        cursor.FirstTicks ??= ticks;
        return cursor.Column.Seconds(ticks - cursor.FirstTicks.Value);
    }

    // A label is read as the number of times that it has changed. A blank one continues the run above it.
    private int ReadLabel(Cursor cursor)
    {
        if (!cursor.Cell.HasValue || cursor.Cell.HasSameValue(cursor.LastLabel))
            return cursor.LabelChanges;
        string text = cursor.Column.Text(cursor.Cell);
        if (text.Length == 0 || (cursor.Column.IsNumber && double.IsNaN(cursor.Column.Number(cursor.Cell))))
            return cursor.LabelChanges;
        label = text;
        cursor.LastLabel = cursor.Cell;
        return ++cursor.LabelChanges;
    }

    private sealed class Cursor(OpenParquetFile file, ParquetColumn column, ColumnRole role)
    {
        private readonly IEnumerator<ParquetCell[]> batches = file.Batches(column).GetEnumerator();
        private ParquetCell[] batch = [];
        private int next;

        public ParquetColumn Column => column;

        public ColumnRole Role => role;

        public bool CountsSeconds => role == ColumnRole.Time && column.IsTime;

        /// <summary>The present row's cell. That of a nested column is never read, and stays as it starts.</summary>
        public ParquetCell Cell { get; private set; } = new(HasValue: true, Bits: 0);

        public Int128? FirstTicks { get; set; }

        public ParquetCell LastLabel { get; set; }

        public int LabelChanges { get; set; }

        public void Advance()
        {
            if (column.Meaning == ParquetMeaning.Nested)
                return;
            if (next == batch.Length)
            {
                batch = batches.MoveNext() ? batches.Current : throw new InvalidDataException("a column ends early");
                next = 0;
            }
            Cell = batch[next++];
        }
    }
}
