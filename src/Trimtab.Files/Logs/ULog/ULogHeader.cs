using System.Buffers.Binary;

namespace Trimtab.Files.Logs;

/// <summary>The start of a ULog file: 16 bytes, and then, since version 1, a message of flag bits.</summary>
/// <param name="SectionEnds">
/// Where the log ends, and each piece that was appended to it. A message may be unfinished at any of them.
/// </param>
internal sealed record ULogHeader(long[] SectionEnds)
{
    public const int Length = 16;

    // The flag bits are 8 bytes that may be ignored, 8 that may not, and three offsets.
    private const int FlagsLength = 40;
    private const ulong DataAppended = 1;

    public static ULogHeader Read(MessageFile file)
    {
        using ByteWindow window = file.Open(readAhead: 0);
        ReadOnlySpan<byte> head = window.At(0, Length + ULogMessages.HeaderLength + FlagsLength);
        if (head.Length < Length + ULogMessages.HeaderLength)
            throw EndsEarly(file);
        if (head[Length + 2] != 'B')
            return new([file.Length]);

        ReadOnlySpan<byte> flags = head[(Length + ULogMessages.HeaderLength)..];
        if (flags.Length < FlagsLength)
            throw EndsEarly(file);
        ulong incompatible = BinaryPrimitives.ReadUInt64LittleEndian(flags[8..]);
        if ((incompatible & ~DataAppended) != 0)
        {
            throw new TrimtabException(
                $"{file.Name} uses a ULog feature that Trimtab does not know (incompatible flags 0x{incompatible:X}). "
                    + "Convert it to CSV with ulog2csv, from a recent pyulog."
            );
        }

        SortedSet<long> ends = [file.Length];
        for (int at = 16; at < FlagsLength && incompatible == DataAppended; at += sizeof(long))
        {
            long offset = BinaryPrimitives.ReadInt64LittleEndian(flags[at..]);
            if (offset >= head.Length && offset < file.Length)
                ends.Add(offset);
        }
        return new([.. ends]);
    }

    private static TrimtabException EndsEarly(MessageFile file) =>
        new($"{file.Name} is a ULog file that ends within its header. Copy it again.");
}
