namespace Trimtab.Files.Logs;

/// <summary>Reads Parquet files. Recognising one does not load Parquet.Net.</summary>
internal static class ParquetFile
{
    public static ReadOnlySpan<byte> Signature => "PAR1"u8;

    /// <summary>The signature of a file whose footer is encrypted.</summary>
    public static ReadOnlySpan<byte> EncryptedSignature => "PARE"u8;

    /// <summary>
    /// A text may start with a heading "PAR1", so the signature is not enough. The header that follows it starts with a
    /// control character and ends with a zero.
    /// </summary>
    public static bool Recognises(LogBytes source)
    {
        const int HeadLength = 128;
        const byte StartOfHeader = 0x15;
        ReadOnlySpan<byte> head = source.Head(HeadLength);
        bool isSigned = head.StartsWith(Signature) || head.StartsWith(EncryptedSignature);
        return isSigned && head.ContainsAny(StartOfHeader, (byte)0);
    }

    /// <summary>Lists the columns. Their values are streamed in each pass, and no file stays open in between.</summary>
    public static DataLog Read(LogBytes source) => new ParquetLog(source);
}
