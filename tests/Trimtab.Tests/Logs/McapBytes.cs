using System.Text;
using Trimtab.Files.Logs;

namespace Trimtab.Tests.Logs;

/// <summary>Builds and takes apart MCAP files, for the cases that a sound writer does not produce.</summary>
internal static class McapBytes
{
    public const byte ChunkOpcode = 6;
    private const int RecordHeader = 9;

    private static readonly byte[] Magic = [0x89, .. "MCAP0\r\n"u8];

    public static McapFile Read(byte[] content) => McapFile.Read(LogBytes.FromMemory("log", content));

    /// <summary>A finished file with no summary and no checksums.</summary>
    public static byte[] Finished(byte[] records) =>
        [.. Unfinished(records), .. Record(15, new byte[4]), .. Record(2, new byte[20]), .. Magic];

    public static byte[] Unfinished(byte[] records) => [.. Magic, .. Record(1, new byte[8]), .. records];

    /// <summary>A schema for the type p/msg/T, and a channel for it on the topic /t.</summary>
    public static byte[] Define(byte[] definition, string language = "ros2msg", string encoding = "cdr") =>
        [
            .. Record(3, [1, 0, .. Text("p/msg/T"), .. Text(language), .. Counted(definition)]),
            .. Record(4, [1, 0, 1, 0, .. Text("/t"), .. Text(encoding), 0, 0, 0, 0]),
        ];

    public static byte[] Define(string definition, string language = "ros2msg", string encoding = "cdr") =>
        Define(Encoding.UTF8.GetBytes(definition), language, encoding);

    /// <summary>A message on /t, by default in little-endian CDR.</summary>
    public static byte[] Message(byte[] fields, long logTime = 0, byte kind = 1) =>
        Record(5, [1, 0, 0, 0, 0, 0, .. BitConverter.GetBytes(logTime), .. new byte[8], 0, kind, 0, 0, .. fields]);

    /// <summary>Messages whose one field counts up from 0.</summary>
    public static byte[] Ramp(int count) =>
        [.. Enumerable.Range(0, count).SelectMany(k => Message(BitConverter.GetBytes(k), k))];

    public static byte[] Chunk(string compression, long size, byte[] stored) =>
        Record(
            ChunkOpcode,
            [
                .. new byte[16],
                .. BitConverter.GetBytes(size),
                .. new byte[4],
                .. Text(compression),
                .. BitConverter.GetBytes((long)stored.Length),
                .. stored,
            ]
        );

    /// <summary>Where the content of each record with this opcode starts and ends.</summary>
    public static List<(int Start, int End)> Find(byte[] file, byte opcode)
    {
        List<(int, int)> found = [];
        for (int at = Magic.Length; at < file.Length - Magic.Length; )
        {
            int end = at + RecordHeader + BitConverter.ToInt32(file, at + 1);
            if (file[at] == opcode)
                found.Add((at + RecordHeader, end));
            at = end;
        }
        return found;
    }

    /// <summary>A copy with the checksums of its chunks, data and summary set to 0, which turns them off.</summary>
    public static byte[] WithoutChecksums(byte[] file)
    {
        byte[] copy = [.. file];
        foreach ((byte opcode, int offset) in new (byte, int)[] { (ChunkOpcode, 24), (15, 0), (2, 16) })
        {
            foreach ((int start, _) in Find(file, opcode))
                Array.Clear(copy, start + offset, sizeof(uint));
        }
        return copy;
    }

    private static byte[] Record(byte opcode, byte[] content) =>
        [opcode, .. BitConverter.GetBytes((long)content.Length), .. content];

    private static byte[] Text(string text) => Counted(Encoding.UTF8.GetBytes(text));

    private static byte[] Counted(byte[] bytes) => [.. BitConverter.GetBytes(bytes.Length), .. bytes];
}
