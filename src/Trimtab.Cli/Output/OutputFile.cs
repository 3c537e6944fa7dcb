using System.Text;
using Trimtab.Files.Text;

namespace Trimtab.Cli.Output;

/// <summary>A file that is written whole or not at all: to a temporary neighbour, which then takes its name.</summary>
internal sealed class OutputFile
{
    private const int BufferSize = 1 << 16;

    // The path with its links followed, so that a link stays and the file behind it is replaced.
    private readonly string target;
    private readonly string temporary;

    // A named pipe, held open from the start because closing it would end its reader.
    private FileStream? pipe;

    // The standard stream that this file is, if it is one.
    private readonly TextWriter? shared;

    // Set if the new file could not be given the old one's owner. Its text is then copied into the old one.
    private bool isCopied;

    private OutputFile(string path, TextWriter? shared = null)
    {
        this.shared = shared;
        Path = path;
        target = RealPath.Of(path);
        string? folder = System.IO.Path.GetDirectoryName(target);
        temporary = System.IO.Path.Join(folder, $".trimtab-{System.IO.Path.GetRandomFileName()}");
    }

    /// <summary>The name as the user gave it.</summary>
    public string Path { get; }

    /// <summary>
    /// Whether this is a device or a pipe, such as /dev/null, which is written in place and never replaced.
    /// </summary>
    public bool IsDevice => shared is not null || pipe is not null || IsUnderDev(target) || IsUnderDev(Path);

    /// <summary>Checks that the file could be written, and changes nothing.</summary>
    public static OutputFile At(string path)
    {
        if (
            path is "" or "-"
            || Directory.Exists(RealPath.ToOpen(path))
            || System.IO.Path.EndsInDirectorySeparator(path)
        )
            throw new TrimtabException($"'{path}' is not a file name. Name the file to write, such as out.csv.");
        var file = new OutputFile(path);
        file.Try(file.Probe);
        return file;
    }

    /// <summary>A file that a standard stream is joined to.</summary>
    public static OutputFile Through(TextWriter stream, string path) => new(path, stream);

    /// <summary>Whether a path names a device. /dev/shm holds ordinary files.</summary>
    public static bool IsUnderDev(string path)
    {
        string full = System.IO.Path.GetFullPath(RealPath.ToOpen(path));
        return full.StartsWith("/dev/", StringComparison.Ordinal)
            && !full.StartsWith("/dev/shm/", StringComparison.Ordinal);
    }

    /// <summary>Writes several files, and replaces none of them unless all could be written.</summary>
    public static void WriteTogether(params (OutputFile File, Action<TextWriter> Write)[] files)
    {
        try
        {
            foreach (var (file, write) in files)
                file.Try(() => file.Stage(write));
            TemporaryFiles.Commit(() =>
            {
                foreach (var (file, _) in files.Where(entry => !entry.File.IsDevice))
                    file.Try(file.Replace);
            });
        }
        finally
        {
            foreach (var (file, _) in files)
                TemporaryFiles.Remove(file.temporary);
        }
    }

    /// <summary>Writes UTF-8 text. If <paramref name="write"/> throws, a file that was there stays as it was.</summary>
    public void Write(Action<TextWriter> write) => WriteTogether((this, write));

    // .NET reports a file that passes the system's size limit as an argument out of range.
    private static bool IsFileFault(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" };

    // Fails as the writing would, and finds out whether the file is a named pipe.
    private void Probe()
    {
        if (!IsDevice && File.Exists(target))
        {
            var existing = OpenInPlace();
            if (existing.CanSeek)
                existing.Dispose();
            else
                pipe = existing;
        }
        if (!IsDevice)
            File.Create(temporary, 0, FileOptions.DeleteOnClose).Dispose();
    }

    private FileStream OpenInPlace()
    {
        var stream = new FileStream(
            RealPath.ToOpen(Path),
            FileMode.Open,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0
        );
        if (stream.CanSeek)
            stream.Seek(0, SeekOrigin.End);
        return stream;
    }

    // Writes to the temporary file, or straight to a device.
    private void Stage(Action<TextWriter> write)
    {
        if (shared is not null)
        {
            write(shared);
            shared.Flush();
            return;
        }

        using FileStream stream = IsDevice ? pipe ?? OpenInPlace() : TemporaryFiles.Create(temporary);
        if (!IsDevice && !OperatingSystem.IsWindows() && File.Exists(target))
        {
            isCopied = Unix.FactsOf(target) is { } old && !Unix.TryGiveOwner(stream.SafeFileHandle, old);
            File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target));
        }

        var writer = new StreamWriter(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), BufferSize)
        {
            NewLine = "\n",
        };
        write(writer);
        writer.Flush();
        stream.Flush(flushToDisk: !IsDevice);
    }

    private void Replace()
    {
        if (!isCopied)
        {
            File.Move(temporary, target, overwrite: true);
            return;
        }

        using FileStream source = File.OpenRead(temporary);
        using FileStream old = File.OpenWrite(target);
        source.CopyTo(old);
        old.SetLength(source.Length);
    }

    private void Try(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw new TrimtabException($"Cannot write {Path}: {Cause(error)}", cause: error);
        }
    }

    private string Cause(Exception error)
    {
        if (error is DirectoryNotFoundException or FileNotFoundException)
            return "its folder does not exist. Create the folder first.";
        if (error is UnauthorizedAccessException)
            return "permission is denied. Choose another file or folder.";
        if (error is ArgumentOutOfRangeException)
            return "it would be larger than the system allows.";

        // The system's message ends in " : 'path'", which may name the temporary file.
        string reason = error.Message.Split(" : '")[0].TrimEnd('.');
        return IsDevice ? $"{reason}." : $"{reason}. Nothing was replaced.";
    }
}
