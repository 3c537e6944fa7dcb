using System.Collections;
using System.Reflection;
using PureHDF;
using PureHDF.VOL.Native;

namespace Trimtab.Files.Logs;

/// <summary>
/// Reaches by reflection what PureHDF 2.2.0 parses but does not show. Its public API opens the files that links and
/// datasets name, searches the whole file for each reference, and hides byte order. Hdf5FileTests uses every member
/// named here, so it fails if a new version renames one.
/// </summary>
internal static class PureHdfInternals
{
    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Type ReferenceType = typeof(NativeFile).Assembly.GetType(
        "PureHDF.VOL.Native.NativeNamedReference",
        throwOnError: true
    )!;

    public static ulong AddressOf(NativeObject item) => (ulong)item.Property("Reference").Property("Value");

    public static NativeObject Dereference(NativeFile file, ulong address) =>
        (NativeObject)Activator.CreateInstance(ReferenceType, "", address, file)!.Call("Dereference");

    /// <summary>A group keeps its links in a symbol table, in its header, or in a heap.</summary>
    public static IEnumerable<Hdf5Link> Links(NativeGroup group)
    {
        object[] messages =
        [
            .. group.Property("Header").Items("HeaderMessages").Select(message => message.Property("Data")),
        ];
        if (messages.FirstOrDefault(message => message.Is("SymbolTableMessage")) is { } table)
            return SymbolTableLinks(group, table);

        object info = messages.First(message => message.Is("LinkInfoMessage"));
        object superblock = group.Property("Context").Property("Superblock");
        if ((bool)superblock.Call("IsUndefinedAddress", info.Property("BTree2NameIndexAddress")))
            return messages.Where(message => message.Is("LinkMessage")).Select(ToLink);
        return group.Call("EnumerateLinkMessagesFromLinkInfoMessage", info).Items().Select(ToLink);
    }

    public static bool HasExternalStorage(NativeDataset dataset) =>
        dataset.Find("InternalExternalFileList") is not null;

    public static IEnumerable<(ushort Id, string? Name)> Filters(NativeDataset dataset)
    {
        IEnumerable<object> filters = dataset.Find("InternalFilterPipeline")?.Items("FilterDescriptions") ?? [];
        return filters.Select(filter => ((ushort)filter.Property("Identifier"), (string?)filter.Find("Name")));
    }

    /// <summary>
    /// The kind of index of a chunked dataset, such as "FixedArray", or null for the original B-tree.
    /// </summary>
    public static string? ChunkIndex(NativeDataset dataset)
    {
        object layout = dataset.Property("InternalDataLayout");
        if (!layout.Is("DataLayoutMessage4"))
            return null;
        string type = layout.Property("Properties").Property("IndexingInformation").GetType().Name;
        return type[..^"IndexingInformation".Length];
    }

    /// <summary>PureHDF's own array, so a change to it changes how the dataset is read.</summary>
    public static ulong[] MaxDimensions(NativeDataset dataset) =>
        (ulong[])dataset.Property("InternalDataspace").Property("MaxDimensions");

    /// <summary>Lets a table be read as bytes even if it has a column of variable length.</summary>
    public static void MakeOpaque(NativeDataset dataset)
    {
        object type = dataset.Property("InternalDataType");
        PropertyInfo kind = type.GetType().GetProperty("Class", AnyMember)!;
        kind.SetValue(type, Enum.Parse(kind.PropertyType, "Opaque"));
    }

    /// <summary>The bits of an integer, a bit field or a float. Only a float has a mantissa.</summary>
    public static (string ByteOrder, int Offset, int Precision, int? Mantissa) Bits(IH5DataType type)
    {
        object message = MessageOf(type);
        object bits = message.Items("Properties").First();
        int? mantissa = type.Class == H5DataTypeClass.FloatingPoint ? (byte)bits.Property("MantissaSize") : null;
        string order = message.Property("BitField").Property("ByteOrder").ToString()!;
        return (order, (ushort)bits.Property("BitOffset"), (ushort)bits.Property("BitPrecision"), mantissa);
    }

    /// <summary>The sides of a type that is an array.</summary>
    public static uint[] Sides(IH5DataType type) =>
        (uint[])MessageOf(type).Items("Properties").First().Property("DimensionSizes");

    private static object MessageOf(IH5DataType type) =>
        type.GetType().GetField("_dataType", AnyMember)!.GetValue(type)!;

    private static IEnumerable<Hdf5Link> SymbolTableLinks(NativeGroup group, object table)
    {
        Type decoderType = table.Method("GetBTree1").GetParameters()[0].ParameterType;
        object tree = table.Call("GetBTree1", group.Method("DecodeGroupKey").CreateDelegate(decoderType, group));
        object heap = table.Property("LocalHeap");
        if ((ulong)heap.Property("DataSegmentSize") > (ulong)(long)heap.Property("Driver").Property("Length"))
            throw new InvalidDataException("a group's names claim to be longer than the file");
        IEnumerable<object> nodes = group.Call("EnumerateSymbolTableNodes", tree).Items();
        foreach (object entry in nodes.SelectMany(node => node.Items("GroupEntries")))
        {
            string name = (string)heap.Call("GetObjectName", entry.Property("LinkNameOffset"));
            if (entry.Find("ScratchPad") is { } pad && pad.Is("SymbolicLinkScratchPad"))
            {
                ulong offset = (uint)pad.Property("LinkValueOffset");
                yield return new Hdf5Link(name, null, (string)heap.Call("GetObjectName", offset));
            }
            else
            {
                yield return new Hdf5Link(name, (ulong)entry.Property("HeaderAddress"));
            }
        }
    }

    private static Hdf5Link ToLink(object message)
    {
        string name = (string)message.Property("LinkName");
        object target = message.Property("LinkInfo");
        if (target.Is("HardLinkInfo"))
            return new Hdf5Link(name, (ulong)target.Property("HeaderAddress"));
        return new Hdf5Link(name, null, target.Is("SoftLinkInfo") ? (string)target.Property("Value") : null);
    }

    private static bool Is(this object item, string type) => item.GetType().Name == type;

    private static object? Find(this object item, string property)
    {
        PropertyInfo? found = item.GetType().GetProperty(property, AnyMember);
        return found is null ? throw new MissingMemberException(item.GetType().Name, property) : found.GetValue(item);
    }

    private static object Property(this object item, string property) =>
        item.Find(property) ?? throw new InvalidDataException($"an object has no {property}");

    private static IEnumerable<object> Items(this object list) => ((IEnumerable)list).Cast<object>();

    private static IEnumerable<object> Items(this object item, string property) => item.Property(property).Items();

    private static MethodInfo Method(this object item, string name) =>
        item.GetType().GetMethod(name, AnyMember) ?? throw new MissingMemberException(item.GetType().Name, name);

    private static object Call(this object item, string method, params object[] arguments) =>
        item.Method(method).Invoke(item, BindingFlags.DoNotWrapExceptions, null, arguments, null)!;
}
