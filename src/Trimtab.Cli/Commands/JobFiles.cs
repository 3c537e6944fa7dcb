using Trimtab.Cli.Output;

namespace Trimtab.Cli.Commands;

/// <summary>
/// The files that a command reads and writes, the standard streams among them. None may harm another.
/// </summary>
internal sealed class JobFiles(Terminal terminal)
{
    private readonly List<FileKey> inputs = [];
    private readonly List<(FileKey Key, bool IsDevice)> outputs = [];

    public void AddInput(string path)
    {
        var key = FileKey.Of(path);

        // This refuses /dev/stdin if that is closed, since reading it would wait for ever.
        if (key.Is(terminal.InputFile))
            terminal.OpenInput();
        AddInput(key, path);
    }

    public Stream OpenStandardInput()
    {
        Stream input = terminal.OpenInput();
        if (terminal.InputFile is { } key)
            AddInput(key, "The file on standard input");
        return input;
    }

    public OutputFile AddOutput(string path)
    {
        var key = FileKey.Of(path);
        if (!key.IsStream && inputs.Exists(key.Is))
        {
            throw new TrimtabException(
                $"{path} is an input of this command, and writing would destroy it. Choose another name for the output."
            );
        }

        // A file that a standard stream writes to is written through that stream, so that neither overwrites the other.
        TextWriter? shared = terminal.WriterTo(key);
        OutputFile file = shared is null ? OutputFile.At(path) : OutputFile.Through(shared, path);

        // Several outputs may follow each other into a device, if each names it as one.
        bool isDevice = key.IsStream || OutputFile.IsUnderDev(path);
        if (outputs.Exists(other => key.Is(other.Key) && !(isDevice && other.IsDevice)))
            throw new TrimtabException($"{path} is named for two outputs. Give each its own file.");
        outputs.Add((key, isDevice));
        return file;
    }

    private void AddInput(FileKey key, string name)
    {
        inputs.Add(key);
        if (!key.IsStream && terminal.StopWritingTo(key))
        {
            throw new TrimtabException(
                $"{name} is an input of this command, and its output is redirected there. Redirect it to another file."
            );
        }
    }
}
