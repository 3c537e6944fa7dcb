using System.Buffers.Binary;

namespace Trimtab.Files.Logs;

/// <summary>
/// One pass over the messages of an MCAP file, in chunks or not, in the order in which they are stored.
/// </summary>
internal sealed class McapMessages : IDisposable
{
    // A message starts with its channel, a sequence number, the log time and the time of publication.
    private const int LogTimeOffset = 6;
    private const int DataOffset = 22;

    private const int ReadAhead = 1 << 16;

    private const string CutWarning = "it is cut short, as by a crash. The messages before the cut are read.";
    private const string Remedy = "Copy the log again if you can.";

    private readonly McapSource source;
    private readonly ByteWindow window;
    private readonly ChunkReader chunks;
    private long next = McapFile.MagicLength;
    private bool hasEnded;

    // The records left in the present chunk.
    private ArraySegment<byte> chunk = ArraySegment<byte>.Empty;
    private ArraySegment<byte> message;

    // Whether a message has been read that only the checksum of the whole data section can vouch for.
    private bool needsDataChecksum;

    public McapMessages(McapSource source, PassWarnings? warnings = null)
    {
        this.source = source;
        Warnings = warnings ?? new PassWarnings(source.File.Name);
        if (source.Summary.IsDamaged)
            Warnings.Add("its summary is damaged, and is not used.");
        chunks = new ChunkReader(source);
        window = source.File.Open(ReadAhead);
    }

    /// <summary>The channels whose messages are wanted, or null for all.</summary>
    public HashSet<ushort>? Wanted { get; init; }

    /// <summary>If set, takes the schemas and channels that are passed.</summary>
    public McapDefinitions? Definitions { get; init; }

    public PassWarnings Warnings { get; }

    /// <summary>Where the present message, or its chunk, starts in the file.</summary>
    public long Position { get; private set; }

    public ushort Channel => BinaryPrimitives.ReadUInt16LittleEndian(message);

    /// <summary>When the message was recorded, in nanoseconds.</summary>
    public ulong LogTime => BinaryPrimitives.ReadUInt64LittleEndian(message.AsSpan(LogTimeOffset));

    public ReadOnlySpan<byte> Data => message.AsSpan(DataOffset);

    public bool Next()
    {
        while (chunk.Count > 0 || !hasEnded)
        {
            try
            {
                if (chunk.Count > 0 ? ReadInChunk() : ReadInFile())
                    return true;
            }
            catch (InvalidDataException error)
            {
                if (!hasEnded)
                    Warnings.Add($"{error.Message}, and is skipped. {Remedy}", Position);
            }
        }
        return false;
    }

    public void Dispose()
    {
        window.Dispose();
        chunks.Dispose();
    }

    // This and the next two each take one record, and say whether it is a wanted message.
    private bool ReadInChunk()
    {
        (Opcode opcode, ulong length) = RecordReader.Header(chunk);
        if (opcode == Opcode.Invalid || length > (ulong)(chunk.Count - RecordReader.HeaderLength))
        {
            chunk = ArraySegment<byte>.Empty;
            throw new InvalidDataException("the end of a chunk is damaged");
        }
        ArraySegment<byte> content = chunk.Slice(RecordReader.HeaderLength, (int)length);
        chunk = chunk[(RecordReader.HeaderLength + content.Count)..];
        return Take(opcode, content);
    }

    private bool ReadInFile()
    {
        ReadOnlySpan<byte> head = window.At(next, RecordReader.HeaderLength + sizeof(uint));
        (Opcode opcode, ulong length) = RecordReader.Header(head);
        long start = next + RecordReader.HeaderLength;
        bool fits = opcode != Opcode.Invalid && length <= (ulong)(source.File.Length - start);
        if (!fits || source.Summary.Contradicts(opcode, next, start + (long)length))
        {
            Recover(opcode);
            return false;
        }

        Position = next;
        next = start + (long)length;
        ReadOnlySpan<byte> first = head.Slice(RecordReader.HeaderLength, (int)Math.Min(length, sizeof(uint)));
        switch (opcode)
        {
            case Opcode.Message when first.Length < sizeof(ushort) || IsWanted(first):
                needsDataChecksum = true;
                return Take(opcode, Content(start, next));
            case Opcode.Schema or Opcode.Channel when Definitions is not null:
                return Take(opcode, Content(start, next));
            case Opcode.Chunk when Wanted is null || !source.Summary.Lacks(Position, Wanted):
                chunk = chunks.Expand(Content(start, next), Position, isCut: false);
                needsDataChecksum |= !chunks.IsVerified;
                break;
            case Opcode.DataEnd:
                End(crc: new RecordReader(first).UInt32());
                break;
            case Opcode.Footer:
                End(crc: 0);
                break;
        }
        return false;
    }

    private bool Take(Opcode opcode, ArraySegment<byte> content)
    {
        if (opcode == Opcode.Schema)
            Definitions?.AddSchema(content);
        else if (opcode == Opcode.Channel)
            Definitions?.AddChannel(content);
        if (opcode != Opcode.Message)
            return false;
        if (content.Count < DataOffset)
            throw new InvalidDataException("a message is shorter than its header");
        message = content;
        return IsWanted(content);
    }

    private bool IsWanted(ReadOnlySpan<byte> content) =>
        Wanted is null || Wanted.Contains(BinaryPrimitives.ReadUInt16LittleEndian(content));

    private ArraySegment<byte> Content(long start, long end) =>
        end - start <= ChunkReader.MostBytes
            ? window.At(start, (int)(end - start))
            : throw ChunkReader.TooLarge(source.File.Name);

    // The next record is no record, is longer than the file, or is not what the index says.
    private void Recover(Opcode opcode)
    {
        Position = next;
        if (source.Summary.ChunkAfter(next) is { } start)
        {
            Warnings.Add($"a damaged part is skipped. {Remedy}", Position);
            next = start;
            return;
        }

        hasEnded = true;
        if (source.Summary.HasFooter)
        {
            Warnings.Add($"a record is damaged, and nothing after it can be read. {Remedy}", Position);
            return;
        }
        Warnings.Add(CutWarning);
        if (opcode == Opcode.Chunk)
            chunk = chunks.Expand(Content(next + RecordReader.HeaderLength, source.File.Length), next, isCut: true);
    }

    private void End(uint crc)
    {
        hasEnded = true;
        if (!source.Summary.HasFooter)
            Warnings.Add(CutWarning);
        if (source.Summary.ChunkAfter(Position) is not null)
            Warnings.Add($"its data ends before its last chunk. {Remedy}", Position);
        if (crc != 0 && needsDataChecksum && source.ChecksumOfData(Position) != crc)
            Warnings.Add($"its data fails its checksum, so some values may be wrong. {Remedy}");
    }
}
