using System.IO.Compression;

namespace Trimtab.Files.Logs;

/// <summary>
/// The bytes of an entry in a zip archive. It checks their CRC at the end, which <see cref="ZipArchive"/> does not,
/// and limits how many one node of XML may take, since a parser holds a whole node in memory.
/// </summary>
internal sealed class PartStream(ZipArchiveEntry entry) : Stream
{
    // A cell holds at most 32,767 characters.
    private const int LongestNode = 4_000_000;

    private static readonly uint[] CrcTable = [.. Enumerable.Range(0, 256).Select(CrcOfByte)];

    private readonly Stream content = entry.Open();
    private uint crc = uint.MaxValue;
    private long position;
    private long nodeStart;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => entry.Length;

    public override long Position
    {
        get => position;
        set => throw new NotSupportedException();
    }

    public void StartNode() => nodeStart = position;

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (position - nodeStart > LongestNode)
            throw new InvalidDataException("A tag or text is longer than 4 MB.");

        int read = content.Read(buffer, offset, count);
        position += read;
        crc = Extend(crc, buffer.AsSpan(offset, read));
        if (read == 0 && count > 0 && ~crc != entry.Crc32)
            throw new InvalidDataException("The checksum is wrong.");
        return read;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            content.Dispose();
        base.Dispose(disposing);
    }

    private static uint Extend(uint crc, ReadOnlySpan<byte> bytes)
    {
        uint[] table = CrcTable;
        foreach (byte value in bytes)
            crc = table[(byte)(crc ^ value)] ^ (crc >> 8);
        return crc;
    }

    // The remainder of a byte under the CRC-32 polynomial, with the lowest bit first.
    private static uint CrcOfByte(int value)
    {
        uint remainder = (uint)value;
        for (int bit = 0; bit < 8; bit++)
            remainder = (remainder >> 1) ^ ((remainder & 1) * 0xEDB8_8320);
        return remainder;
    }
}
