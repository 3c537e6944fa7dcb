using Trimtab.Files.Logs;

namespace Trimtab.Files;

/// <summary>Opens measured logs: delimited text, xlsx, MAT, HDF5, Parquet, PX4 ULog, and MCAP from ROS 2.</summary>
public static class LogFile
{
    private static ReadOnlySpan<byte> ZipSignature => "PK\u0003\u0004"u8;

    /// <summary>
    /// Opens a log, telling its format from its content. Only the columns that a fit wants are decoded,
    /// and no file is held open between fits.
    /// </summary>
    /// <exception cref="TrimtabException">The file cannot be read, is damaged or is not a log.</exception>
    public static DataLog Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Open(LogBytes.FromFile(path));
    }

    internal static DataLog Open(LogBytes bytes)
    {
        byte[] head = bytes.Head(MatFile.HeaderLength);
        if (head.Length == 0)
            throw new TrimtabException($"{bytes.Name} is empty. Check that the log was saved.");
        if (MatFile.Recognises(head))
            return MatFile.Read(bytes);
        if (ULogFile.Recognises(head))
            return ULogFile.Read(bytes);
        if (McapFile.Recognises(head))
            return McapFile.Read(bytes);
        if (head.AsSpan().StartsWith(ZipSignature))
            return new WorkbookLog(bytes);
        if (ParquetFile.Recognises(bytes))
            return ParquetFile.Read(bytes);
        if (Hdf5File.Recognises(bytes))
            return Hdf5File.Read(bytes);
        if (ForeignFormat.Refusal(bytes) is { } refusal)
            throw new TrimtabException($"{bytes.Name} {refusal}");
        return new TextLog(bytes);
    }
}
