using System.Collections.Concurrent;

namespace Trimtab.Files.Logs;

/// <summary>What the passes over an MCAP file share: its summary, and the checksums that have been verified.</summary>
internal sealed class McapSource(MessageFile file)
{
    // Remembering a smaller chunk would save little time, and could take much memory.
    private const int LeastRememberedBytes = 1 << 16;

    private readonly ConcurrentDictionary<long, uint> chunkChecksums = new();
    private readonly ConcurrentDictionary<long, uint> dataChecksums = new();

    public MessageFile File => file;

    public McapSummary Summary { get; } = McapSummary.Read(file);

    public uint ChecksumOfChunk(long start, ReadOnlySpan<byte> records)
    {
        if (chunkChecksums.TryGetValue(start, out uint crc))
            return crc;
        crc = Crc32.Of(records);
        if (records.Length >= LeastRememberedBytes)
            chunkChecksums[start] = crc;
        return crc;
    }

    /// <summary>The checksum of the file up to a position.</summary>
    public uint ChecksumOfData(long end) => dataChecksums.GetOrAdd(end, ComputeChecksum);

    private uint ComputeChecksum(long end)
    {
        using ByteWindow window = file.Open(readAhead: 0);
        return Crc32.Of(window, 0, end);
    }
}
