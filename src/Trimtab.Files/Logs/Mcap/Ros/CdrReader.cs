using System.Buffers.Binary;

namespace Trimtab.Files.Logs;

/// <summary>
/// Walks one message in plain CDR of version 1 or 2 (OMG DDS-XTypes 1.3), and converts only the selected numbers. Each
/// method gives false if the bytes do not fit the type.
/// </summary>
internal ref struct CdrReader
{
    /// <summary>A message starts with two bytes that name its encoding, and two of options.</summary>
    public const int HeaderLength = 4;

    private const uint LastCodePoint = 0x10FFFF;

    // Alignment counts from the end of the header, where this starts.
    private readonly ReadOnlySpan<byte> body;
    private readonly Span<double> values;
    private readonly bool isBigEndian;
    private readonly bool isVersion2;
    private int position;

    /// <summary>Starts on a message for which <see cref="IsPlain"/> holds.</summary>
    public CdrReader(ReadOnlySpan<byte> message, Span<double> values)
    {
        body = message[HeaderLength..];
        this.values = values;
        isBigEndian = message[1] % 2 == 0;
        isVersion2 = message[1] > 1;
    }

    /// <summary>The bytes of a wstring for each unit of its written length.</summary>
    public int WideUnit { get; init; }

    /// <summary>If set, takes the length of each sequence with columns, and its ordinal in the whole message.</summary>
    public List<(int Ordinal, int Length)>? Lengths { get; init; }

    public readonly ReadOnlySpan<byte> Rest => body[position..];

    /// <summary>Whether it is neither a parameter list nor delimited. Version 2 has two pairs of codes.</summary>
    public static bool IsPlain(ReadOnlySpan<byte> message) => message is [0, 0 or 1 or 6 or 7 or 16 or 17, _, _, ..];

    public bool ReadMessage(MessageType type, ReadOnlySpan<Selection> wanted, int firstOrdinal)
    {
        foreach (Field field in type.Fields)
        {
            int count = 0;
            while (count < wanted.Length && wanted[count].Ordinal == field.Ordinal)
                count++;
            if (!ReadField(field, wanted[..count], firstOrdinal + field.Ordinal))
                return false;
            wanted = wanted[count..];
        }
        return true;
    }

    private bool ReadField(Field field, ReadOnlySpan<Selection> wanted, int ordinal)
    {
        // Version 2 writes the size in bytes before an array of anything but numbers.
        bool isDelimited = isVersion2 && field.IsArray && !field.IsNumber;
        int size = 0;
        if (isDelimited && !ReadLength(out size))
            return false;
        int end = position + size;

        int length = field.Length ?? 1;
        if (field.IsSequence)
        {
            if (!ReadLength(out length))
                return false;
            if (Lengths is not null && field.HasColumns)
                Lengths.Add((ordinal, length));
        }

        bool fits = field.Kind switch
        {
            FieldKind.Nested => ReadMessages(field.Type!, length, wanted, ordinal + 1),
            FieldKind.Text => ReadTexts(length, wanted.IsEmpty ? null : wanted[0].Watch),
            FieldKind.WideText => SkipWideTexts(length),
            _ => ReadNumbers(field, length, wanted),
        };
        return fits && (!isDelimited || position == end);
    }

    private bool ReadMessages(MessageType type, int length, ReadOnlySpan<Selection> wanted, int firstOrdinal)
    {
        for (int index = 0; index < length; index++)
        {
            ReadOnlySpan<Selection> parts = [];
            if (!wanted.IsEmpty && wanted[0].Index == index)
            {
                parts = wanted[0].Parts;
                wanted = wanted[1..];
            }
            if (!ReadMessage(type, parts, firstOrdinal))
                return false;
        }
        return true;
    }

    private bool ReadNumbers(Field field, int length, ReadOnlySpan<Selection> wanted)
    {
        // An empty sequence is not aligned for its elements.
        if (length == 0)
            return true;
        int size = field.ElementSize;
        if (!Take(alignment: size, (long)size * length, out ReadOnlySpan<byte> bytes))
            return false;
        foreach (Selection element in wanted)
        {
            if (element.Index >= length)
                break;
            ReadOnlySpan<byte> number = bytes.Slice(element.Index * size, size);
            double value = isBigEndian ? ReadReversed(field.Kind, number) : Field.ReadNumber(field.Kind, number);
            foreach (int slot in element.Slots)
                values[slot] = value;
        }
        return true;
    }

    private static double ReadReversed(FieldKind kind, ReadOnlySpan<byte> number)
    {
        Span<byte> reversed = stackalloc byte[sizeof(double)];
        number.CopyTo(reversed);
        reversed[..number.Length].Reverse();
        return Field.ReadNumber(kind, reversed);
    }

    private bool ReadTexts(int count, LabelWatch? watch)
    {
        for (int i = 0; i < count; i++)
        {
            if (!ReadLength(out int length) || !Take(alignment: 1, length, out ReadOnlySpan<byte> text))
                return false;
            watch?.Add(text);
        }
        return true;
    }

    private bool SkipWideTexts(int count)
    {
        for (int i = 0; i < count; i++)
        {
            if (!ReadLength(out int length) || !Take(1, (long)length * WideUnit, out ReadOnlySpan<byte> text))
                return false;
            for (int at = 0; WideUnit == sizeof(uint) && at < text.Length; at += sizeof(uint))
            {
                if (UInt32(text[at..]) > LastCodePoint)
                    return false;
            }
        }
        return true;
    }

    // Every element takes at least a byte, so no length can be more than the bytes that are left.
    private bool ReadLength(out int length)
    {
        length = Take(sizeof(uint), sizeof(uint), out ReadOnlySpan<byte> bytes) ? (int)UInt32(bytes) : -1;
        return length >= 0 && length <= body.Length - position;
    }

    private readonly uint UInt32(ReadOnlySpan<byte> bytes) =>
        isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    private bool Take(int alignment, long count, out ReadOnlySpan<byte> bytes)
    {
        if (isVersion2)
            alignment = Math.Min(alignment, sizeof(uint));
        int start = (position + alignment - 1) & -alignment;
        bytes = [];
        if (count > body.Length - start)
            return false;
        bytes = body.Slice(start, (int)count);
        position = start + bytes.Length;
        return true;
    }
}
