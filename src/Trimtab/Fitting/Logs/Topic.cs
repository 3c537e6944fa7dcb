namespace Trimtab.Fitting;

/// <summary>Columns that are always recorded together, at times of their own.</summary>
internal abstract class Topic(string name)
{
    public string Name => name;

    /// <summary>The full names of its columns. Finding them may take a pass over the log.</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>Whether this is exactly the name of a column, listed or not.</summary>
    public virtual bool Holds(string column) => Columns.Contains(column);

    /// <summary>
    /// Starts a pass of its own over the messages, and decodes only these columns. A row is their values, and then the
    /// time in seconds on the log's clock.
    /// </summary>
    public abstract LogReader Open(IReadOnlyList<string> columns);
}
