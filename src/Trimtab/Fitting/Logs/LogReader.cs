namespace Trimtab.Fitting;

/// <summary>One pass over the requested columns of a log.</summary>
internal abstract class LogReader : IDisposable
{
    /// <summary>Where the present row is, as a user would look for it: "line 12".</summary>
    public abstract string Place { get; }

    /// <summary>The fraction of the log read so far.</summary>
    public abstract double Progress { get; }

    /// <summary>Whether the log itself marks the present row as the first of a run.</summary>
    public bool StartsRun { get; protected set; }

    /// <summary>Why the present row is unusable as a whole, if it is.</summary>
    public string? Fault { get; protected set; }

    /// <summary>Whether times were written as dates or clock readings, and so are already in seconds.</summary>
    public virtual bool HasTimestamps => false;

    /// <summary>The time column's name, followed by its unit if a row of units gives one.</summary>
    public string TimeHeading { get; protected set; } = "";

    /// <summary>
    /// The instant from which timestamps count, once one has been read: seconds since 1970 for a date, and since
    /// midnight for a clock reading. It is 0 for times that are given as written.
    /// </summary>
    public virtual double TimeOrigin => 0;

    /// <summary>The present row's text in the column that is read as a <see cref="ColumnRole.Label"/>.</summary>
    public virtual string Label => "";

    /// <summary>What was wrong with the file without stopping the pass. It is complete once the pass is.</summary>
    public virtual IReadOnlyList<string> Warnings => [];

    /// <summary>The present row's time in seconds, if the reader keeps it apart from the columns.</summary>
    public virtual double? OwnTime => null;

    /// <summary>The rows that the reader itself has left out.</summary>
    public virtual IEnumerable<SkippedRows> Skipped => [];

    /// <summary>Reads the next row, one value a request. A cell with no number gives NaN.</summary>
    public abstract bool Read(Span<double> values);

    /// <summary>
    /// The present row's cell, if it holds text that is neither a number nor a mark for a missing one.
    /// </summary>
    public virtual string? UnreadableText(int request) => null;

    public virtual void Dispose() { }
}
