namespace Trimtab.Files.Logs;

/// <summary>The data types of a MAT file's elements.</summary>
internal enum MatType
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>The type of an element of a level 5 MAT file, and where its data lie.</summary>
internal readonly record struct MatTag(MatType Type, long Start, long Length)
{
    /// <summary>Each element but a compressed one is padded to a multiple of this many bytes.</summary>
    public const int Alignment = 8;

    public long End => Start + Length;

    public int CharacterSize =>
        Type switch
        {
            MatType.Utf16 or MatType.UInt16 => 2,
            MatType.Utf32 => 4,
            _ => 1,
        };

    public NumberLayout Layout(bool bigEndian) =>
        Type switch
        {
            MatType.Int8 => new(NumberEncoding.Signed, 1, bigEndian),
            MatType.Int16 => new(NumberEncoding.Signed, 2, bigEndian),
            MatType.Int32 => new(NumberEncoding.Signed, 4, bigEndian),
            MatType.Int64 => new(NumberEncoding.Signed, 8, bigEndian),
            MatType.UInt8 => new(NumberEncoding.Unsigned, 1, bigEndian),
            MatType.UInt16 => new(NumberEncoding.Unsigned, 2, bigEndian),
            MatType.UInt32 => new(NumberEncoding.Unsigned, 4, bigEndian),
            MatType.UInt64 => new(NumberEncoding.Unsigned, 8, bigEndian),
            MatType.Single => new(NumberEncoding.Float, 4, bigEndian),
            MatType.Double => new(NumberEncoding.Float, 8, bigEndian),
            _ => throw new InvalidDataException("numbers have an unknown type"),
        };
}
