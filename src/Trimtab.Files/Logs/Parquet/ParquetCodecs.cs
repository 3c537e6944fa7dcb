using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;
using Parquet.Meta;

namespace Trimtab.Files.Logs;

/// <summary>
/// Expands a page to exactly its declared length. Parquet.Net lets the compressed data choose the length, and takes a
/// failed LZ4 block for a good one.
/// </summary>
internal static class ParquetCodecs
{
    public static bool IsKnown(CompressionCodec codec) => Enum.IsDefined(codec) && codec != CompressionCodec.LZO;

    public static byte[] Expand(CompressionCodec codec, byte[] packed, int length)
    {
        if (length == 0)
            return [];
        byte[] page = codec == CompressionCodec.UNCOMPRESSED ? packed : new byte[length];
        int written = codec switch
        {
            CompressionCodec.SNAPPY => Snappy(packed, page),
            CompressionCodec.GZIP => Gzip(packed, page),
            CompressionCodec.BROTLI => BrotliDecoder.TryDecompress(packed, page, out int count) ? count : 0,
            CompressionCodec.ZSTD => Zstd(packed, page),
            CompressionCodec.LZ4 when TryHadoopLz4(packed, page) => length,
            CompressionCodec.LZ4 or CompressionCodec.LZ4_RAW => LZ4Codec.Decode(packed, page),
            _ => packed.Length,
        };
        return written == length ? page : throw new InvalidDataException("a page does not expand to its length");
    }

    private static int Snappy(byte[] packed, byte[] page) =>
        Snappier.Snappy.GetUncompressedLength(packed) == page.Length ? Snappier.Snappy.Decompress(packed, page) : 0;

    // Reading on past the page makes the stream compare its checksum.
    private static int Gzip(byte[] packed, byte[] page)
    {
        using var gzip = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        int count = gzip.ReadAtLeast(page, page.Length, throwOnEndOfStream: false);
        return gzip.ReadByte() < 0 ? count : 0;
    }

    private static int Zstd(byte[] packed, byte[] page)
    {
        using var zstd = new ZstdSharp.Decompressor();
        return zstd.Unwrap(packed.AsSpan(), page.AsSpan());
    }

    // Writers disagree on the older LZ4 codec: some write a bare block, and some put two lengths before each block.
    private static bool TryHadoopLz4(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        const int PrefixLength = 8;
        while (packed.Length >= PrefixLength)
        {
            uint length = BinaryPrimitives.ReadUInt32BigEndian(packed);
            uint blockLength = BinaryPrimitives.ReadUInt32BigEndian(packed[sizeof(uint)..]);
            packed = packed[PrefixLength..];
            if (length > page.Length || blockLength > packed.Length)
                return false;
            if (LZ4Codec.Decode(packed[..(int)blockLength], page[..(int)length]) != length)
                return false;
            packed = packed[(int)blockLength..];
            page = page[(int)length..];
        }
        return packed.IsEmpty && page.IsEmpty;
    }
}
