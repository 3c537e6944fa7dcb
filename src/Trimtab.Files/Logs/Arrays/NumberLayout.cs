using System.Buffers.Binary;
using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

internal enum NumberEncoding
{
    Signed,
    Unsigned,

    /// <summary>IEEE 754, of 2, 4 or 8 bytes.</summary>
    Float,
}

/// <summary>How a file stores one number, in 1 to 8 bytes.</summary>
internal readonly record struct NumberLayout(NumberEncoding Encoding, int Size, bool BigEndian)
{
    /// <summary>The number with which the bytes start.</summary>
    public double Read(ReadOnlySpan<byte> bytes)
    {
        ulong bits = Bits(bytes[..Size]);
        int unusedBits = 8 * (sizeof(ulong) - Size);
        return Encoding switch
        {
            NumberEncoding.Unsigned => (double)bits,
            NumberEncoding.Signed => (long)(bits << unusedBits) >> unusedBits,
            _ when Size == sizeof(double) => BitConverter.UInt64BitsToDouble(bits),
            _ when Size == sizeof(float) => BitConverter.UInt32BitsToSingle((uint)bits),
            _ => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
        };
    }

    /// <summary>
    /// Numbers that lie side by side. They are converted as they are read, so narrow types stay small.
    /// </summary>
    public Series Series(int count, Func<ReadOnlyMemory<byte>> bytes)
    {
        // A lambda in a struct cannot capture this.
        NumberLayout layout = this;
        return new Series(count, i => layout.Read(bytes().Span[(i * layout.Size)..]));
    }

    private ulong Bits(ReadOnlySpan<byte> bytes)
    {
        Span<byte> wide = stackalloc byte[sizeof(ulong)];
        bytes.CopyTo(BigEndian ? wide[^bytes.Length..] : wide);
        return BigEndian ? BinaryPrimitives.ReadUInt64BigEndian(wide) : BinaryPrimitives.ReadUInt64LittleEndian(wide);
    }
}
