using Trimtab.Cli.Output;
using Trimtab.Fitting;

namespace Trimtab.Cli.Inspect;

/// <summary>
/// Writes the parts of some logs as one table, with no value changed or made up. Parts that all have times share a
/// column <c>t</c>, with blanks between their samples. Others stand side by side.
/// </summary>
internal sealed class MergedTable(IReadOnlyList<SummarisedPart> parts, LogSettings settings)
{
    private readonly bool isByTime =
        parts.All(part => part.Part.Time is not null)
        && parts.Any(part => parts.Count > 1 || part.Part.Time == part.Columns.Length);

    public void Write(TextWriter writer)
    {
        List<Cursor> cursors = [];
        try
        {
            List<string> header = isByTime ? ["t"] : [];
            foreach (SummarisedPart part in parts)
            {
                int[] written = [.. Enumerable.Range(0, part.Columns.Length).Where(i => IsWritten(part, i))];
                cursors.Add(new Cursor(part.Part, written, header.Count, settings));
                header.AddRange(written.Select(i => part.Columns[i].Name));
            }
            var csv = new CsvWriter(writer);
            csv.Texts(header).EndRow();
            WriteRows(csv, cursors, new double[header.Count]);
        }
        finally
        {
            cursors.ForEach(cursor => cursor.Reader.Dispose());
        }
    }

    // A column of text would be all blank.
    private bool IsWritten(SummarisedPart part, int column) =>
        part.Columns[column].Rows > 0 && !(isByTime && column == part.Part.Time);

    private void WriteRows(CsvWriter csv, List<Cursor> cursors, double[] row)
    {
        // Dates count from each file's first row, and here from the earliest of those.
        Cursor[] filled = [.. cursors.Where(cursor => cursor.Next())];
        double origin = filled.Select(cursor => cursor.Reader.TimeOrigin).DefaultIfEmpty().Min();
        double KeyOf(Cursor cursor) => isByTime ? cursor.Time + (cursor.Reader.TimeOrigin - origin) : cursor.Rows;
        var queue = new PriorityQueue<Cursor, double>(filled.Select(cursor => (cursor, KeyOf(cursor))));

        while (queue.TryPeek(out _, out double key))
        {
            Array.Fill(row, double.NaN);
            if (isByTime)
                row[0] = key;
            while (queue.TryPeek(out Cursor? cursor, out double next) && next.Equals(key) && cursor.TryFill(row))
            {
                queue.Dequeue();
                if (cursor.Next())
                    queue.Enqueue(cursor, KeyOf(cursor));
            }
            csv.Numbers(row).EndRow();
        }
    }

    private sealed class Cursor(LogPart part, int[] columns, int firstCell, LogSettings settings)
    {
        private readonly double[] values = new double[part.Width];

        public LogReader Reader { get; } = part.Open();

        public long Rows { get; private set; }

        public double Time => part.SecondsOf(values, Reader, settings);

        public bool Next()
        {
            while (Reader.Read(values))
            {
                Rows++;
                if (Reader.Fault is null)
                    return true;
            }
            return false;
        }

        /// <summary>Copies its values into the row, unless one of their cells is taken.</summary>
        public bool TryFill(double[] row)
        {
            Span<double> cells = row.AsSpan(firstCell, columns.Length);
            for (int i = 0; i < cells.Length; i++)
            {
                if (!double.IsNaN(cells[i]) && !double.IsNaN(values[columns[i]]))
                    return false;
            }
            for (int i = 0; i < cells.Length; i++)
                cells[i] = double.IsNaN(cells[i]) ? values[columns[i]] : cells[i];
            return true;
        }
    }
}
