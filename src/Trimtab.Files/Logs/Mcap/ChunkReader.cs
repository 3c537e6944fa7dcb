using K4os.Compression.LZ4.Streams;
using Trimtab.Messages;
using ZstdSharp;

namespace Trimtab.Files.Logs;

/// <summary>Expands the chunks of one pass, each into the same buffer.</summary>
internal sealed class ChunkReader(McapSource source) : IDisposable
{
    /// <summary>The limit for one chunk or record, compressed or not.</summary>
    public const int MostBytes = 256_000_000;

    // All the chunks together may expand to the allowance plus so many times the file's size.
    private const int GreatestRatio = 1000;
    private const long Allowance = 1_000_000_000;

    private const int FirstBufferBytes = 1 << 12;

    // It grows as bytes arrive, so a false size allocates nothing.
    private byte[] buffer = [];
    private int filled;
    private long expanded;
    private Decompressor? zstd;

    /// <summary>Whether a checksum has vouched for the last chunk.</summary>
    public bool IsVerified { get; private set; }

    public static TrimtabException TooLarge(string fileName) =>
        new(
            $"{fileName} has a chunk or message of more than {MostBytes / 1_000_000} MB, the limit. "
                + "If it is a real log, keep only the topics that the fit needs, with mcap filter."
        );

    /// <summary>
    /// The records in a chunk. If the file ends within it, its sizes and checksum are ignored, since a writer may fill
    /// them in last.
    /// </summary>
    /// <exception cref="InvalidDataException">The chunk is damaged.</exception>
    public ArraySegment<byte> Expand(ArraySegment<byte> content, long start, bool isCut)
    {
        var record = new RecordReader(content);
        record.Take(2 * sizeof(ulong));
        ulong size = record.UInt64();
        uint crc = record.UInt32();
        string compression = record.Name();
        ulong storedSize = record.UInt64();
        ArraySegment<byte> stored = content[^record.Rest.Length..];
        if (storedSize <= (ulong)stored.Count)
            stored = stored[..(int)storedSize];

        ArraySegment<byte> records = stored;
        bool isWhole = true;
        if (compression.Length > 0)
        {
            isWhole = Decompress(compression, stored, most: isCut ? MostBytes : (int)Math.Min(size, MostBytes));
            records = new ArraySegment<byte>(buffer, 0, filled);
        }
        if (records.Count > MostBytes)
            throw TooLarge(source.File.Name);
        IsVerified = !isCut && crc != 0;
        if (!isCut && !(isWhole && (ulong)records.Count == size))
            throw new InvalidDataException("a chunk is damaged");
        if (IsVerified && source.ChecksumOfChunk(start, records) != crc)
            throw new InvalidDataException("a chunk fails its checksum");
        return records;
    }

    public void Dispose() => zstd?.Dispose();

    // Decodes as much as it can, but stops once that is more than the most. Says whether that was all.
    private bool Decompress(string compression, ArraySegment<byte> stored, int most)
    {
        using var input = new MemoryStream(stored.Array!, stored.Offset, stored.Count, writable: false);
        using Stream output = compression switch
        {
            "zstd" => new DecompressionStream(input, zstd ??= new Decompressor()),
            "lz4" => LZ4Stream.Decode(input, interactive: true),
            _ => throw new TrimtabException(
                $"{source.File.Name} is compressed with {Spelling.Quote(compression)}, and only zstd and lz4 are read. "
                    + "Save it again with one of those, or with no compression."
            ),
        };
        bool isWhole = Fill(output, most);
        if (!isWhole)
        {
            // The decompressor was left within a frame.
            zstd?.Dispose();
            zstd = null;
        }
        CountExpansion();
        return isWhole;
    }

    private static bool IsDecodingError(Exception error) =>
        error
            is ZstdException
                or IOException
                or InvalidDataException
                or InvalidOperationException
                or NotImplementedException
                or ArgumentException;

    private bool Fill(Stream output, int most)
    {
        filled = 0;
        try
        {
            while (filled <= most)
            {
                if (filled == buffer.Length)
                    Array.Resize(ref buffer, Math.Clamp(2 * filled, FirstBufferBytes, MostBytes + 1));
                int count = output.Read(buffer.AsSpan(filled));
                if (count == 0)
                    return true;
                filled += count;
            }
            return false;
        }
        catch (Exception error) when (IsDecodingError(error))
        {
            return false;
        }
    }

    private void CountExpansion()
    {
        long limit = Allowance + GreatestRatio * source.File.Length;
        expanded += filled;
        if (expanded > limit)
        {
            throw new TrimtabException(
                $"{source.File.Name} would expand to more than {limit / 1_000_000} MB, the limit for a file of its "
                    + "size. If it is a real log, expand it with mcap decompress."
            );
        }
    }
}
