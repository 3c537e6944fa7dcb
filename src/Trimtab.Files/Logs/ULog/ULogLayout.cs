namespace Trimtab.Files.Logs;

/// <summary>Where the fields of a logged format lie. They follow one another with no alignment.</summary>
internal sealed class ULogLayout
{
    // A message's size has 16 bits, and includes its subscription's id.
    private const int MostBytes = ushort.MaxValue - sizeof(ushort);

    private readonly int leastSize;

    public ULogLayout(MessageType type)
    {
        if (type.PackedSize > MostBytes)
            throw new InvalidDataException($"it is longer than a message can be, {MostBytes} bytes");
        Type = type;
        leastSize = SizeWithoutTrailingPadding(type);
        Timestamp =
            type.Find("timestamp") is [{ Field.Kind: var kind }] path && IsUnsigned(kind)
                ? path
                : throw new InvalidDataException("it has no timestamp that is an unsigned integer");
    }

    public MessageType Type { get; }

    public PathStep[] Timestamp { get; }

    /// <summary>Whether a message may have this size. Padding at its end need not be logged.</summary>
    public bool Fits(int size) => size >= leastSize && size <= Type.PackedSize;

    public static int OffsetOf(PathStep[] path) =>
        path.Sum(step => (int)step.Field.PackedOffset + step.Index * step.Field.ElementSize);

    private static bool IsUnsigned(FieldKind kind) =>
        kind is FieldKind.UInt8 or FieldKind.UInt16 or FieldKind.UInt32 or FieldKind.UInt64;

    private static int SizeWithoutTrailingPadding(MessageType type)
    {
        int size = type.PackedSize;
        for (int i = type.Fields.Length - 1; i >= 0; i--)
        {
            Field field = type.Fields[i];
            if (!field.Name.StartsWith("_padding", StringComparison.Ordinal))
                return field.Type is null ? size : size - field.ElementSize + SizeWithoutTrailingPadding(field.Type);
            size -= (int)field.PackedSize;
        }
        return size;
    }
}
