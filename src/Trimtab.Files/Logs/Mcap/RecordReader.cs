using System.Buffers.Binary;

namespace Trimtab.Files.Logs;

/// <summary>The kinds of MCAP record that are read. Others are skipped.</summary>
internal enum Opcode : byte
{
    Invalid = 0,
    Footer = 2,
    Schema = 3,
    Channel = 4,
    Message = 5,
    Chunk = 6,
    ChunkIndex = 8,
    Statistics = 11,
    DataEnd = 15,
}

/// <summary>
/// Reads the fields of an MCAP record in turn, with an <see cref="InvalidDataException"/> past its end.
/// </summary>
internal ref struct RecordReader(ReadOnlySpan<byte> bytes)
{
    /// <summary>A record starts with its opcode and the length of its content.</summary>
    public const int HeaderLength = 9;

    private const int LongestName = 1000;

    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    /// <summary>The opcode and length with which the bytes start. If they are too few, the opcode is invalid.</summary>
    public static (Opcode Opcode, ulong Length) Header(ReadOnlySpan<byte> bytes) =>
        bytes.Length < HeaderLength
            ? (Opcode.Invalid, 0)
            : ((Opcode)bytes[0], BinaryPrimitives.ReadUInt64LittleEndian(bytes[1..]));

    public ushort UInt16() => BinaryPrimitives.ReadUInt16LittleEndian(Take(sizeof(ushort)));

    public uint UInt32() => BinaryPrimitives.ReadUInt32LittleEndian(Take(sizeof(uint)));

    public ulong UInt64() => BinaryPrimitives.ReadUInt64LittleEndian(Take(sizeof(ulong)));

    /// <summary>Bytes, text or a map, after their length.</summary>
    public ReadOnlySpan<byte> Bytes() => Take(UInt32());

    public string Name()
    {
        ReadOnlySpan<byte> name = Bytes();
        if (name.Length > LongestName)
            throw new InvalidDataException($"a name is longer than {LongestName} bytes");
        return MessageFile.Line(name);
    }

    public ReadOnlySpan<byte> Take(uint count)
    {
        if (count > Rest.Length)
            throw new InvalidDataException("a record is shorter than its fields");
        ReadOnlySpan<byte> taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }
}
