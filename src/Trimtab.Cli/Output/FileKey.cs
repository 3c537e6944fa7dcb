using Trimtab.Files.Text;

namespace Trimtab.Cli.Output;

/// <summary>Tells whether two names, or a name and a standard stream, are one file.</summary>
internal sealed class FileKey
{
    private readonly string? path;
    private readonly FileFacts? facts;

    private FileKey(string? path, FileFacts? facts)
    {
        this.path = path;
        this.facts = facts;
    }

    /// <summary>Whether it is surely a pipe, a terminal or a device, in which writing replaces nothing.</summary>
    public bool IsStream => facts is { IsRegular: false };

    public static FileKey Of(string path) =>
        path.Length == 0 ? new(null, null) : new(RealPath.Of(path), Unix.FactsOf(RealPath.ToOpen(path)));

    public static FileKey Of(int descriptor) => new($"/dev/fd/{descriptor}", Unix.FactsOf(descriptor));

    public bool Is(FileKey? other)
    {
        if (facts is not null && other?.facts is not null)
            return facts.Is(other.facts);
        var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        return path is not null && string.Equals(path, other?.path, comparison);
    }
}
