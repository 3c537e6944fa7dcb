using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>Reads a level 5 MAT file, which MATLAB's -v6 and -v7 write: a header, then the variables.</summary>
internal static class MatFile
{
    /// <summary>
    /// The header is text, then two bytes of version, then "IM" in a little-endian file or "MI" in a big-endian one.
    /// The version is 0x0100, or 0x0200 in a file of version 7.3.
    /// </summary>
    public const int HeaderLength = 128;

    /// <summary>Whether the file is plain HDF5, or HDF5 behind the header of version 7.3.</summary>
    public static bool IsHdf5(ReadOnlySpan<byte> head) =>
        head is [0x89, (byte)'H', (byte)'D', (byte)'F', ..]
        || head.StartsWith("MATLAB 7.3"u8)
        || head.EndsWith("\0\u0002IM"u8);

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.StartsWith("MATLAB 5.0 MAT-file"u8)
        || (head.Length == HeaderLength && head[^4..] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I']);

    public static ArrayLog Read(LogBytes source)
    {
        using Stream stream = source.Open();
        if (stream.Length > Inflation.MostBytes)
        {
            throw new TrimtabException(
                $"{source.Name} is larger than 2 GB, the limit for a MAT file. "
                    + "Save only the variables that the fit needs, or save them as CSV."
            );
        }
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        try
        {
            return new ArrayLog(source.Name, ReadVariables(bytes, source.Name), "mat");
        }
        catch (InvalidDataException error)
        {
            throw new TrimtabException(
                $"{source.Name} is a damaged MAT file: {error.Message}. Copy or save it again.",
                cause: error
            );
        }
    }

    private static List<ArrayColumn> ReadVariables(byte[] bytes, string name)
    {
        bool bigEndian = IsBigEndian(bytes);
        var elements = new MatElements(bytes.AsMemory(HeaderLength), bigEndian);
        var inflation = new Inflation(name, bytes.Length);
        var variables = new MatVariables(name);
        while (!elements.AtEnd)
        {
            MatElement element = elements.Next();
            if (element.Type == MatType.Compressed)
                element = MatCompression.Inflate(element, inflation);
            variables.Add(element);
        }
        return variables.Columns();
    }

    private static bool IsBigEndian(ReadOnlySpan<byte> file)
    {
        if (file.Length >= HeaderLength)
        {
            ReadOnlySpan<byte> header = file[..HeaderLength];
            if (header.EndsWith("MI"u8))
                return true;
            if (header.EndsWith("IM"u8))
                return false;
        }
        throw new InvalidDataException("its header is incomplete");
    }
}
