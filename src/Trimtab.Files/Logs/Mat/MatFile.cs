using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>Reads MAT files of versions 4 to 7. Version 7.3 is a kind of <see cref="Hdf5File"/>.</summary>
internal static class MatFile
{
    /// <summary>
    /// From version 5 on, the header is text, then two bytes of version, then "IM" in a little-endian file or "MI" in a
    /// big-endian one. The version is 0x0100, or 0x0200 in a file of version 7.3.
    /// </summary>
    public const int HeaderLength = 128;

    /// <summary>Whether the file is plain HDF5, or HDF5 behind the header of version 7.3.</summary>
    public static bool IsHdf5(ReadOnlySpan<byte> head) =>
        head is [0x89, (byte)'H', (byte)'D', (byte)'F', ..]
        || head.StartsWith("MATLAB 7.3 MAT-file"u8)
        || head.EndsWith("\0\u0002IM"u8);

    public static bool Recognises(ReadOnlySpan<byte> head) => IsLevel5(head) || MatLevel4.Recognises(head);

    /// <summary>Takes the file into memory and lists its variables. Each is unpacked when it is first read.</summary>
    public static ArrayLog Read(LogBytes source)
    {
        byte[] bytes = ReadAll(source);
        try
        {
            IEnumerable<ArrayField> variables = MatLevel4.Recognises(bytes)
                ? MatLevel4.Variables(bytes)
                : new MatLevel5(source.Name, bytes).Variables();
            var columns = new ArrayColumns(source.Name, firstIndex: 1);
            foreach (ArrayField variable in variables)
                columns.Add(variable);
            return columns.ToLog("mat");
        }
        catch (InvalidDataException error)
        {
            throw Damaged(source.Name, error);
        }
    }

    public static TrimtabException Damaged(string file, InvalidDataException error) =>
        new($"{file} is a damaged MAT file: {error.Message}. Copy or save it again.", cause: error);

    private static bool IsLevel5(ReadOnlySpan<byte> head) =>
        head.StartsWith("MATLAB 5.0 MAT-file"u8)
        || (head.Length == HeaderLength && head[^4..] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I']);

    private static byte[] ReadAll(LogBytes source)
    {
        using Stream stream = source.Open();
        if (stream.Length > Inflation.MostBytes)
        {
            throw new TrimtabException(
                $"{source.Name} is larger than 2 GB, the limit for a MAT file before version 7.3. "
                    + "Save it with '-v7.3', or save only the variables that the fit needs."
            );
        }
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
