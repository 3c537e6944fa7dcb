using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>
/// A PX4 ULog file, as "ULog File Format" in the PX4 guide specifies it. No file is held open between passes.
/// </summary>
internal sealed class ULogFile : TopicLog
{
    private readonly MessageFile file;
    private readonly ULogHeader header;
    private readonly Lazy<Dictionary<string, ULogTopic>> topics;
    private readonly Lazy<Topic[]> topicList;

    private ULogFile(LogBytes bytes)
        : base(bytes.Name)
    {
        file = new MessageFile(bytes);
        header = ULogHeader.Read(file);
        topics = new(FindTopics);
        topicList = new(() => [.. topics.Value.Values.OrderBy(topic => topic.Name, StringComparer.Ordinal)]);
    }

    /// <summary>The topics that have messages. The format has no index, so finding them takes one pass.</summary>
    public override IReadOnlyList<Topic> Topics => topicList.Value;

    internal override string Format => "ulog";

    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("ULog\u0001\u00125"u8);

    public static ULogFile Read(LogBytes bytes) => new(bytes);

    public override IReadOnlyList<string> Scan(MessageHandler onMessage)
    {
        using var messages = new ULogMessages(file, header);
        Dictionary<string, (ULogTopic Topic, ULogDecoder Decoder)> decoders = [];
        var values = new double[ColumnList.MostColumns];
        while (messages.Next() is { } subscription)
        {
            if (!decoders.TryGetValue(subscription.Topic, out (ULogTopic Topic, ULogDecoder Decoder) known))
            {
                if (!topics.Value.TryGetValue(subscription.Topic, out ULogTopic? topic))
                    continue;
                known = (topic, new ULogDecoder(subscription, topic.Columns));
                decoders.Add(topic.Name, known);
                if (topic.ListingWarning is { } warning)
                    messages.Warnings.Add(warning);
            }
            Span<double> row = values.AsSpan(0, known.Topic.Columns.Count);
            double time = known.Decoder.Decode(messages.Data, row);
            onMessage(known.Topic, time, row);
        }
        return messages.Warnings.ToList();
    }

    private Dictionary<string, ULogTopic> FindTopics()
    {
        using var messages = new ULogMessages(file, header);
        Dictionary<string, ULogTopic> found = [];
        while (messages.Next() is { } subscription)
        {
            if (!found.ContainsKey(subscription.Topic))
                found.Add(subscription.Topic, new ULogTopic(file, header, subscription));
        }
        if (found.Count > 0)
            return found;
        List<string> warnings = messages.Warnings.ToList();
        throw new TrimtabException(
            $"{Name} is a ULog file with no data that can be read. Check that logging had started, and copy it again."
                + (warnings.Count > 0 ? $" {warnings[0]}" : "")
        );
    }
}
