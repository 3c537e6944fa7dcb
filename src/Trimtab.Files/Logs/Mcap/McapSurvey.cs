namespace Trimtab.Files.Logs;

/// <summary>
/// What only a pass over the messages can tell: how long their sequences are, and if they have stamps.
/// </summary>
internal sealed class McapSurvey
{
    private readonly Dictionary<ushort, Dictionary<int, int>> longest = [];
    private readonly Dictionary<string, long> firstStamps = [];

    public McapSurvey(McapSource source, IEnumerable<McapChannel> channels)
    {
        Dictionary<ushort, McapChannel> surveyed = channels.Where(NeedsSurvey).ToDictionary(channel => channel.Id);
        if (surveyed.Count == 0)
            return;

        using var messages = new McapMessages(source) { Wanted = [.. surveyed.Keys] };
        List<(int Ordinal, int Length)> lengths = [];
        var decoder = new RosDecoder("", [], messages.Warnings) { Lengths = lengths };
        while (messages.Wanted.Count > 0 && messages.Next())
        {
            McapChannel channel = surveyed[messages.Channel];
            if (!decoder.Decode(channel, messages.Data, messages.Position))
                continue;
            NoteLengths(channel, lengths);
            if (decoder.Stamp is not { } stamp || stamp == 0)
                continue;
            firstStamps.TryAdd(channel.Topic, stamp);
            if (!channel.Type!.HasSequences)
                messages.Wanted.Remove(channel.Id);
        }
    }

    /// <summary>The greatest length of each sequence of a channel, by its ordinal.</summary>
    public IReadOnlyDictionary<int, int>? LongestIn(McapChannel channel) => longest.GetValueOrDefault(channel.Id);

    /// <summary>A topic's first stamp that is not zero.</summary>
    public long? FirstStampOf(string topic) => firstStamps.TryGetValue(topic, out long stamp) ? stamp : null;

    /// <summary>
    /// The same as <see cref="FirstStampOf"/> for one topic's channels, reading no further than that.
    /// </summary>
    public static long? FindFirstStamp(McapSource source, IEnumerable<McapChannel> channels)
    {
        Dictionary<ushort, McapChannel> stamped = channels.Where(HasHeader).ToDictionary(channel => channel.Id);
        if (stamped.Count == 0)
            return null;

        using var messages = new McapMessages(source) { Wanted = [.. stamped.Keys] };
        var decoder = new RosDecoder("", [], messages.Warnings);
        while (messages.Next())
        {
            if (decoder.Decode(stamped[messages.Channel], messages.Data, messages.Position) && decoder.Stamp != 0)
                return decoder.Stamp;
        }
        return null;
    }

    private static bool HasHeader(McapChannel channel) =>
        channel.Type is { } type && RosDecoder.StampOf(type) is not null;

    private static bool NeedsSurvey(McapChannel channel) =>
        channel.Type is { HasSequences: true } || HasHeader(channel);

    private void NoteLengths(McapChannel channel, List<(int Ordinal, int Length)> lengths)
    {
        if (!longest.TryGetValue(channel.Id, out Dictionary<int, int>? known))
            longest[channel.Id] = known = [];
        foreach ((int ordinal, int length) in lengths)
        {
            if (length > known.GetValueOrDefault(ordinal))
                known[ordinal] = length;
        }
    }
}
