namespace Trimtab.Files.Logs;

/// <summary>Turns the messages of one topic into values and a time, in one pass.</summary>
internal sealed class McapRows(McapTopic topic, IReadOnlyList<string> columns, Int128 origin, PassWarnings warnings)
{
    private readonly RosDecoder decoder = new(topic.Name, columns, warnings);
    private readonly McapClock clock = topic.Clock;

    public McapTopic Topic => topic;

    public ReadOnlySpan<double> Values => decoder.Values;

    /// <summary>Seconds since the log's origin.</summary>
    public double Time { get; private set; }

    /// <summary>Why the last message that could not be decoded was skipped.</summary>
    public string? Fault => decoder.Fault;

    /// <summary>Reads the present message, or warns and gives false.</summary>
    public bool Read(McapMessages messages, McapChannel channel)
    {
        if (!decoder.Decode(channel, messages.Data, messages.Position))
            return false;
        if (clock.TimeOf(decoder.Stamp, messages.LogTime) is not { } nanoseconds)
        {
            warnings.Add(clock.UnsetWarning, messages.Position);
            return false;
        }
        Time = long.CreateSaturating(nanoseconds - origin) / 1e9;
        return true;
    }
}
