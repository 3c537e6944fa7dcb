using PureHDF;
using PureHDF.VOL.Native;

namespace Trimtab.Files.Logs;

/// <summary>A dataset of an open HDF5 file: its shape, whether it can be read, and its bytes.</summary>
internal sealed class Hdf5Dataset
{
    // Deflate, shuffle, Fletcher-32 and scale-offset.
    private static readonly ushort[] KnownFilters = [1, 2, 3, 6];

    private readonly NativeDataset dataset;
    private readonly Hdf5Chunks? chunks;

    public Hdf5Dataset(NativeDataset dataset, Hdf5Source source, Hdf5Stream stream)
    {
        this.dataset = dataset;
        ulong[] sides = dataset.Space.Type == H5DataspaceType.Null ? [0] : dataset.Space.Dimensions;
        if (sides.Length > ArrayLimits.MostDimensions || ElementSize < 1)
            throw new InvalidDataException("a dataset has impossible dimensions");
        Shape = [.. sides.Reverse().Select(side => (int)Math.Min(side, int.MaxValue))];
        if (Count > 0 && dataset.Layout.Class == H5DataLayoutClass.Chunked)
            chunks = new Hdf5Chunks(dataset, stream);
        Refusal = StorageRefusal() ?? source.Inflation.Refusal(ByteCount) ?? chunks?.Refusal(source);
    }

    /// <summary>The sides in MATLAB's order, the reverse of HDF5's: values lie together along the first.</summary>
    public int[] Shape { get; }

    public int Count => ArrayNode.Count(Shape);

    public int ElementSize => dataset.Type.Size;

    public long ByteCount => (long)Count * ElementSize;

    public IH5DataType Type => dataset.Type;

    /// <summary>Why its bytes cannot be read, if so: the rest of a sentence that starts with its name.</summary>
    public string? Refusal { get; }

    /// <summary>How a type stores a number, or null if it is not an ordinary integer or float.</summary>
    public static NumberLayout? Layout(IH5DataType type)
    {
        if (type.Class == H5DataTypeClass.Enumerated)
            return type.Enumeration.BaseType.Size == type.Size ? Layout(type.Enumeration.BaseType) : null;
        if (type.Class is not (H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint or H5DataTypeClass.BitField))
            return null;

        (string order, int offset, int precision, int? mantissa) = PureHdfInternals.Bits(type);
        bool fillsBytes = type.Size is >= 1 and <= sizeof(long) && offset == 0 && precision == 8 * type.Size;
        if (!fillsBytes || order is not ("LittleEndian" or "BigEndian"))
            return null;
        bool bigEndian = order == "BigEndian";
        if (mantissa is not null)
        {
            bool isIeee = (type.Size, mantissa) is (2, 10) or (4, 23) or (8, 52);
            return isIeee ? new NumberLayout(NumberEncoding.Float, type.Size, bigEndian) : null;
        }
        bool isSigned = type.Class == H5DataTypeClass.FixedPoint && type.FixedPoint.IsSigned;
        return new NumberLayout(isSigned ? NumberEncoding.Signed : NumberEncoding.Unsigned, type.Size, bigEndian);
    }

    public byte[] ReadBytes()
    {
        if (Refusal is not null)
            throw new ArrayLimitException(Refusal);
        var bytes = new byte[ByteCount];
        if (Type.Class == H5DataTypeClass.Compound)
            PureHdfInternals.MakeOpaque(dataset);
        if (chunks is not null)
            chunks.Read(bytes);
        else if (bytes.Length > 0)
            dataset.Read(bytes.AsSpan());
        return bytes;
    }

    private string? StorageRefusal()
    {
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage || PureHdfInternals.HasExternalStorage(dataset))
            return "keeps its values in other files, which are never opened. Save it as an ordinary dataset.";
        foreach ((ushort id, string? name) in PureHdfInternals.Filters(dataset))
        {
            if (KnownFilters.Contains(id))
                continue;
            string filter = string.IsNullOrEmpty(name) ? $"{id}" : $"{id} ({name.TrimEnd('\0')})";
            return $"is packed with filter {filter}, which is not read. Save it with gzip or with no compression.";
        }
        return null;
    }
}
