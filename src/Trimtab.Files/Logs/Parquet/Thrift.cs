namespace Trimtab.Files.Logs;

/// <summary>The numbers, structs and lists of a Thrift struct, by the numbers of their fields.</summary>
internal sealed class ThriftStruct : Dictionary<int, object>
{
    public long? Number(int field) => this.GetValueOrDefault(field) as long?;

    /// <summary>A count, a length or a code that must be there.</summary>
    public int Required(int field) =>
        Number(field) is >= 0 and <= int.MaxValue and long value
            ? (int)value
            : throw new InvalidDataException("a page's header is malformed");

    public ThriftStruct Struct(int field) => this.GetValueOrDefault(field) as ThriftStruct ?? [];

    public IEnumerable<ThriftStruct> Structs(int field) =>
        (this.GetValueOrDefault(field) as List<object> ?? []).OfType<ThriftStruct>();
}

/// <summary>
/// Thrift's compact protocol, in which Parquet writes its headers. Reading checks each length and depth.
/// </summary>
internal sealed class Thrift
{
    private const int DeepestNesting = 16;

    // A list's first byte holds its length, or this if the length follows.
    private const int LongList = 15;

    private readonly Stream stream;
    private readonly long end;

    private Thrift(Stream stream, long end)
    {
        this.stream = stream;
        this.end = end;
    }

    private enum Kind
    {
        True = 1,
        False = 2,
        Byte = 3,
        Int16 = 4,
        Int32 = 5,
        Int64 = 6,
        Double = 7,
        Binary = 8,
        List = 9,
        Struct = 12,
    }

    /// <summary>Reads a struct that must stop by this position. A boolean is given as 0 or 1.</summary>
    public static ThriftStruct ReadStruct(Stream stream, long end) => new Thrift(stream, end).ReadStruct(depth: 0);

    /// <summary>Reads a number of seven bits a byte, the lowest first.</summary>
    public static ulong ReadVarint(Stream stream, long end) => new Thrift(stream, end).ReadVarint();

    /// <summary>Writes a struct of 32-bit numbers from field 1 on, and then perhaps one inner struct of such.</summary>
    public static void WriteStruct(Stream stream, int[] numbers, int innerField = 0, int[]? inner = null)
    {
        // Each field starts with its kind, and how far its number is from that of the last.
        foreach (int number in numbers)
        {
            stream.WriteByte(1 << 4 | (int)Kind.Int32);
            ulong zigzag = (ulong)number << 1;
            for (; zigzag >= 0x80; zigzag >>= 7)
                stream.WriteByte((byte)(zigzag | 0x80));
            stream.WriteByte((byte)zigzag);
        }
        if (inner is not null)
        {
            stream.WriteByte((byte)((innerField - numbers.Length) << 4 | (int)Kind.Struct));
            WriteStruct(stream, inner);
        }
        stream.WriteByte(0);
    }

    private static InvalidDataException Malformed() => new("a header is malformed");

    private ThriftStruct ReadStruct(int depth)
    {
        ThriftStruct fields = [];
        int field = 0;
        while (ReadByte() is > 0 and int head)
        {
            var kind = (Kind)(head & 0xF);
            field = head >> 4 == 0 ? (int)ReadSigned() : field + (head >> 4);
            if (kind is Kind.True or Kind.False)
                fields[field] = kind == Kind.True ? 1L : 0L;
            else if (ReadValue(kind, depth + 1) is { } value)
                fields[field] = value;
        }
        return fields;
    }

    private object? ReadValue(Kind kind, int depth)
    {
        if (depth > DeepestNesting)
            throw Malformed();
        return kind switch
        {
            Kind.True or Kind.False or Kind.Byte => (long)ReadByte(),
            Kind.Int16 or Kind.Int32 or Kind.Int64 => ReadSigned(),
            Kind.Double => Skip(sizeof(double)),
            Kind.Binary => Skip(ReadVarint()),
            Kind.List => ReadList(depth),
            Kind.Struct => ReadStruct(depth),
            _ => throw Malformed(),
        };
    }

    // Only the items of the outermost struct's lists are kept.
    private List<object> ReadList(int depth)
    {
        int head = ReadByte();
        ulong count = head >> 4 == LongList ? ReadVarint() : (ulong)(head >> 4);
        List<object> items = [];
        for (ulong i = 0; i < count; i++)
        {
            if (ReadValue((Kind)(head & 0xF), depth + 1) is { } item && depth == 1)
                items.Add(item);
        }
        return items;
    }

    private object? Skip(ulong length)
    {
        if (length > (ulong)(end - stream.Position))
            throw Malformed();
        stream.Position += (long)length;
        return null;
    }

    private long ReadSigned()
    {
        ulong zigzag = ReadVarint();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    private ulong ReadVarint()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            int next = ReadByte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }
        throw Malformed();
    }

    private int ReadByte() =>
        stream.Position < end && stream.ReadByte() is >= 0 and int next ? next : throw Malformed();
}
