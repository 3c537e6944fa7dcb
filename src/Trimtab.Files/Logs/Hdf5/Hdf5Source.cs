using PureHDF;
using PureHDF.VOL.Native;

namespace Trimtab.Files.Logs;

/// <summary>An HDF5 file that is opened anew for each use, so that threads share nothing.</summary>
internal sealed class Hdf5Source
{
    private readonly LogBytes bytes;

    public Hdf5Source(LogBytes bytes)
    {
        this.bytes = bytes;
        using Stream stream = bytes.Open();
        Length = stream.Length;
        Inflation = new Inflation(bytes.Name, Length);
    }

    public long Length { get; }

    public Inflation Inflation { get; }

    /// <summary>PureHDF reports damage with exceptions of every type, the base type included.</summary>
    public static bool IsDamage(Exception error) => error is not (TrimtabException or ArrayLimitException);

    public static string Cause(Exception error) => error.GetBaseException().Message.TrimEnd('.');

    public T Use<T>(Func<OpenHdf5File, T> read)
    {
        try
        {
            using var buffered = new BufferedStream(bytes.Open());
            using var stream = new Hdf5Stream(buffered);
            using NativeFile root = H5File.Open(stream, leaveOpen: true);
            return read(new OpenHdf5File(this, stream, root));
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new TrimtabException(
                $"{bytes.Name} is a damaged HDF5 file, or one of a kind that is not read: {Cause(error)}. "
                    + "Copy or save it again.",
                cause: error
            );
        }
    }

    /// <summary>The means to get a dataset's bytes later. The first call reads them.</summary>
    public Func<ReadOnlyMemory<byte>> Defer(ulong address, Hdf5Dataset listed)
    {
        int[] shape = listed.Shape;
        int elementSize = listed.ElementSize;
        var content = new Lazy<byte[]>(() => Use(Read));
        return () => content.Value;

        byte[] Read(OpenHdf5File file)
        {
            Hdf5Dataset? dataset = file.Get(address) is NativeDataset found ? file.Describe(found) : null;
            if (
                dataset is not { Refusal: null }
                || dataset.ElementSize != elementSize
                || !dataset.Shape.SequenceEqual(shape)
            )
                throw new TrimtabException($"{bytes.Name} has changed since it was opened. Use a copy of it.");
            Inflation.Add(dataset.ByteCount);
            return dataset.ReadBytes();
        }
    }
}
