using System.Text;
using Trimtab.Files.Logs;
using ZstdSharp;

namespace Trimtab.Benchmarks;

/// <summary>Writes ROS 2 messages in zstd chunks, with checksums, indexes and a summary.</summary>
internal sealed class McapWriter : IDisposable
{
    private const int ChunkBytes = 768 * 1024;
    private const Opcode Header = (Opcode)1;
    private const Opcode MessageIndex = (Opcode)7;

    private readonly FileStream file;
    private readonly Compressor compressor = new(level: 1);
    private readonly MemoryStream chunk = new();
    private readonly BinaryWriter chunkWriter;
    private readonly List<byte> definitions = [];
    private readonly List<byte> chunkIndexes = [];

    // For each channel: the times and offsets of its messages in the present chunk, and its count in the file.
    private readonly List<(long Time, long Offset)>[] indexes;
    private readonly long[] counts;
    private int chunkCount;
    private long firstTime = long.MaxValue;
    private long lastTime;

    /// <summary>A topic's place in the list is its channel.</summary>
    public McapWriter(string path, (string Name, string Type, string Definition)[] topics)
    {
        file = File.Create(path);
        chunkWriter = new BinaryWriter(chunk);
        indexes = [.. topics.Select(_ => new List<(long, long)>())];
        counts = new long[topics.Length];
        foreach ((int id, var topic) in topics.Index())
            definitions.AddRange(
                Record(Opcode.Schema, U16(id + 1), Text(topic.Type), Text("ros2msg"), Text(topic.Definition))
            );
        foreach ((int id, var topic) in topics.Index())
            definitions.AddRange(Record(Opcode.Channel, U16(id), U16(id + 1), Text(topic.Name), Text("cdr"), U32(0)));
        file.Write(McapFile.Magic);
        file.Write(Record(Header, Text(""), Text("Trimtab.Benchmarks")));
        chunk.Write([.. definitions]);
    }

    public long Length => file.Position;

    public void Add(ushort channel, long time, ReadOnlySpan<byte> data)
    {
        if (chunk.Length >= ChunkBytes)
            WriteChunk();
        indexes[channel].Add((time, chunk.Length));
        chunkWriter.Write((byte)Opcode.Message);
        chunkWriter.Write((long)(sizeof(ushort) + sizeof(uint) + 2 * sizeof(long) + data.Length));
        chunkWriter.Write(channel);
        chunkWriter.Write((uint)counts[channel]++);
        chunkWriter.Write(time);
        chunkWriter.Write(time);
        chunkWriter.Write(data);
    }

    public void Finish()
    {
        WriteChunk();
        file.Write(Record(Opcode.DataEnd, U32(0)));
        long summaryStart = file.Position;
        file.Write([.. definitions, .. chunkIndexes]);
        byte[] totals = [.. U64(counts.Sum()), .. U16(counts.Length), .. U32(counts.Length), .. U32(0), .. U32(0)];
        byte[] byChannel = [.. counts.SelectMany((count, id) => U16(id).Concat(U64(count)))];
        file.Write(
            Record(Opcode.Statistics, totals, U32(chunkCount), U64(firstTime), U64(lastTime), Counted(byChannel))
        );
        file.Write(Record(Opcode.Footer, U64(summaryStart), U64(0), U32(0)));
        file.Write(McapFile.Magic);
    }

    public void Dispose()
    {
        file.Dispose();
        compressor.Dispose();
        chunkWriter.Dispose();
        chunk.Dispose();
    }

    private void WriteChunk()
    {
        long earliest = indexes.SelectMany(index => index).Min(entry => entry.Time);
        long latest = indexes.SelectMany(index => index).Max(entry => entry.Time);
        firstTime = Math.Min(firstTime, earliest);
        lastTime = Math.Max(lastTime, latest);
        byte[] times = [.. U64(earliest), .. U64(latest)];

        byte[] records = chunk.ToArray();
        byte[] stored = compressor.Wrap(records).ToArray();
        byte[] crc = U32(Crc32.Of(records));
        long start = file.Position;
        file.Write(Record(Opcode.Chunk, times, U64(records.Length), crc, Text("zstd"), U64(stored.Length), stored));
        long end = file.Position;

        byte[] offsets = WriteMessageIndexes();
        byte[] place = [.. U64(start), .. U64(end - start), .. Counted(offsets), .. U64(file.Position - end)];
        chunkIndexes.AddRange(
            Record(Opcode.ChunkIndex, times, place, Text("zstd"), U64(stored.Length), U64(records.Length))
        );
        chunkCount++;
        chunk.SetLength(0);
    }

    // Gives the map from each channel to the offset of its index.
    private byte[] WriteMessageIndexes()
    {
        List<byte> offsets = [];
        foreach ((int id, List<(long Time, long Offset)> index) in indexes.Index().Where(pair => pair.Item.Count > 0))
        {
            offsets.AddRange([.. U16(id), .. U64(file.Position)]);
            byte[] entries = [.. index.SelectMany(entry => (byte[])[.. U64(entry.Time), .. U64(entry.Offset)])];
            file.Write(Record(MessageIndex, U16(id), Counted(entries)));
            index.Clear();
        }
        return [.. offsets];
    }

    private static byte[] Record(Opcode opcode, params byte[][] fields) =>
        [(byte)opcode, .. U64(fields.Sum(field => field.Length)), .. fields.SelectMany(field => field).ToArray()];

    private static byte[] Text(string text) => Counted(Encoding.UTF8.GetBytes(text));

    private static byte[] Counted(byte[] bytes) => [.. U32(bytes.Length), .. bytes];

    private static byte[] U16(int value) => BitConverter.GetBytes((ushort)value);

    private static byte[] U32(long value) => BitConverter.GetBytes((uint)value);

    private static byte[] U64(long value) => BitConverter.GetBytes(value);
}
