using PureHDF;
using PureHDF.VOL.Native;
using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>Lists the groups and datasets of a plain HDF5 file.</summary>
internal sealed class Hdf5Groups(OpenHdf5File file)
{
    private static readonly RefusedNode Pandas = new(
        "is in pandas' own layout. In pandas, load it with read_hdf and save it with to_parquet or to_csv."
    );

    private readonly ArrayLimits limits = new();

    // A group may have several names, and may hold itself.
    private readonly HashSet<ulong> listedGroups = [file.RootAddress];

    public List<ArrayField> List()
    {
        List<Hdf5Link> links = file.Links(file.Get(file.RootAddress));
        return [.. links.Select(link => new ArrayField(link.Name, limits.ReadVariable(() => Read(link, depth: 0))))];
    }

    // Time runs along the longer side, and along HDF5's first side if they are equal.
    private static int? TimeSide(int[] shape) => shape.Length == 0 ? null : Array.LastIndexOf(shape, shape.Max());

    private static RefusedNode NotNumbers(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.String or H5DataTypeClass.VariableLength => new(
                "is text, or of variable length. Name a numeric dataset."
            ),
            _ => new("is of a type that is not read. Save it as integers or floats of up to 64 bits."),
        };

    private ArrayNode Read(Hdf5Link link, int depth) => file.Follow(link, (address, item) => item switch
            {
                NativeGroup group => ReadGroup(address, group, depth),
                NativeDataset dataset => ReadDataset(address, file.Describe(dataset), depth),
                _ => new FieldsNode([]),
            });

    private ArrayNode ReadGroup(ulong address, NativeGroup group, int depth)
    {
        if (!listedGroups.Add(address))
            return new RefusedNode("is a second name for a group. Use its first name.");
        if (group.AttributeExists("pandas_type"))
            return Pandas;
        List<ArrayField> fields = [];
        foreach (Hdf5Link link in file.Links(group))
        {
            limits.CountPart(depth + 1);
            fields.Add(new ArrayField(link.Name, Read(link, depth + 1)));
        }
        return new FieldsNode(fields);
    }

    private ArrayNode ReadDataset(ulong address, Hdf5Dataset dataset, int depth)
    {
        if (dataset.Refusal is { } refusal)
            return new RefusedNode(refusal);
        var records = new Records(dataset.Shape, dataset.ElementSize, file.Source.Defer(address, dataset));
        return ReadPart(records, dataset.Type, offset: 0, depth);
    }

    // The part of each of a dataset's records that has this type and offset.
    private ArrayNode ReadPart(Records records, IH5DataType type, int offset, int depth)
    {
        if (offset < 0 || type.Size < 0 || (long)offset + type.Size > records.Size)
            throw new InvalidDataException("a field lies outside its record");
        if (type.Class == H5DataTypeClass.Compound)
            return ReadTable(records, type.Compound.Members, offset, depth);

        bool isArray = type.Class == H5DataTypeClass.Array;
        IH5DataType element = isArray ? type.Array.BaseType : type;
        if (Hdf5Dataset.Layout(element) is not { } layout)
            return NotNumbers(element);
        if (!isArray)
            return new NumbersNode(records.Shape, records.Numbers(layout, offset, 1), TimeSide(records.Shape));

        // A vector in each record is a set of channels, however few the records.
        int[] inner = [.. PureHdfInternals.Sides(type).Reverse().Select(side => (int)Math.Min(side, int.MaxValue))];
        int width = ArrayNode.Count(inner);
        if ((long)width * layout.Size != type.Size)
            throw new InvalidDataException("a field's size does not match its dimensions");
        int? timeSide = inner.Length + TimeSide(records.Shape);
        return new NumbersNode([.. inner, .. records.Shape], records.Numbers(layout, offset, width), timeSide);
    }

    private FieldsNode ReadTable(Records records, IEnumerable<CompoundMember> members, int offset, int depth)
    {
        List<ArrayField> fields = [];
        foreach (CompoundMember member in members)
        {
            limits.CountPart(depth + 1);
            fields.Add(new ArrayField(member.Name, ReadPart(records, member.Type, offset + member.Offset, depth + 1)));
        }
        return new FieldsNode(fields);
    }

    private sealed record Records(int[] Shape, int Size, Func<ReadOnlyMemory<byte>> Bytes)
    {
        // Each record has this many numbers side by side, from this offset.
        public Series Numbers(NumberLayout layout, int offset, int width) =>
            new(ArrayNode.Count(Shape) * width, i =>
                layout.Read(Bytes().Span[(i / width * Size + offset + i % width * layout.Size)..])
            );
    }
}
