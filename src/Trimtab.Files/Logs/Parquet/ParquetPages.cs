using System.Buffers.Binary;
using Parquet.Meta;
using Type = Parquet.Meta.Type;

namespace Trimtab.Files.Logs;

/// <summary>
/// Reads one column of one row group, and writes it out for Parquet.Net in batches of checked, uncompressed pages of
/// version 1. So memory does not grow with the row group, which may be the whole file.
/// </summary>
internal sealed class ParquetPages
{
    // A batch ends with the page that takes it past either.
    private const int BatchValues = 1 << 14;
    private const int BatchBytes = 1 << 22;

    // What a decoded value takes in memory, at most.
    private const int BytesOfValue = 48;

    // Writers use blocks of 128 to 2,048 values.
    private const int LongestDeltaBlock = 1 << 16;

    // The fields of a page's header, as parquet.thrift numbers them.
    private const int TypeField = 1;
    private const int LengthField = 2;
    private const int PackedLengthField = 3;
    private const int DataField = 5;
    private const int DictionaryField = 7;
    private const int DataV2Field = 8;

    private readonly OpenParquetFile file;
    private readonly Stream stream;
    private readonly ParquetColumn column;
    private readonly CompressionCodec codec;
    private readonly long end;
    private long position;
    private long valuesLeft;

    // Each batch starts with the dictionary page, if there is one.
    private byte[] dictionary = [];
    private int dictionaryCount;

    public ParquetPages(OpenParquetFile file, Stream stream, ColumnMetaData chunk, ParquetColumn column)
    {
        this.file = file;
        this.stream = stream;
        this.column = column;
        codec = chunk.Codec;
        if (!ParquetCodecs.IsKnown(codec))
            throw file.Unread(column, $"is compressed with {codec}");
        bool startsWithDictionary = chunk.DictionaryPageOffset > 0 && chunk.DictionaryPageOffset < chunk.DataPageOffset;
        position = startsWithDictionary ? chunk.DictionaryPageOffset!.Value : chunk.DataPageOffset;
        end = stream.Length;
        valuesLeft = chunk.NumValues;
    }

    private bool MayBeNull => column.Field!.MaxDefinitionLevel > 0;

    /// <summary>Fills the buffer with the next batch, and gives its number of values: 0 after the last.</summary>
    public int WriteBatch(MemoryStream buffer)
    {
        buffer.SetLength(ParquetFile.Signature.Length);
        buffer.Position = buffer.Length;
        buffer.Write(dictionary);

        // Decoding the dictionary again must not cost more than the batch does.
        int count = 0;
        while (valuesLeft > 0 && count < Math.Max(BatchValues, dictionaryCount))
        {
            count += CopyPage(buffer);
            if (count > 0 && buffer.Length > BatchBytes + 2L * dictionary.Length)
                break;
        }
        return count;
    }

    private static void WritePage(Stream to, PageType type, int[] details, ReadOnlySpan<byte> content)
    {
        int detailsField = type == PageType.DICTIONARY_PAGE ? DictionaryField : DataField;
        Thrift.WriteStruct(to, [(int)type, content.Length, content.Length], detailsField, details);
        to.Write(content);
    }

    // A delta stream starts with the length of its blocks, their number of parts, and its number of values.
    private static void CheckDelta(byte[] values, int count)
    {
        using var start = new MemoryStream(values);
        ulong blockLength = Thrift.ReadVarint(start, values.Length);
        ulong parts = Thrift.ReadVarint(start, values.Length);
        ulong declared = Thrift.ReadVarint(start, values.Length);
        if (blockLength > LongestDeltaBlock || parts == 0 || parts > blockLength || declared > (ulong)count)
            throw new InvalidDataException("a page of differences is malformed");
    }

    private int CopyPage(Stream to)
    {
        stream.Position = position;
        ThriftStruct header = Thrift.ReadStruct(stream, end);
        int length = header.Required(LengthField);
        int packedLength = header.Required(PackedLengthField);
        if (packedLength > end - stream.Position)
            throw new InvalidDataException("a page is longer than the file");
        CheckSize(Math.Max(length, packedLength));
        var packed = new byte[packedLength];
        stream.ReadExactly(packed);
        position = stream.Position;

        return (PageType)header.Required(TypeField) switch
        {
            PageType.DICTIONARY_PAGE => CopyDictionary(to, header.Struct(DictionaryField), packed, length),
            PageType.DATA_PAGE => CopyVersion1(to, header.Struct(DataField), packed, length),
            PageType.DATA_PAGE_V2 => CopyVersion2(to, header.Struct(DataV2Field), packed, length),
            _ => throw new InvalidDataException("a page is of an unknown type"),
        };
    }

