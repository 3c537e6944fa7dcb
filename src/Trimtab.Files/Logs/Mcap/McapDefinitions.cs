namespace Trimtab.Files.Logs;

/// <summary>Collects schemas and channels from their records. Of several with one id, the first counts.</summary>
internal sealed class McapDefinitions(string fileName)
{
    private const int MostSchemaBytes = 32_000_000;

    private readonly Dictionary<ushort, McapSchema> schemas = [];
    private readonly Dictionary<ushort, (ushort Schema, string Topic, string Encoding)> channels = [];
    private long schemaBytes;

    public void AddSchema(ReadOnlySpan<byte> content)
    {
        var record = new RecordReader(content);
        ushort id = record.UInt16();
        if (id == 0 || schemas.ContainsKey(id))
            return;
        string name = record.Name();
        string encoding = record.Name();
        ReadOnlySpan<byte> text = encoding is "ros2msg" or "ros2idl" ? record.Bytes() : [];
        schemaBytes += text.Length;
        if (schemaBytes > MostSchemaBytes)
        {
            throw new TrimtabException(
                $"{fileName} has more than {MostSchemaBytes / 1_000_000} MB of message definitions, the limit. "
                    + "Keep only the topics that the fit needs, with mcap filter."
            );
        }
        schemas.Add(id, new McapSchema(name, encoding, MessageFile.Text(text)));
    }

    public void AddChannel(ReadOnlySpan<byte> content)
    {
        var record = new RecordReader(content);
        ushort id = record.UInt16();
        if (channels.ContainsKey(id))
            return;
        ushort schema = record.UInt16();
        string topic = record.Name();
        string encoding = record.Name();
        channels.Add(id, (schema, topic, encoding));
    }

    /// <summary>Whether the channel is known, and so is its schema if it has one.</summary>
    public bool Defines(ushort id) =>
        channels.TryGetValue(id, out var channel) && (channel.Schema == 0 || schemas.ContainsKey(channel.Schema));

    /// <summary>Those of these channels that are known.</summary>
    public McapChannel[] Channels(IEnumerable<ushort> ids) =>
        [.. ids.Where(channels.ContainsKey).Order().Select(Build)];

    private McapChannel Build(ushort id)
    {
        (ushort schema, string topic, string encoding) = channels[id];
        return new McapChannel(id, topic, encoding, schemas.GetValueOrDefault(schema));
    }
}
