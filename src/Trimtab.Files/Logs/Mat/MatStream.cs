using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;

namespace Trimtab.Files.Logs;

/// <summary>
/// Reads the elements of a level 5 MAT file forwards, from plain bytes or from a zlib stream. What is skipped is
/// expanded only if something after it is read, and is never kept.
/// </summary>
internal sealed class MatStream : IDisposable
{
    private const int WordLength = 4;
    private const int SkipLength = 1 << 16;

    private readonly ArraySegment<byte> bytes;
    private readonly ZLibStream? zlib;
    private long expanded;
    private uint checksum = 1;

    public MatStream(ArraySegment<byte> bytes, bool bigEndian, bool isCompressed)
    {
        this.bytes = bytes;
        BigEndian = bigEndian;
        if (isCompressed)
            zlib = new ZLibStream(
                new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count),
                CompressionMode.Decompress
            );
    }

    public bool BigEndian { get; }

    public long Position { get; private set; }

    public void SkipTo(long position) => Position = Math.Max(Position, position);

    /// <summary>Skips what is left of an element, and its padding.</summary>
    public void SkipPast(long end) => SkipTo((end + MatTag.Alignment - 1) / MatTag.Alignment * MatTag.Alignment);

    public MatTag ReadTag()
    {
        // An element of up to four bytes packs its length and type into one word, and its data into the next.
        uint first = ReadWord();
        bool isPacked = first > ushort.MaxValue;
        uint length = isPacked ? first >> 16 : ReadWord();
        if (isPacked && length > WordLength)
            throw new InvalidDataException("a variable is longer than what holds it");
        return new MatTag((MatType)(first & ushort.MaxValue), Position, length);
    }

    public byte[] Read(int length)
    {
        var data = new byte[length];
        Fill(data);
        return data;
    }

    /// <summary>Expands the rest of a zlib stream to compare its checksum, which ZLibStream lets be missing.</summary>
    public void Verify()
    {
        Discard(until: long.MaxValue);
        Span<byte> expected = stackalloc byte[WordLength];
        BinaryPrimitives.WriteUInt32BigEndian(expected, checksum);

        // The checksum ends the zlib stream, but padding may follow it in the element.
        int earliest = Math.Max(0, bytes.Count - WordLength - MatTag.Alignment);
        if (bytes.AsSpan(earliest).IndexOf(expected) < 0)
            throw new InvalidDataException("a variable fails its checksum");
    }

    public void Dispose() => zlib?.Dispose();

    // Continues zlib's Adler-32 checksum. Its low half sums the bytes, and its high half sums those running sums.
    private static uint Adler32(uint before, ReadOnlySpan<byte> data)
    {
        const int Modulus = 65_521;

        // The sums are reduced once a block, which is short enough that they cannot overflow.
        const int BlockLength = 1 << 20;

        ulong low = before & ushort.MaxValue;
        ulong high = before >> 16;
        while (!data.IsEmpty)
        {
            int count = Math.Min(BlockLength, data.Length);
            foreach (byte value in data[..count])
            {
                low += value;
                high += low;
            }
            low %= Modulus;
            high %= Modulus;
            data = data[count..];
        }
        return (uint)(high << 16 | low);
    }

    private uint ReadWord()
    {
        Span<byte> word = stackalloc byte[WordLength];
        Fill(word);
        return BigEndian ? BinaryPrimitives.ReadUInt32BigEndian(word) : BinaryPrimitives.ReadUInt32LittleEndian(word);
    }

    private void Fill(Span<byte> destination)
    {
        if (zlib is null)
        {
            if (Position + destination.Length > bytes.Count)
                throw new InvalidDataException("it ends in the middle of a variable");
            bytes.AsSpan((int)Position, destination.Length).CopyTo(destination);
        }
        else
        {
            Discard(until: Position);
            if (Expand(destination) < destination.Length)
                throw new InvalidDataException("a compressed variable ends early");
        }
        Position += destination.Length;
    }

    private void Discard(long until)
    {
        byte[] scratch = ArrayPool<byte>.Shared.Rent(SkipLength);
        while (expanded < until)
        {
            if (Expand(scratch.AsSpan(0, (int)Math.Min(SkipLength, until - expanded))) == 0)
                break;
        }
        ArrayPool<byte>.Shared.Return(scratch);
    }

    private int Expand(Span<byte> destination)
    {
        try
        {
            int count = zlib!.ReadAtLeast(destination, destination.Length, throwOnEndOfStream: false);
            checksum = Adler32(checksum, destination[..count]);
            expanded += count;
            return count;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new InvalidDataException("its compressed data are corrupt", error);
        }
    }
}
