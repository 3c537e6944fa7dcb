namespace Trimtab.Files.Logs;

/// <summary>What the end of an MCAP file says of the rest. A file can be read without any of it.</summary>
internal sealed class McapSummary
{
    // The footer is a record of two offsets and a checksum. The magic bytes follow it.
    private const int FooterContent = 20;
    private const int TailLength = RecordReader.HeaderLength + FooterContent + McapFile.MagicLength;

    // These bound the memory. Chunks beyond them are opened to see what they hold.
    private const int MostIndexedChunks = 500_000;
    private const int MostIndexedChannels = 16_000_000;

    private const int ReadAhead = 1 << 16;

    // Where each indexed chunk starts, in order, and the channels in it. No channels means that they are not known.
    private readonly List<long> chunkStarts = [];
    private readonly List<ushort[]> chunkChannels = [];
    private int indexedChannels;

    private McapSummary() { }

    /// <summary>Whether the file ends as a finished one does.</summary>
    public bool HasFooter { get; private init; }

    public bool IsDamaged { get; private init; }

    /// <summary>The channels that have messages, or null if it takes a pass to know them.</summary>
    public McapChannel[]? Channels { get; private set; }

    public static McapSummary Read(MessageFile file)
    {
        long footerStart = file.Length - TailLength;
        if (footerStart < McapFile.MagicLength)
            return new McapSummary();
        using ByteWindow window = file.Open(ReadAhead);
        ReadOnlySpan<byte> tail = window.At(footerStart, TailLength);
        if (RecordReader.Header(tail) != (Opcode.Footer, FooterContent) || !tail.EndsWith(McapFile.Magic))
            return new McapSummary();

        var footer = new RecordReader(tail[RecordReader.HeaderLength..]);
        ulong start = footer.UInt64();
        footer.Take(sizeof(ulong));
        uint crc = footer.UInt32();
        var summary = new McapSummary { HasFooter = true };
        if (start == 0)
            return summary;

        long crcStart = file.Length - McapFile.MagicLength - sizeof(uint);
        bool isSound = start <= (ulong)footerStart && (crc == 0 || crc == Crc32.Of(window, (long)start, crcStart));
        if (isSound && summary.ReadRecords(window, (long)start, footerStart, new McapDefinitions(file.Name)))
            return summary;
        return new McapSummary { HasFooter = true, IsDamaged = true };
    }

    /// <summary>Whether the index shows that a chunk has none of these channels.</summary>
    public bool Lacks(long chunkStart, HashSet<ushort> channels)
    {
        int place = chunkStarts.BinarySearch(chunkStart);
        return place >= 0 && chunkChannels[place].Length > 0 && !chunkChannels[place].Any(channels.Contains);
    }

    /// <summary>Whether the index has a chunk within this record, or in its place if it is not one.</summary>
    public bool Contradicts(Opcode opcode, long start, long end) =>
        ChunkAfter(opcode == Opcode.Chunk ? start : start - 1) < end;

    /// <summary>Where the first indexed chunk after a position starts.</summary>
    public long? ChunkAfter(long position)
    {
        int place = chunkStarts.BinarySearch(position);
        place = place >= 0 ? place + 1 : ~place;
        return place < chunkStarts.Count ? chunkStarts[place] : null;
    }

    private bool ReadRecords(ByteWindow window, long start, long end, McapDefinitions definitions)
    {
        List<ushort>? used = null;
        try
        {
            for (long position = start; position < end; )
            {
                (Opcode opcode, ulong length) = RecordReader.Header(window.At(position, RecordReader.HeaderLength));
                position += RecordReader.HeaderLength;
                if (opcode == Opcode.Invalid || length > ChunkReader.MostBytes || (long)length > end - position)
                    return false;
                ReadOnlySpan<byte> content = window.At(position, (int)length);
                position += content.Length;

                if (opcode == Opcode.Schema)
                    definitions.AddSchema(content);
                else if (opcode == Opcode.Channel)
                    definitions.AddChannel(content);
                else if (opcode == Opcode.ChunkIndex)
                    AddChunk(content, start);
                else if (opcode == Opcode.Statistics)
                    used = UsedChannels(content);
            }
        }
        catch (InvalidDataException)
        {
            return false;
        }
        if (used is not null && used.All(definitions.Defines))
            Channels = definitions.Channels(used.Distinct());
        return true;
    }

    private void AddChunk(ReadOnlySpan<byte> content, long dataEnd)
    {
        // Two times, the chunk's start and its length, and a map from channel to the offset of its message index.
        var record = new RecordReader(content);
        record.Take(2 * sizeof(ulong));
        ulong start = record.UInt64();
        record.Take(sizeof(ulong));
        var map = new RecordReader(record.Bytes());
        if (start >= (ulong)dataEnd)
            throw new InvalidDataException("a chunk lies outside the data");

        bool isInOrder = chunkStarts.Count == 0 || (long)start > chunkStarts[^1];
        if (!isInOrder || chunkStarts.Count == MostIndexedChunks || indexedChannels > MostIndexedChannels)
            return;
        var channels = new ushort[map.Rest.Length / (sizeof(ushort) + sizeof(ulong))];
        for (int i = 0; i < channels.Length; i++)
        {
            channels[i] = map.UInt16();
            map.Take(sizeof(ulong));
        }
        chunkStarts.Add((long)start);
        chunkChannels.Add(channels);
        indexedChannels += channels.Length;
    }

    // Null unless the counts of the channels account for every message.
    private static List<ushort>? UsedChannels(ReadOnlySpan<byte> content)
    {
        // The count of messages, five other counts and two times, and a map from channel to its count of messages.
        var record = new RecordReader(content);
        ulong total = record.UInt64();
        record.Take(sizeof(ushort) + 4 * sizeof(uint) + 2 * sizeof(ulong));
        var map = new RecordReader(record.Bytes());

        List<ushort> used = [];
        ulong sum = 0;
        while (!map.Rest.IsEmpty)
        {
            ushort channel = map.UInt16();
            ulong count = map.UInt64();
            sum += count;
            if (count > 0)
                used.Add(channel);
        }
        return sum == total && total > 0 ? used : null;
    }
}
