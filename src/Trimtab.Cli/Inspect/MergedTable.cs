using Trimtab.Cli.Output;
using Trimtab.Fitting;

namespace Trimtab.Cli.Inspect;

/// <summary>
/// Writes the parts of some logs as one table, with no value changed or made up. Parts with times of their own share a
/// column <c>t</c>, with blanks between their samples. Otherwise they stand side by side.
/// </summary>
internal sealed class MergedTable(IReadOnlyList<SummarisedPart> parts, LogSettings settings)
{
    private readonly bool isByTime =
        parts.Count(part => part.Part.Time is not null) > 1 || parts.Any(part => part.Part.Time == part.Columns.Length);

    /// <summary>The columns of numbers that have no place in a table by time.</summary>
    public IEnumerable<string> LeftOut =>
        parts
            .Where(part => !HasPlace(part))
            .SelectMany(part => part.Columns)
            .Where(one => one.Rows > 0)
            .Select(one => one.Name);

    public void Write(TextWriter writer)
    {
        List<Cursor> cursors = [];
        try
        {
            List<string> header = isByTime ? ["t"] : [];
            foreach (SummarisedPart part in parts.Where(HasPlace))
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

    private bool HasPlace(SummarisedPart part) => !isByTime || part.Part.Time is not null;

    // A column of text would be all blank.
    private bool IsWritten(SummarisedPart part, int column) =>
        part.Columns[column].Rows > 0 && !(isByTime && column == part.Part.Time);

    private void WriteRows(CsvWriter csv, List<Cursor> cursors, double[] row)
    {
        // Dates count from each file's first row, and here from the earliest of those.
        Cursor[] filled = [.. cursors.Where(cursor => cursor.Next())];
        double origin = filled.Select(cursor => cursor.Reader.TimeOrigin).DefaultIfEmpty().Min();
        (int Run, double Place) KeyOf(Cursor cursor) =>
            isByTime ? (cursor.Run, cursor.Time + (cursor.Reader.TimeOrigin - origin)) : (0, cursor.Rows);
        var queue = new PriorityQueue<Cursor, (int Run, double Place)>(
            filled.Select(cursor => (cursor, KeyOf(cursor)))
        );

        while (queue.TryPeek(out _, out var key))
        {
            Array.Fill(row, double.NaN);
            if (isByTime)
                row[0] = key.Place;
            while (queue.TryPeek(out Cursor? cursor, out var next) && next.Equals(key) && cursor.TryFill(row))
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
        private double runStart = double.NaN;
        private double lastTime = double.NaN;

        public LogReader Reader { get; } = part.Open();

        public long Rows { get; private set; }

        /// <summary>How often the time has gone back over most of a run.</summary>
        public int Run { get; private set; }

        public double Time => part.SecondsOf(values, Reader, settings);

        public bool Next()
        {
            while (Reader.Read(values))
            {
                Rows++;
                if (Reader.Fault is not null)
                    continue;
                if (Time < (runStart + lastTime) / 2)
                {
                    Run++;
                    runStart = Time;
                }
                runStart = double.IsNaN(runStart) ? Time : runStart;
                lastTime = Time;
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
