namespace Trimtab.Fitting;

/// <summary>Takes one message: a value for each of its topic's columns, or NaN where it has none.</summary>
internal delegate void MessageHandler(Topic topic, double time, ReadOnlySpan<double> values);

/// <summary>A log whose signals come in topics, each at its own times.</summary>
internal abstract class TopicLog(string name) : DataLog(name)
{
    public abstract IReadOnlyList<Topic> Topics { get; }

    /// <summary>Hands over every message of every topic in one pass, and gives the warnings of that pass.</summary>
    public abstract IReadOnlyList<string> Scan(MessageHandler onMessage);

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        [.. Topics.SelectMany(topic => topic.Columns)];

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings) =>
        throw new InvalidOperationException("A log of topics has no rows until they are aligned.");
}
