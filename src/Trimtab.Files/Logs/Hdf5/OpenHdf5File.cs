using PureHDF;
using PureHDF.VOL.Native;

namespace Trimtab.Files.Logs;

/// <summary>A name in a group. Only a hard link has an address; the others are never followed.</summary>
internal sealed record Hdf5Link(string Name, ulong? Address, string? SoftTarget = null);

/// <summary>Reaches the objects of an open HDF5 file by their addresses.</summary>
internal sealed class OpenHdf5File(Hdf5Source source, Hdf5Stream stream, NativeFile root)
{
    public Hdf5Source Source => source;

    public ulong RootAddress => PureHdfInternals.AddressOf(root);

    public NativeObject Get(ulong address)
    {
        stream.StartStep();
        return PureHdfInternals.Dereference(root, address);
    }

    public List<Hdf5Link> Links(NativeObject group)
    {
        stream.StartStep();
        return [.. PureHdfInternals.Links((NativeGroup)group)];
    }

    public Hdf5Dataset Describe(NativeDataset dataset) => new(dataset, source, stream);

    /// <summary>
    /// Reads what a link leads to. What cannot be read is refused alone, so the rest can still be used.
    /// </summary>
    public ArrayNode Follow(Hdf5Link link, Func<ulong, NativeObject, ArrayNode> read)
    {
        if (link.SoftTarget is { } target)
            return new RefusedNode($"is a link to {target}, and links are not followed. Name what it points to.");
        if (link.Address is not { } address)
            return new RefusedNode("is a link to another file, which is never opened. Give that file as the log.");
        try
        {
            return read(address, Get(address));
        }
        catch (Exception error) when (Hdf5Source.IsDamage(error))
        {
            return new RefusedNode(
                $"is damaged, or of a kind that is not read: {Hdf5Source.Cause(error)}. Copy or save the file again."
            );
        }
    }

    /// <summary>An attribute that is one short text of fixed length, as MATLAB writes them.</summary>
    public static string? TextAttribute(NativeObject owner, string name)
    {
        if (!owner.AttributeExists(name))
            return null;
        IH5Attribute attribute = owner.Attribute(name);
        bool isText = attribute.Type is { Class: H5DataTypeClass.String, Size: > 0 and <= ArrayLimits.LongestName };
        return isText ? attribute.Read<string>() : "";
    }
}
