namespace Trimtab.Files.Text;

/// <summary>
/// Paths as the system resolves them. .NET drops "link/.." as text, where Unix goes to the folder above the link's
/// target.
/// </summary>
internal static class RealPath
{
    // Ends a cycle of links.
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>
    /// The path to give .NET so that it opens what the system would. The last name is kept, if a link.
    /// </summary>
    public static string ToOpen(string path)
    {
        if (OperatingSystem.IsWindows() || !path.Split(Separators).Contains(".."))
            return path;
        string name = Path.GetFileName(path);
        return name is "" or ".." ? Of(path) : Path.Join(Of(path[..^name.Length]), name);
    }

    /// <summary>The full path, with every link followed.</summary>
    public static string Of(string path)
    {
        // Windows itself drops ".." as text.
        string full = OperatingSystem.IsWindows() ? Path.GetFullPath(path) : path;
        int linksLeft = MostLinks;
        return Walk(Path.IsPathRooted(full) ? "" : Environment.CurrentDirectory, full, ref linksLeft);
    }

    private static string Walk(string folder, string path, ref int linksLeft)
    {
        string root = Path.GetPathRoot(path) ?? "";
        string current = root.Length > 0 ? root : folder;
        foreach (string name in path[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries))
        {
            if (name == "..")
            {
                // There is no way up out of a folder that does not exist, so the result must not exist either.
                current = Directory.Exists(current)
                    ? Path.GetDirectoryName(current) ?? current
                    : Path.Join(current, "up");
            }
            else if (name != ".")
            {
                string entry = Path.Join(current, name);
                string? target = TargetOf(entry);
                current = target is not null && linksLeft-- > 0 ? Walk(current, target, ref linksLeft) : entry;
            }
        }

        return current;
    }

    // What cannot be examined is taken to be no link. Opening it then gives the reason.
    private static string? TargetOf(string entry)
    {
        try
        {
            return new FileInfo(entry).LinkTarget;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
