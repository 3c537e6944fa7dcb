namespace Trimtab.Files.Logs;

/// <summary>
/// Lists the variables of a version 4 MAT file, as Dymola, OpenModelica and many instruments write. It is a row of
/// matrices, each a header of five words, a name and the values.
/// </summary>
internal static class MatLevel4
{
    private const int HeaderLength = 20;

    // By the tens digit of a matrix's type.
    private static readonly (NumberEncoding Encoding, int Size)[] Precisions =
    [
        (NumberEncoding.Float, 8),
        (NumberEncoding.Float, 4),
        (NumberEncoding.Signed, 4),
        (NumberEncoding.Signed, 2),
        (NumberEncoding.Unsigned, 2),
        (NumberEncoding.Unsigned, 1),
    ];

    // The units digit of a matrix's type.
    private enum Content
    {
        Numbers,
        Text,
        Sparse,
    }

    /// <summary>The format has no signature, so the first header must be sound. No text has its zeros.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        if (ReadHeader(head) is not { } header || header.NameLength > head.Length - HeaderLength)
            return false;
        ReadOnlySpan<byte> name = head.Slice(HeaderLength, header.NameLength);
        return name[0] > ' ' && name[^1] == 0;
    }

    public static IEnumerable<ArrayField> Variables(ReadOnlyMemory<byte> rest)
    {
        int? timeSide = null;
        while (!rest.IsEmpty)
        {
            Header header = ReadHeader(rest.Span) ?? throw new InvalidDataException("a variable's header is malformed");
            int count = ArrayNode.Count(header.Shape);
            long start = (long)HeaderLength + header.NameLength;
            long end = start + (long)count * header.Layout.Size * (header.IsComplex ? 2 : 1);
            if (end > rest.Length)
                throw new InvalidDataException("it ends in the middle of a variable");

            string name = MatNodes.Name(rest.Span[HeaderLength..(int)start]);
            ReadOnlyMemory<byte> data = rest[(int)start..(int)end];
            var numbers = new NumbersNode(header.Shape, header.Layout.Series(count, () => data));
            if (name == "Aclass")
                timeSide = ModelicaTimeSide(numbers);
            if (name.StartsWith("data_", StringComparison.Ordinal))
                numbers = numbers with { TimeSide = timeSide };
            yield return new ArrayField(name, (ArrayNode?)Refusal(header) ?? numbers);
            rest = rest[(int)end..];
        }
    }

    private static RefusedNode? Refusal(Header header) =>
        header.Content switch
        {
            Content.Text => MatNodes.Text,
            Content.Sparse => MatNodes.Sparse,
            _ => header.IsComplex ? MatNodes.Complex : null,
        };

    // A Modelica result may have more signals than times. The last of the four rows of its Aclass says which is which.
    private static int? ModelicaTimeSide(NumbersNode aclass)
    {
        const int Rows = 4;
        const int LongestRow = 64;
        if (aclass.Shape is not [Rows, <= LongestRow and var length])
            return null;
        IEnumerable<char> lastRow = Enumerable.Range(1, length).Select(i => (char)aclass.Values.At(Rows * i - 1));
        return string.Concat(lastRow).TrimEnd(' ', '\0') switch
        {
            "binNormal" => 0,
            "binTrans" => 1,
            _ => null,
        };
    }

    private static Header? ReadHeader(ReadOnlySpan<byte> bytes) =>
        bytes.Length < HeaderLength ? null : ReadHeader(bytes, bigEndian: false) ?? ReadHeader(bytes, bigEndian: true);

    private static Header? ReadHeader(ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        var word = new NumberLayout(NumberEncoding.Signed, sizeof(int), bigEndian);

        // The thousands digit of the type is 1 in a big-endian file.
        double type = word.Read(bytes) - (bigEndian ? 1000 : 0);
        int rows = (int)word.Read(bytes[4..]);
        int columns = (int)word.Read(bytes[8..]);
        int imaginary = (int)word.Read(bytes[12..]);
        int nameLength = (int)word.Read(bytes[16..]);
        bool isKnownType = type >= 0 && type < 10 * Precisions.Length && type % 10 <= (int)Content.Sparse;
        if (!isKnownType || rows < 0 || columns < 0 || imaginary is not (0 or 1) || nameLength < 1)
            return null;

        (NumberEncoding encoding, int size) = Precisions[(int)type / 10];
        var layout = new NumberLayout(encoding, size, bigEndian);
        return new Header(layout, (Content)(type % 10), [rows, columns], imaginary == 1, nameLength);
    }

    private sealed record Header(NumberLayout Layout, Content Content, int[] Shape, bool IsComplex, int NameLength);
}