    private int CopyDictionary(Stream to, ThriftStruct details, byte[] packed, int length)
    {
        dictionaryCount = details.Required(1);
        CheckSize((double)dictionaryCount * BytesOfValue);
        if (dictionary.Length > 0 || dictionaryCount > 8L * length)
            throw new InvalidDataException("a dictionary is malformed");
        using var page = new MemoryStream();
        byte[] content = ParquetCodecs.Expand(codec, packed, length);
        WritePage(page, PageType.DICTIONARY_PAGE, [dictionaryCount, (int)Encoding.PLAIN], content);
        dictionary = page.ToArray();
        to.Write(dictionary);
        return 0;
    }

    // The levels, which mark the nulls, follow their length and are compressed with the values.
    private int CopyVersion1(Stream to, ThriftStruct details, byte[] packed, int length)
    {
        int count = details.Required(1);
        var encoding = (Encoding)details.Required(2);
        var levelEncoding = (Encoding)details.Required(3);
        byte[] page = ParquetCodecs.Expand(codec, packed, length);
        if (!MayBeNull)
            return WriteData(to, count, encoding, [], page);
        if (levelEncoding != Encoding.RLE)
            throw file.Unread(column, $"marks its nulls with {levelEncoding}");
        int levelsEnd = sizeof(int) + BinaryPrimitives.ReadInt32LittleEndian(page);
        return WriteData(to, count, encoding, page[sizeof(int)..levelsEnd], page[levelsEnd..]);
    }

    // The levels are never compressed, and their lengths are in the header.
    private int CopyVersion2(Stream to, ThriftStruct details, byte[] packed, int length)
    {
        int count = details.Required(1);
        var encoding = (Encoding)details.Required(4);
        int levelsStart = details.Required(6);
        int levelsEnd = levelsStart + details.Required(5);
        CompressionCodec used = details.Number(7) == 0 ? CompressionCodec.UNCOMPRESSED : codec;
        byte[] values = ParquetCodecs.Expand(used, packed[levelsEnd..], length - levelsEnd);
        return WriteData(to, count, encoding, packed[levelsStart..levelsEnd], values);
    }

    private int WriteData(Stream to, int count, Encoding encoding, byte[] levels, byte[] values)
    {
        if (count > valuesLeft)
            throw new InvalidDataException($"'{column.Name}' has more values than rows");
        CheckSize((double)count * BytesOfValue);
        valuesLeft -= count;
        if (count == 0)
            return 0;

        // Parquet.Net fails on a page of nulls in any other encoding.
        if (values.Length == 0)
            encoding = Encoding.PLAIN;
        CheckEncoding(encoding, values, count);

        // It also takes the length that precedes run-length booleans for some of them.
        if (encoding == Encoding.RLE)
            values = values[sizeof(int)..];

        var levelsLength = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(levelsLength, levels.Length);
        byte[] content = MayBeNull ? [.. levelsLength, .. levels, .. values] : values;
        WritePage(to, PageType.DATA_PAGE, [count, (int)encoding, (int)Encoding.RLE, (int)Encoding.RLE], content);
        return count;
    }

    private void CheckEncoding(Encoding encoding, byte[] values, int count)
    {
        Type type = column.Stored;
        bool suits = encoding switch
        {
            Encoding.PLAIN => true,
            Encoding.PLAIN_DICTIONARY or Encoding.RLE_DICTIONARY => dictionary.Length > 0,
            Encoding.RLE => type == Type.BOOLEAN,
            Encoding.DELTA_BINARY_PACKED => type is Type.INT32 or Type.INT64,
            Encoding.DELTA_LENGTH_BYTE_ARRAY or Encoding.DELTA_BYTE_ARRAY => column.HoldsBytes,
            Encoding.BYTE_STREAM_SPLIT => type is Type.INT32 or Type.INT64 or Type.FLOAT or Type.DOUBLE,
            _ => false,
        };
        if (!suits)
            throw file.Unread(column, $"is {type} in the encoding {encoding}");
        if (encoding is Encoding.DELTA_BINARY_PACKED or Encoding.DELTA_LENGTH_BYTE_ARRAY or Encoding.DELTA_BYTE_ARRAY)
            CheckDelta(values, count);
    }

    private void CheckSize(double bytes)
    {
        if (file.Inflation.Refusal(bytes) is { } refusal)
            throw new TrimtabException($"In {file.Name}, a page of '{column.Name}' {refusal}");
    }
}
