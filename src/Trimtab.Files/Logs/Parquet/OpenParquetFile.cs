using System.Buffers.Binary;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;

namespace Trimtab.Files.Logs;

/// <summary>
/// A Parquet file during one pass. Parquet.Net trusts every length that it reads, so it is never given the file itself.
/// It reads from a buffer, which holds first the checked footer and then each batch of checked pages.
/// </summary>
internal sealed class OpenParquetFile : IDisposable
{
    private const int MostFooterBytes = 256_000_000;

    // The footer's length and the signature end the file.
    private const int TailLength = 8;

    private readonly Stream stream;
    private readonly MemoryStream buffer = new();
    private readonly ParquetReader reader;

    public OpenParquetFile(LogBytes bytes)
    {
        Name = bytes.Name;
        stream = new BufferedStream(bytes.Open());
        try
        {
            Inflation = new Inflation(Name, stream.Length);
            BufferFooter();
            reader = ParquetReader.CreateAsync(buffer).GetAwaiter().GetResult();
            Columns = new ParquetColumns(reader).List();
            RowCounts = [.. reader.RowGroups.Select(group => group.RowCount)];
            if (RowCounts.Any(count => count < 0) || RowCounts.Sum() != reader.Metadata!.NumRows)
                throw new InvalidDataException("its counts of rows disagree");
        }
        catch (Exception error)
        {
            Dispose();
            throw Explain(error);
        }
    }

    public string Name { get; }

    public Inflation Inflation { get; }

    public IReadOnlyList<ParquetColumn> Columns { get; }

    /// <summary>The number of rows in each row group.</summary>
    public IReadOnlyList<long> RowCounts { get; }

    /// <summary>Parquet.Net and its codecs report damage with exceptions of many types.</summary>
    public TrimtabException Explain(Exception error) =>
        error as TrimtabException
        ?? new($"{Name} is a damaged Parquet file: {error.Message.TrimEnd('.')}. Copy or save it again.", cause: error);

    /// <summary>A column's values in all row groups, a batch at a time.</summary>
    public IEnumerable<ParquetCell[]> Batches(ParquetColumn column)
    {
        DataField field = column.Field!;
        foreach (ParquetRowGroupReader group in reader.RowGroups.Where(group => group.RowCount > 0))
        {
            ColumnChunk? chunk = group.GetMetadata(field);
            if (chunk?.FilePath is { Length: > 0 } || chunk?.CryptoMetadata is not null)
                throw Unread(column, "is encrypted, or kept in another file");
            if (chunk?.MetaData is not { } stored || stored.NumValues != group.RowCount)
                throw new InvalidDataException($"'{column.Name}' lacks some of its rows");

            var pages = new ParquetPages(this, stream, stored, column);
            while (pages.WriteBatch(buffer) is > 0 and int count)
                yield return Decode(group, chunk, column, count);
        }
    }

    public TrimtabException Unread(ParquetColumn column, string reason) =>
        new($"In {Name}, '{column.Name}' {reason}, which is not read. Save the file again with default settings.");

    public void Dispose()
    {
        stream.Dispose();
        buffer.Dispose();
    }

    // For the time of one reading, the chunk is said to be the batch in the buffer.
    private static ParquetCell[] Decode(ParquetRowGroupReader group, ColumnChunk chunk, ParquetColumn column, int count)
    {
        ColumnMetaData stored = chunk.MetaData!;
        chunk.MetaData = new ColumnMetaData
        {
            Type = stored.Type,
            PathInSchema = stored.PathInSchema,
            Codec = CompressionCodec.UNCOMPRESSED,
            NumValues = count,
            DataPageOffset = ParquetFile.Signature.Length,
        };
        ParquetCell[] cells = ParquetCell.Decode(group, column, count);
        chunk.MetaData = stored;
        return cells;
    }

    private void BufferFooter()
    {
        var tail = new byte[TailLength];
        stream.Position = Math.Max(0, stream.Length - TailLength);
        stream.ReadExactly(tail);
        if (tail.AsSpan().EndsWith(ParquetFile.EncryptedSignature))
            throw new TrimtabException($"{Name} is an encrypted Parquet file. Save it again without encryption.");
        if (!tail.AsSpan().EndsWith(ParquetFile.Signature))
            throw new InvalidDataException("it has no footer, so it was cut short or its writer was not closed");
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(tail);
        if (length > Math.Min(MostFooterBytes, stream.Length - TailLength))
            throw new InvalidDataException("its footer is longer than the file, or than 256 MB");

        var footer = new byte[length];
        stream.Position = stream.Length - TailLength - length;
        stream.ReadExactly(footer);
        ParquetColumns.CheckNesting(Thrift.ReadStruct(new MemoryStream(footer), length));
        buffer.Write(ParquetFile.Signature);
        buffer.Write(footer);
        buffer.Write(tail);
    }
}
