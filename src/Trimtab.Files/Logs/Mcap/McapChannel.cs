using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>The definition of a type of message. It is parsed when it is first needed.</summary>
internal sealed class McapSchema(string name, string encoding, string text)
{
    private readonly Lazy<(MessageType? Type, string? Fault)> parsed = new(() => Parse(name, encoding, text));

    public MessageType? Type => parsed.Value.Type;

    /// <summary>Why there is no type.</summary>
    public string? Fault => parsed.Value.Fault;

    private static (MessageType?, string?) Parse(string name, string encoding, string text)
    {
        try
        {
            // A recorder that cannot find a definition writes none, which would pass for an empty message.
            if (encoding is "" or "unknown")
                return (null, $"the file does not define its type, {Spelling.Quote(name)}");
            return encoding switch
            {
                "ros2msg" => (RosMsg.Parse(name, text), null),
                "ros2idl" => (RosIdl.Parse(name, text), null),
                _ => (null, $"its type is defined in {Spelling.Quote(encoding)}, not in ros2msg or ros2idl"),
            };
        }
        catch (InvalidDataException error)
        {
            return (null, $"the definition of {Spelling.Quote(name)} cannot be used: {error.Message}");
        }
    }
}

/// <summary>A stream of messages of one type. Several channels may share a topic.</summary>
internal sealed class McapChannel(ushort id, string topic, string encoding, McapSchema? schema)
{
    public const string ExportRemedy = "Export the topic as CSV, for example with PlotJuggler or Foxglove.";

    private string? refusal;

    public ushort Id => id;

    public string Topic => topic;

    /// <summary>The type of its messages, or null if they cannot be read.</summary>
    public MessageType? Type => encoding == "cdr" ? schema?.Type : null;

    /// <summary>If there is no type, the reason and the remedy.</summary>
    public string Refusal => refusal ??= $"the topic {Spelling.Quote(topic)} cannot be read, because {Reason()}";

    private string Reason() =>
        encoding switch
        {
            "cdr" => $"{schema?.Fault ?? "the file does not define its type"}. "
                + "Record it again with its package sourced, or export it as CSV.",
            "ros1" => "its encoding is ros1, and only ROS 2's cdr is read. "
                + "Convert the original bag to ROS 2 with rosbags-convert, or export the topic as CSV.",
            _ => $"its encoding is {Spelling.Quote(encoding)}, and only ROS 2's cdr is read. {ExportRemedy}",
        };
}
