namespace Trimtab.Files.Logs;

/// <summary>Reads Parquet files. Recognising one does not load Parquet.Net.</summary>
internal static class ParquetFile
{
    public static ReadOnlySpan<byte> Signature => "PAR1"u8;

    /// <summary>The signature of a file whose footer is encrypted.</summary>
    public static ReadOnlySpan<byte> EncryptedSignature => "PARE"u8;

    /// <summary>
    /// A text may start with a heading "PAR1", so the signature is not enough. A Parquet file also has zeros, which end
    /// each of its headers.
    /// </summary>
    public static bool Recognises(LogBytes source)
    {
        const int HeadLength = 128;
        ReadOnlySpan<byte> head = source.Head(HeadLength);
        return (head.StartsWith(Signature) || head.StartsWith(EncryptedSignature)) && head.Contains((byte)0);
    }

    /// <summary>Lists the columns. Their values are streamed in each pass, and no file stays open in between.</summary>
    public static DataLog Read(LogBytes source) => new ParquetLog(source);
}
