using System.Buffers.Binary;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>One instance of a format. A pass has one such object for each topic.</summary>
internal sealed class ULogSubscription(string topic, ULogLayout layout)
{
    public string Topic => topic;

    public ULogLayout Layout => layout;
}

/// <summary>Which topic each id stands for, at the present place in a pass.</summary>
internal sealed class ULogSubscriptions(ULogFormats formats, PassWarnings warnings)
{
    private const int MostTopics = 65_536;

    private readonly Dictionary<string, ULogSubscription> byTopic = [];
    private readonly HashSet<int> unreadable = [];
    private ULogSubscription?[] byId = [];

    public ULogSubscription? this[int id] => id < byId.Length ? byId[id] : null;

    /// <summary>Whether the id stands for a format that cannot be read, of which a warning has told.</summary>
    public bool IsUnreadable(int id) => unreadable.Contains(id);

    /// <summary>Takes an 'A' message: the instance, the id, and the name of the format.</summary>
    public void Add(ReadOnlySpan<byte> message)
    {
        int id = BinaryPrimitives.ReadUInt16LittleEndian(message[1..]);
        string format = MessageFile.Line(message[3..]);
        string topic = TopicName(format, instance: message[0]);
        Remove(id);

        string? fault = $"the log has more than {MostTopics} topics";
        if (byTopic.Count == MostTopics || formats.LayoutOf(format, out fault) is not { } layout)
        {
            if (unreadable.Add(id))
                warnings.Add($"the topic {Spelling.Quote(topic)} is left out, because {fault}.");
            return;
        }
        unreadable.Remove(id);
        if (!byTopic.TryGetValue(topic, out ULogSubscription? subscription))
            byTopic[topic] = subscription = new ULogSubscription(topic, layout);
        if (id >= byId.Length)
            Array.Resize(ref byId, 2 * id + 1);
        byId[id] = subscription;
    }

    public void Remove(int id)
    {
        if (id < byId.Length)
            byId[id] = null;
    }

    // The second instance of "a" is "a_1", or "a__1" if another format has that name.
    private string TopicName(string format, int instance)
    {
        if (instance == 0)
            return format;
        string stem = $"{format}_";
        while (formats.Defines($"{stem}{instance}"))
            stem += "_";
        return $"{stem}{instance}";
    }
}
