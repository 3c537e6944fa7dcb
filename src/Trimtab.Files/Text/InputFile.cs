using System.Text;
using Trimtab.Messages;

namespace Trimtab.Files.Text;

/// <summary>Opens the files that users name, and says in their terms why one cannot be read.</summary>
internal static class InputFile
{
    // Keeps the search for a similar name short in a huge folder.
    private const int MostNeighboursCompared = 2000;

    private const int BlockCharacters = 4096;

    /// <summary>Opens a file for one pass, even while another program is writing it.</summary>
    public static FileStream Open(string path)
    {
        string real = RealPath.ToOpen(path);
        if (Directory.Exists(real))
            throw new TrimtabException($"{path} is a folder; name a file in it.");
        try
        {
            return new FileStream(
                real,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0,
                FileOptions.SequentialScan
            );
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new TrimtabException(
                $"{path}: there is no such file.{Spelling.Suggest(Path.GetFileName(path), Neighbours(real))}",
                cause: error
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new TrimtabException($"Cannot read '{path}': {error.Message}", cause: error);
        }
    }

    /// <summary>
    /// The whole text of a file. Reading stops with an error once it passes <paramref name="megabytes"/>.
    /// </summary>
    public static (string Text, bool UsedWindows1252) ReadText(string path, int megabytes, string kind)
    {
        using var reader = new TextDecoding(Open(path));
        long mostBytes = (long)megabytes << 20;
        var text = new StringBuilder();
        var block = new char[BlockCharacters];
        while (true)
        {
            int count = reader.Read(block);
            if (count == 0)
                return (text.ToString(), reader.UsedWindows1252);
            if (reader.BytesRead > mostBytes)
            {
                throw new TrimtabException(
                    $"{path} is larger than {megabytes} MB, the limit for {kind}. Check that it is the right file."
                );
            }
            text.Append(block, 0, count);
        }
    }

    private static string[] Neighbours(string path)
    {
        string? folder = Path.GetDirectoryName(Path.GetFullPath(path));
        if (!Directory.Exists(folder))
            return [];
        IEnumerable<string> files = Directory.EnumerateFiles(folder, "*", new EnumerationOptions());
        return [.. files.Take(MostNeighboursCompared).Select(file => Path.GetFileName(file))];
    }
}
