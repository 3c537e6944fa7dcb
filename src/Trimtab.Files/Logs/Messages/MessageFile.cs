using System.Text;

namespace Trimtab.Files.Logs;

/// <summary>
/// What all passes over a file of messages share. Its length is taken once, so that they agree even while the file is
/// still being written.
/// </summary>
internal sealed class MessageFile
{
    private const int MostColumns = 500_000;

    // A column counts once more for every so many characters of its name.
    private const int LongName = 128;

    private readonly LogBytes bytes;
    private long listedColumns;

    public MessageFile(LogBytes bytes)
    {
        this.bytes = bytes;
        using Stream stream = bytes.Open();
        Length = stream.Length;
    }

    public string Name => bytes.Name;

    public long Length { get; }

    /// <summary>Text from the file, with a mark in place of each character that could steer a terminal.</summary>
    public static string Text(ReadOnlySpan<byte> utf8)
    {
        char[] letters = Encoding.UTF8.GetString(utf8).ToCharArray();
        for (int i = 0; i < letters.Length; i++)
        {
            if (char.IsControl(letters[i]) && letters[i] is not ('\n' or '\r' or '\t'))
                letters[i] = '\uFFFD';
        }
        return new string(letters);
    }

    /// <summary>As <see cref="Text"/>, on one line.</summary>
    public static string Line(ReadOnlySpan<byte> utf8) => Text(utf8).ReplaceLineEndings(" ");

    public ByteWindow Open(int readAhead) => new(bytes.Open(), this, readAhead);

    /// <summary>Counts a topic's listed columns against the limit for the whole log.</summary>
    public void CountColumns(IEnumerable<string> names)
    {
        if (Interlocked.Add(ref listedColumns, names.Sum(name => 1 + name.Length / LongName)) > MostColumns)
        {
            throw new TrimtabException(
                $"{Name} has more than {MostColumns} columns, the most that can be listed. "
                    + "Make a copy with only the topics that the fit needs."
            );
        }
    }
}
