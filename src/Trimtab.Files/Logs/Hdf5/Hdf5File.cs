using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>Reads plain HDF5 files, and MAT files of version 7.3. Recognising one does not load PureHDF.</summary>
internal static class Hdf5File
{
    public static bool Recognises(LogBytes source)
    {
        if (HasMatHeader(source))
            return true;
        using Stream stream = source.Open();
        return Hdf5Stream.FindSuperblock(stream) is not null;
    }

    /// <summary>Lists the datasets. Each is taken into memory when it is first read, and no file stays open.</summary>
    public static ArrayLog Read(LogBytes source) => HasMatHeader(source) ? ReadMat(source) : ReadPlain(source);

    // A text may start with the header's words, but has no zeros.
    private static bool HasMatHeader(LogBytes source)
    {
        byte[] head = source.Head(MatFile.HeaderLength);
        return MatFile.IsHdf5(head) && !head.AsSpan().StartsWith(Hdf5Stream.Signature[..4]) && head.Contains((byte)0);
    }

    private static ArrayLog ReadMat(LogBytes source)
    {
        var columns = new ArrayColumns(source.Name, firstIndex: 1);
        new Hdf5Source(source).Use(file => new Mat73Variables(file).List()).ForEach(columns.Add);
        return columns.ToLog("mat");
    }

    private static ArrayLog ReadPlain(LogBytes source)
    {
        var columns = new ArrayColumns(source.Name, firstIndex: 0);
        new Hdf5Source(source).Use(file => new Hdf5Groups(file).List()).ForEach(columns.Add);
        ArrayLog log = columns.ToLog("hdf5");

        // A pandas frame hides its columns' names, so asking for one would not lead to the remedy.
        if (log.Columns is [{ Refusal: not null } first, ..] && log.Columns.All(column => column.Refusal is not null))
            throw new TrimtabException($"{source.Name} holds no numbers to read: '{first.Name}' {first.Refusal}");
        return log;
    }
}
