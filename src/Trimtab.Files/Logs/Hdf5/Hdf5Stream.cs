using System.Runtime.CompilerServices;

namespace Trimtab.Files.Logs;

/// <summary>
/// An HDF5 file as PureHDF is given it. PureHDF follows the file's pointers without looking for loops, so each read
/// checks the stack and an allowance. It also misses a superblock behind more than 512 bytes, so that is shown at 0.
/// </summary>
internal sealed class Hdf5Stream : Stream
{
    private const int SmallestUserBlock = 512;
    private const int SuperblockLength = 64;

    // One step, such as listing a group, has no need to read the file many times over.
    private const int PassesInStep = 4;
    private const long SpareBytesInStep = 1 << 20;

    private readonly Stream file;
    private readonly long fileLength;

    // Where the superblock is, and where it says that it is. They differ if a block was put in front later.
    private readonly long origin;
    private readonly long baseAddress;

    private long allowance;

    public Hdf5Stream(Stream file)
    {
        this.file = file;
        fileLength = file.Length;
        origin = FindSuperblock(file) ?? throw new InvalidDataException("it has no superblock");
        Span<byte> superblock = stackalloc byte[SuperblockLength];
        file.Position = origin;
        file.ReadAtLeast(superblock, SuperblockLength, throwOnEndOfStream: false);

        // The base address is the first of the superblock's addresses, and the end of the file is the third.
        byte version = superblock[Signature.Length];
        int addressSize = superblock[version < 2 ? 13 : 9];
        int firstAddress = version < 2 ? 24 + 4 * version : 12;
        if (addressSize is not (2 or 4 or 8))
            throw new InvalidDataException("its superblock is malformed");
        var address = new NumberLayout(NumberEncoding.Unsigned, addressSize, BigEndian: false);
        baseAddress = (long)address.Read(superblock[firstAddress..]);
        if (address.Read(superblock[(firstAddress + 2 * addressSize)..]) > fileLength)
            throw new InvalidDataException("it is cut short");
        StartStep();
    }

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => fileLength - origin + baseAddress;

    public override long Position { get; set; }

    /// <summary>The superblock starts the file, or follows a user block of 512, 1024, 2048 or more bytes.</summary>
    public static long? FindSuperblock(Stream file)
    {
        Span<byte> found = stackalloc byte[Signature.Length];
        for (long at = 0; at + found.Length <= file.Length; at = Math.Max(SmallestUserBlock, 2 * at))
        {
            file.Position = at;
            file.ReadExactly(found);
            if (found.SequenceEqual(Signature))
                return at;
        }
        return null;
    }

    public void StartStep() => allowance = SpareBytesInStep + PassesInStep * fileLength;

    public override int Read(Span<byte> buffer)
    {
        if (buffer.Length > fileLength)
            throw new InvalidDataException("a part of it claims to be longer than the file");
        allowance -= buffer.Length;
        if (allowance < 0 || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new InvalidDataException("its parts point to each other in a loop");
        file.Position = origin + (Position < baseAddress ? Position : Position - baseAddress);
        int count = file.Read(buffer);
        Position += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin)
    {
        Position = origin switch
        {
            SeekOrigin.Begin => offset,
            SeekOrigin.Current => Position + offset,
            _ => Length + offset,
        };
        return Position;
    }

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
