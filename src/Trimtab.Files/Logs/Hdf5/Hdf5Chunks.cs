using PureHDF.VOL.Native;

namespace Trimtab.Files.Logs;

/// <summary>
/// Reads a chunked dataset through PureHDF, as its cache of chunks: each chunk is unpacked once, whatever its shape.
/// It also keeps PureHDF from the faults that it has with the indices of <c>libver='latest'</c>.
/// </summary>
internal sealed class Hdf5Chunks : IReadingChunkCache
{
    private const ulong Unlimited = ulong.MaxValue;

    // A chunk that was written takes at least an address in the file. Those never written take nothing.
    private const int LeastBytesOfChunk = 8;
    private const int MostUnwrittenChunks = 1 << 16;

    // Beyond this an extensible index is split into pages, which PureHDF looks for in the wrong place.
    private const int MostExtensibleChunks = 131_000;

    private readonly NativeDataset dataset;
    private readonly Hdf5Stream stream;
    private readonly ulong[] chunkSides;

    // How many chunks lie along each side.
    private readonly ulong[] counts;

    private readonly string? index;
    private readonly Dictionary<ulong, Memory<byte>> unpacked = [];

    // The side that the index counts slowest. PureHDF takes it to be the first.
    private int slowestSide;

    public Hdf5Chunks(NativeDataset dataset, Hdf5Stream stream)
    {
        this.dataset = dataset;
        this.stream = stream;
        chunkSides = dataset.Layout.Chunks;
        if (chunkSides.Length != dataset.Space.Rank || chunkSides.Contains(0UL))
            throw new InvalidDataException("a dataset's chunks have impossible dimensions");
        counts = [.. dataset.Space.Dimensions.Select(ChunksAlong)];
        index = PureHdfInternals.ChunkIndex(dataset);
    }

    private bool IsExtensible => index == "ExtensibleArray";

    private double ChunkBytes => Product(chunkSides) * dataset.Type.Size;

    public string? Refusal(Hdf5Source source)
    {
        double count = Product(counts);
        if (count > MostUnwrittenChunks + source.Length / LeastBytesOfChunk)
            return "has far more chunks than were written. Save only the part that holds values.";
        if (HasRoomInInnerSides() || (IsExtensible && count > MostExtensibleChunks))
            return "has an index of chunks that is not read. Save it without libver='latest', or with no maxshape.";
        return source.Inflation.Refusal(count * ChunkBytes);
    }

    public void Read(Span<byte> bytes)
    {
        var access = new H5DatasetAccess(ChunkCache: this);
        ulong[] most = PureHdfInternals.MaxDimensions(dataset);
        int growing = IsExtensible ? Array.IndexOf(most, Unlimited) : 0;

        // PureHDF throws if the side that grows is not the first. Told that none does, it fetches every chunk under its
        // place in the index. A second reading then takes them from this cache in the right order.
        if (growing > 0)
        {
            most[growing] = dataset.Space.Dimensions[growing];
            dataset.Read(access, bytes);
            slowestSide = growing;
        }
        dataset.Read(access, bytes);
    }

    public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader)
    {
        if (slowestSide > 0)
            return unpacked[PlaceInIndex(chunkIndex)];
        if (unpacked.TryGetValue(chunkIndex, out Memory<byte> chunk))
            return chunk;

        stream.StartStep();
        chunk = chunkReader();
        if (chunk.Length != ChunkBytes)
            throw new InvalidDataException("a chunk has the wrong length");

        // A filter may hand back memory that PureHDF has borrowed, and will use again.
        chunk = chunk.ToArray();
        unpacked.Add(chunkIndex, chunk);
        return chunk;
    }

    private static double Product(IEnumerable<ulong> sides) => sides.Aggregate(1.0, (product, side) => product * side);

    private ulong ChunksAlong(ulong length, int side) => length == 0 ? 0 : (length - 1) / chunkSides[side] + 1;

    // An array index leaves places for the chunks that a side may gain, and PureHDF does not step over them.
    private bool HasRoomInInnerSides()
    {
        if (index is null or "BTree2" or "SingleChunk")
            return false;
        ulong[] most = PureHdfInternals.MaxDimensions(dataset);
        int outer = Math.Max(0, Array.IndexOf(most, Unlimited));
        return Enumerable
            .Range(0, counts.Length)
            .Any(side => side != outer && ChunksAlong(most[side], side) != counts[side]);
    }

    private ulong PlaceInIndex(ulong chunk)
    {
        ulong before = (ulong)Product(counts.Take(slowestSide));
        ulong after = (ulong)Product(counts.Skip(slowestSide + 1));
        (ulong outer, ulong inner) = Math.DivRem(chunk, after);
        (ulong leading, ulong along) = Math.DivRem(outer, counts[slowestSide]);
        return (along * before + leading) * after + inner;
    }
}
