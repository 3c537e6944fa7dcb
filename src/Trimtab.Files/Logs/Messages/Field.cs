using System.Buffers.Binary;

namespace Trimtab.Files.Logs;

/// <summary>What one element of a field is. The numbers come first.</summary>
internal enum FieldKind
{
    Bool,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,
    Text,
    WideText,
    Nested,
}

/// <summary>A field of a message: one element, a fixed array, or a sequence whose length each message gives.</summary>
internal sealed record Field(string Name, FieldKind Kind)
{
    /// <summary>The name of a nested type, as declared.</summary>
    public string TypeName { get; init; } = "";

    /// <summary>The nested type, once it is resolved.</summary>
    public MessageType? Type { get; init; }

    /// <summary>The length of a fixed array, which is at least 1.</summary>
    public int? Length { get; init; }

    public bool IsSequence { get; init; }

    /// <summary>Whether it takes up room but is no column, as padding does.</summary>
    public bool IsHidden { get; init; }

    /// <summary>How many fields come before it in its message, counting those of nested types too.</summary>
    public int Ordinal { get; init; }

    /// <summary>The bytes before it in its message, where fields are packed and there are no sequences.</summary>
    public long PackedOffset { get; init; }

    public bool IsArray => IsSequence || Length is not null;

    public bool IsNumber => Kind < FieldKind.Text;

    public bool HasColumns => !IsHidden && (Type?.HasColumns ?? IsNumber);

    /// <summary>The bytes of one number, or of one nested message with no alignment.</summary>
    public int ElementSize =>
        Kind switch
        {
            FieldKind.Int16 or FieldKind.UInt16 => 2,
            FieldKind.Int32 or FieldKind.UInt32 or FieldKind.Float32 => 4,
            FieldKind.Int64 or FieldKind.UInt64 or FieldKind.Float64 => 8,
            FieldKind.Nested => Type!.PackedSize,
            _ => 1,
        };

    public long PackedSize => (long)ElementSize * (Length ?? 1);

    /// <summary>The little-endian number with which the bytes start.</summary>
    public static double ReadNumber(FieldKind kind, ReadOnlySpan<byte> bytes) =>
        kind switch
        {
            FieldKind.Bool => bytes[0] == 0 ? 0.0 : 1.0,
            FieldKind.Int8 => (sbyte)bytes[0],
            FieldKind.UInt8 => bytes[0],
            FieldKind.Int16 => BinaryPrimitives.ReadInt16LittleEndian(bytes),
            FieldKind.UInt16 => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            FieldKind.Int32 => BinaryPrimitives.ReadInt32LittleEndian(bytes),
            FieldKind.UInt32 => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            FieldKind.Int64 => BinaryPrimitives.ReadInt64LittleEndian(bytes),
            FieldKind.UInt64 => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
            FieldKind.Float32 => BinaryPrimitives.ReadSingleLittleEndian(bytes),
            FieldKind.Float64 => BinaryPrimitives.ReadDoubleLittleEndian(bytes),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
}
