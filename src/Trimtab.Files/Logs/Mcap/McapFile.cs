using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>
/// An MCAP file of ROS 2 messages, as the MCAP format specification has it. No file is held open between passes.
/// </summary>
internal sealed class McapFile : TopicLog
{
    public const int MagicLength = 8;

    private readonly Lazy<Dictionary<ushort, McapChannel>> channels;
    private readonly Lazy<McapTopic[]> topics;
    private readonly Lazy<McapSurvey> survey;
    private readonly Lazy<Int128> origin;

    private McapFile(LogBytes bytes)
        : base(bytes.Name)
    {
        Source = new McapSource(new MessageFile(bytes));
        channels = new(() => (Source.Summary.Channels ?? FindChannels()).ToDictionary(channel => channel.Id));
        topics = new(GroupChannels);
        survey = new(() => new McapSurvey(Source, channels.Value.Values));
        origin = new(FindOrigin);
    }

    /// <summary>The bytes at both ends of a file. The 0 is the major version.</summary>
    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'M', (byte)'C', (byte)'A', (byte)'P', (byte)'0', 13, 10];

    /// <summary>The topics that have messages. Finding them takes a pass only if the summary does not tell.</summary>
    public override IReadOnlyList<Topic> Topics => topics.Value;

    public McapSource Source { get; }

    public McapSurvey Survey => survey.Value;

    /// <summary>The time of the file's first message in nanoseconds, from which all times count.</summary>
    public Int128 Origin => origin.Value;

    internal override string Format => "mcap";

    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith(Magic[..5]);

    public static McapFile Read(LogBytes bytes)
    {
        if (!Magic.SequenceEqual(bytes.Head(MagicLength)))
        {
            throw new TrimtabException(
                $"{bytes.Name} does not start as an MCAP file of version 0 does. "
                    + "Copy it again as binary data or, if it is of a later version, export it as CSV."
            );
        }
        return new McapFile(bytes);
    }

    public override IReadOnlyList<string> Scan(MessageHandler onMessage)
    {
        // One survey serves the clocks of all topics, which would otherwise each search for a stamp.
        _ = Survey;
        var warnings = new PassWarnings(Name);
        Dictionary<string, McapRows> rowsByTopic = [];
        foreach (McapTopic topic in topics.Value)
        {
            rowsByTopic.Add(topic.Name, new McapRows(topic, topic.Columns, Origin, warnings));
            if (topic.ListingWarning is { } warning)
                warnings.Add(warning);
        }

        using var messages = new McapMessages(Source, warnings);
        while (messages.Next())
        {
            if (!channels.Value.TryGetValue(messages.Channel, out McapChannel? channel))
            {
                warnings.Add("a message on a channel that the file does not define is skipped.", messages.Position);
                continue;
            }
            McapRows rows = rowsByTopic[channel.Topic];
            if (rows.Read(messages, channel))
                onMessage(rows.Topic, rows.Time, rows.Values);
        }
        return warnings.ToList();
    }

    /// <summary>The first stamp that is not zero on the channels of one topic.</summary>
    public long? FirstStampOf(McapChannel[] ofTopic) =>
        survey.IsValueCreated ? Survey.FirstStampOf(ofTopic[0].Topic) : McapSurvey.FindFirstStamp(Source, ofTopic);

    private McapChannel[] FindChannels()
    {
        var definitions = new McapDefinitions(Name);
        using var messages = new McapMessages(Source) { Definitions = definitions };
        HashSet<ushort> used = [];
        while (messages.Next())
            used.Add(messages.Channel);
        McapChannel[] found = definitions.Channels(used);
        if (found.Length > 0)
            return found;
        List<string> warnings = messages.Warnings.ToList();
        throw new TrimtabException(
            $"{Name} is an MCAP file with no message that can be read. Check that its topics were being published."
                + (warnings.Count > 0 ? $" {warnings[0]}" : "")
        );
    }

    private McapTopic[] GroupChannels() =>
        [
            .. channels
                .Value.Values.GroupBy(channel => channel.Topic)
                .OrderBy(group => group.Key, StringComparer.Ordinal)
                .Select(group => new McapTopic(this, [.. group])),
        ];

    private Int128 FindOrigin()
    {
        using var messages = new McapMessages(Source) { Wanted = [.. channels.Value.Keys] };
        if (!messages.Next())
            return 0;
        McapChannel channel = channels.Value[messages.Channel];
        var decoder = new RosDecoder(channel.Topic, [], messages.Warnings);
        if (!decoder.Decode(channel, messages.Data, messages.Position))
            return messages.LogTime;
        McapClock clock = topics.Value.First(topic => topic.Name == channel.Topic).Clock;
        return clock.TimeOf(decoder.Stamp, messages.LogTime) ?? messages.LogTime;
    }
}
