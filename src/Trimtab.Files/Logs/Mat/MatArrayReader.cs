namespace Trimtab.Files.Logs;

/// <summary>Reads the names and shapes in one variable of a level 5 MAT file, and passes over its numbers.</summary>
/// <param name="stream">Stands just after the variable's tag.</param>
/// <param name="limits">Counts its parts.</param>
/// <param name="inflation">Says whether an array is too large ever to be unpacked.</param>
/// <param name="locate">Gives the means to get an element's data later.</param>
internal sealed class MatArrayReader(
    MatStream stream,
    ArrayLimits limits,
    Inflation inflation,
    Func<MatTag, Func<ReadOnlyMemory<byte>>> locate
)
{
    // An array's flags hold its class in the low byte, and this bit above it.
    private const uint ComplexFlag = 0x800;

    // Octave and matio declare some texts longer than they write them, and so everything that holds those texts.
    // This is by how much, so far.
    private long excess;
    private string? variableName;

    // The classes from Double to UInt64 are the numeric ones.
    private enum MatClass
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        Sparse = 5,
        Double = 6,
        UInt64 = 15,
        Opaque = 17,
    }

    public ArrayField ReadVariable(MatTag array)
    {
        ArrayNode node = limits.ReadVariable(() => ReadArray(array, depth: 0));

        // A limit may have stopped the reading halfway.
        stream.SkipPast(array.End - excess);
        return new ArrayField(variableName ?? "", node);
    }

    private ArrayNode ReadArray(MatTag array, int depth)
    {
        if (array.Type != MatType.Matrix)
            throw new InvalidDataException("something other than a variable stands where one belongs");
        if (array.Length == 0)
            return NumbersNode.Empty;

        // An array's parts are its flags, its dimensions unless it is opaque, its name, and then its content.
        uint flags = (uint)ReadDescription(array)[0];
        var kind = (MatClass)(flags & byte.MaxValue);
        int[] shape = kind == MatClass.Opaque ? [] : ReadShape(array);
        string name = ReadName(NextPart(array).Length);
        stream.SkipPast(stream.Position);
        variableName ??= name;

        long excessBefore = excess;
        ArrayNode node = kind switch
        {
            MatClass.Cell => ReadCells(array, ArrayNode.Count(shape), depth),
            MatClass.Struct => ReadStruct(array, ArrayNode.Count(shape), depth),
            MatClass.Char => ReadText(array),
            MatClass.Sparse => MatNodes.Sparse,
            < MatClass.Double or > MatClass.UInt64 => MatNodes.Object,
            _ => (flags & ComplexFlag) != 0 ? MatNodes.Complex : ReadNumbers(array, shape),
        };
        stream.SkipPast(array.End - (excess - excessBefore));
        return node;
    }

    private MatTag NextPart(MatTag array)
    {
        MatTag part = stream.ReadTag();
        if (part.End > array.End)
            throw new InvalidDataException("a variable is longer than what holds it");
        return part;
    }

    private ArrayNode ReadMember(MatTag array, int depth)
    {
        limits.CountPart(depth + 1);
        return ReadArray(NextPart(array), depth + 1);
    }

    private MembersNode ReadCells(MatTag array, int count, int depth)
    {
        List<ArrayNode> members = [];
        while (members.Count < count)
            members.Add(ReadMember(array, depth));
        return new MembersNode(members, IsCell: true);
    }

    private ArrayNode ReadStruct(MatTag array, int count, int depth)
    {
        List<string> names = ReadFieldNames(array);
        List<FieldsNode> members = [];
        while (members.Count < count && names.Count > 0)
            members.Add(new FieldsNode([.. names.Select(name => new ArrayField(name, ReadMember(array, depth)))]));
        return MatNodes.Struct(members);
    }

    // A struct gives one width, and then its field names, each padded to that width.
    private List<string> ReadFieldNames(MatTag array)
    {
        double width = ReadDescription(array)[0];
        MatTag padded = NextPart(array);
        if (padded.Length > 0 && (!double.IsInteger(width) || width < 1 || padded.Length % width != 0))
            throw new InvalidDataException("a struct's field names are malformed");

        List<string> names = [];
        while (stream.Position < padded.End)
        {
            ArrayLimits.CheckColumns(names.Count);
            names.Add(ReadName((long)width));
        }
        stream.SkipPast(padded.End);
        return names;
    }

    private RefusedNode ReadText(MatTag array)
    {
        if (stream.Position >= array.End)
            return MatNodes.Text;
        MatTag text = stream.ReadTag();
        if (text.End > array.End)
            return MatNodes.Text;
        RefusedNode node =
            text.Length > MatNodes.LongestLabelBytes
                ? MatNodes.Text
                : MatNodes.Label(stream.Read((int)text.Length), text.CharacterSize, stream.BigEndian);
        stream.SkipPast(text.End);
        excess += Math.Max(0, array.End - stream.Position);
        return node;
    }

    private ArrayNode ReadNumbers(MatTag array, int[] shape)
    {
        MatTag numbers = NextPart(array);
        NumberLayout layout = numbers.Layout(stream.BigEndian);
        int count = ArrayNode.Count(shape);
        if (inflation.Refusal(numbers.Length) is { } refusal)
            return new RefusedNode(refusal);
        if (numbers.Length / layout.Size != count)
            throw new InvalidDataException("a variable's size does not match its data");
        return new NumbersNode(shape, layout.Series(count, locate(numbers)));
    }

    private int[] ReadShape(MatTag array)
    {
        double[] sides = ReadDescription(array);
        if (sides.Any(side => side is not (>= 0 and <= int.MaxValue)))
            throw new InvalidDataException("a variable has impossible dimensions");
        return [.. sides.Select(side => (int)side)];
    }

    // The few numbers of an array's flags, its dimensions or the width of its field names.
    private double[] ReadDescription(MatTag array)
    {
        MatTag part = NextPart(array);
        NumberLayout layout = part.Layout(stream.BigEndian);
        long count = part.Length / layout.Size;
        if (count is 0 or > ArrayLimits.MostDimensions)
            throw new InvalidDataException("a variable's description is malformed");
        byte[] bytes = stream.Read((int)part.Length);
        stream.SkipPast(part.End);
        return [.. Enumerable.Range(0, (int)count).Select(i => layout.Read(bytes.AsSpan(i * layout.Size)))];
    }

    // Reads no more than shows that a name is too long.
    private string ReadName(long length)
    {
        long end = stream.Position + length;
        string name = MatNodes.Name(stream.Read((int)Math.Min(length, ArrayLimits.LongestName + 1)));
        stream.SkipTo(end);
        return name;
    }
}
