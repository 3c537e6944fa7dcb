using System.Buffers.Binary;

namespace Trimtab.Files.Logs;

/// <summary>The CRC-32 of zlib and MCAP, eight bytes at a step.</summary>
internal static class Crc32
{
    private const uint Polynomial = 0xEDB88320;
    private const int BlockBytes = 1 << 20;

    // Entry 256·k + b is the remainder of the byte b followed by k zero bytes.
    private static readonly uint[] Table = BuildTable();

    /// <summary>The checksum of these bytes, after those whose checksum is given.</summary>
    public static uint Of(ReadOnlySpan<byte> bytes, uint earlier = 0)
    {
        ReadOnlySpan<uint> table = Table.AsSpan(0, 8 * 256);
        uint crc = ~earlier;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            ulong word = BinaryPrimitives.ReadUInt64LittleEndian(bytes) ^ crc;
            crc =
                table[7 * 256 + (byte)word]
                ^ table[6 * 256 + (byte)(word >> 8)]
                ^ table[5 * 256 + (byte)(word >> 16)]
                ^ table[4 * 256 + (byte)(word >> 24)]
                ^ table[3 * 256 + (byte)(word >> 32)]
                ^ table[2 * 256 + (byte)(word >> 40)]
                ^ table[256 + (byte)(word >> 48)]
                ^ table[(byte)(word >> 56)];
        }
        foreach (byte next in bytes)
            crc = table[(byte)(crc ^ next)] ^ (crc >> 8);
        return ~crc;
    }

    /// <summary>The checksum of a part of a file.</summary>
    public static uint Of(ByteWindow window, long start, long end)
    {
        uint crc = 0;
        for (long position = start; position < end; position += BlockBytes)
            crc = Of(window.At(position, (int)Math.Min(BlockBytes, end - position)), crc);
        return crc;
    }

    private static uint[] BuildTable()
    {
        var table = new uint[8 * 256];
        for (int entry = 0; entry < table.Length; entry++)
        {
            uint crc = entry < 256 ? (uint)entry : table[entry - 256];
            for (int bit = 0; bit < 8; bit++)
                crc = (crc >> 1) ^ (crc % 2 * Polynomial);
            table[entry] = crc;
        }
        return table;
    }
}
