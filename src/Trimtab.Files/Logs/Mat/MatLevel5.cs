namespace Trimtab.Files.Logs;

/// <summary>Lists the variables of a level 5 MAT file, which MATLAB's -v6 and -v7 write.</summary>
internal sealed class MatLevel5(string name, byte[] file)
{
    private readonly bool bigEndian = IsBigEndian(file);
    private readonly Inflation inflation = new(name, file.Length);
    private readonly ArrayLimits limits = new();

    public IEnumerable<ArrayField> Variables()
    {
        long position = MatFile.HeaderLength;
        while (position < file.Length)
        {
            ArraySegment<byte> rest = new ArraySegment<byte>(file)[(int)position..];
            using var stream = new MatStream(rest, bigEndian, isCompressed: false);
            MatTag tag = stream.ReadTag();
            yield return tag.Type == MatType.Compressed ? Compressed(stream, tag, rest) : Plain(stream, tag, rest);
            position += stream.Position;
        }
    }

    private static bool IsBigEndian(ReadOnlySpan<byte> file)
    {
        if (file.Length >= MatFile.HeaderLength)
        {
            ReadOnlySpan<byte> header = file[..MatFile.HeaderLength];
            if (header.EndsWith("MI"u8))
                return true;
            if (header.EndsWith("IM"u8))
                return false;
        }
        throw new InvalidDataException("its header is incomplete");
    }

    private static ArraySegment<byte> DataOf(MatTag tag, ArraySegment<byte> bytes)
    {
        if (tag.End > bytes.Count)
            throw new InvalidDataException("it ends in the middle of a variable");
        return bytes[(int)tag.Start..(int)tag.End];
    }

    private ArrayField Plain(MatStream stream, MatTag tag, ArraySegment<byte> rest)
    {
        Func<ReadOnlyMemory<byte>> Locate(MatTag numbers)
        {
            ReadOnlyMemory<byte> data = DataOf(numbers, rest);
            return () => data;
        }

        ArrayField variable = new MatArrayReader(stream, limits, inflation, Locate).ReadVariable(tag);
        if (stream.Position >= rest.Count + MatTag.Alignment)
            throw new InvalidDataException("it ends in the middle of a variable");
        return variable;
    }

    private ArrayField Compressed(MatStream stream, MatTag tag, ArraySegment<byte> rest)
    {
        var variable = new MatCompressedVariable(name, DataOf(tag, rest), bigEndian, inflation);
        stream.SkipTo(tag.End);
        return variable.List(limits);
    }
}
