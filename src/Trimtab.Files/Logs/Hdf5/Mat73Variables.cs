using System.Buffers.Binary;
using PureHDF;
using PureHDF.VOL.Native;

namespace Trimtab.Files.Logs;

/// <summary>
/// Lists the variables of a MAT file of version 7.3. Each is a group or a dataset whose attribute MATLAB_class gives
/// its class. The members of cell arrays and struct arrays lie elsewhere, and are reached through references.
/// </summary>
internal sealed class Mat73Variables(OpenHdf5File file)
{
    private const string ClassAttribute = "MATLAB_class";

    private static readonly string[] NumericClasses =
    [
        "double",
        "single",
        "logical",
        "int8",
        "int16",
        "int32",
        "int64",
        "uint8",
        "uint16",
        "uint32",
        "uint64",
        "canonical empty",
    ];

    private readonly ArrayLimits limits = new();

    public List<ArrayField> List()
    {
        // MATLAB's own groups are #refs# and #subsystem#.
        IEnumerable<Hdf5Link> links = file.Links(file.Get(file.RootAddress)).Where(link => !link.Name.StartsWith('#'));
        return [.. links.Select(link => new ArrayField(link.Name, limits.ReadVariable(() => Read(link, depth: 0))))];
    }

    private static ulong[] References(Hdf5Dataset dataset)
    {
        if (dataset.Type.Class != H5DataTypeClass.Reference || dataset.ElementSize != sizeof(ulong))
            throw new InvalidDataException("an array of members holds no references");
        ArrayLimits.CheckColumns(dataset.Count);
        IEnumerable<byte[]> addresses = dataset.ReadBytes().Chunk(sizeof(ulong));
        return [.. addresses.Select(address => BinaryPrimitives.ReadUInt64LittleEndian(address))];
    }

    private static RefusedNode ReadText(Hdf5Dataset dataset)
    {
        bool isShort = dataset is { Refusal: null, ByteCount: <= MatNodes.LongestLabelBytes };
        if (!isShort || Hdf5Dataset.Layout(dataset.Type) is not { } layout)
            return MatNodes.Text;
        return MatNodes.Label(dataset.ReadBytes(), layout.Size, layout.BigEndian);
    }

    private ArrayNode Read(Hdf5Link link, int depth) =>
        file.Follow(link, (address, item) => Read(address, item, depth));

    private ArrayNode ReadMember(Hdf5Link link, int depth)
    {
        limits.CountPart(depth + 1);
        return Read(link, depth + 1);
    }

    private ArrayNode Read(ulong address, NativeObject item, int depth)
    {
        string? kind = OpenHdf5File.TextAttribute(item, ClassAttribute);
        if (item.AttributeExists("MATLAB_sparse"))
            return MatNodes.Sparse;
        if (kind is not (null or "struct" or "cell" or "char") && !NumericClasses.Contains(kind))
            return MatNodes.Object;
        if (item is not NativeDataset found)
            return ReadStruct(file.Links(item), depth);

        // The dataset of an empty array holds its dimensions.
        bool isEmpty = item.AttributeExists("MATLAB_empty");
        Hdf5Dataset dataset = file.Describe(found);
        return kind switch
        {
            "char" => isEmpty ? MatNodes.Text with { Text = "" } : ReadText(dataset),
            "cell" or "struct" when isEmpty => new FieldsNode([]),
            "cell" => ReadCells(dataset, depth),
            _ => isEmpty ? NumbersNode.Empty : ReadNumbers(address, dataset),
        };
    }

    private ArrayNode ReadNumbers(ulong address, Hdf5Dataset dataset)
    {
        if (dataset.Type.Class == H5DataTypeClass.Compound)
            return MatNodes.Complex;
        if (Hdf5Dataset.Layout(dataset.Type) is not { } layout)
            return MatNodes.Object;
        if (dataset.Refusal is { } refusal)
            return new RefusedNode(refusal);
        return new NumbersNode(dataset.Shape, layout.Series(dataset.Count, file.Source.Defer(address, dataset)));
    }

    private MembersNode ReadCells(Hdf5Dataset dataset, int depth) =>
        new([.. References(dataset).Select(address => ReadMember(new Hdf5Link("", address), depth))], IsCell: true);

    private ArrayNode ReadStruct(List<Hdf5Link> fields, int depth)
    {
        if (fields.Count == 0 || AsFieldOfArray(fields[0]) is null)
            return MatNodes.Struct([
                new([.. fields.Select(link => new ArrayField(link.Name, ReadMember(link, depth)))]),
            ]);

        List<List<ArrayField>> members = [];
        foreach (Hdf5Link field in fields)
        {
            ulong[] addresses = AsFieldOfArray(field) is { } dataset ? References(dataset) : [];
            if (members.Count == 0)
                members.AddRange(addresses.Select(_ => new List<ArrayField>()));
            if (addresses.Length != members.Count)
                throw new InvalidDataException("the fields of a struct array differ in size");
            foreach ((List<ArrayField> member, ulong address) in members.Zip(addresses))
                member.Add(new ArrayField(field.Name, ReadMember(new Hdf5Link("", address), depth)));
        }
        return MatNodes.Struct([.. members.Select(member => new FieldsNode(member))]);
    }

    // A struct array's field is a dataset of references. Unlike a cell array, it has no class.
    private Hdf5Dataset? AsFieldOfArray(Hdf5Link field)
    {
        if (field.Address is not { } address || file.Get(address) is not NativeDataset dataset)
            return null;
        bool isField = dataset.Type.Class == H5DataTypeClass.Reference && !dataset.AttributeExists(ClassAttribute);
        return isField ? file.Describe(dataset) : null;
    }
}
