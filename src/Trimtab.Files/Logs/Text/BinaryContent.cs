using Trimtab.Files.Text;

namespace Trimtab.Files.Logs;

/// <summary>
/// Tells binary data from text by the start of a file. Text may be in any script or code page, and may hold some noise
/// from a serial line, or the blocks of NULs that a crash leaves.
/// </summary>
internal static class BinaryContent
{
    private const int SampleLength = 1 << 15;

    // The header of a binary format has more than about an eighth of low control characters in one of its first lines.
    private const int FirstLines = 3;
    private const int CharactersPerControl = 8;

    // A longer run of NULs is a hole in the file, and counts as this many.
    private const int LongestRunOfNuls = 8;

    // With no control character, a shorter sample could be a header alone.
    private const int ShortestWithoutControls = 256;

    /// <summary>The start of a file, decoded as a text log would be.</summary>
    public static string Start(LogBytes source)
    {
        using var text = new TextDecoding(source.Open());
        var start = new char[SampleLength];
        return new string(start, 0, text.ReadBlock(start));
    }

    public static bool IsBinary(LogBytes source)
    {
        string start = Start(source);
        string sample = start.TrimEnd('\0');
        if (sample.Length == 0)
            return start.Length > 0;

        string[] firstLines = sample.Split(['\r', '\n'], FirstLines + 1, StringSplitOptions.RemoveEmptyEntries);
        if (firstLines.Take(FirstLines).Any(IsBinaryHeader))
            return true;
        if (!IsLargelyUnprintable(sample))
            return false;

        // Text in another script is unprintable in ASCII too, but it still has rows of numbers.
        string[] lines = sample.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        int rows = lines.Count(line => line.Any(char.IsAsciiDigit) && !line.Any(IsControl));
        if (sample.Any(IsControl))
            return 2 * rows < lines.Length;

        // Integers of 16 bits can pass for UTF-16 with no line end, or for lines of one character each.
        bool hasNoRows = rows < 2 || sample.Length < 3 * lines.Length;
        return hasNoRows && sample.Length >= ShortestWithoutControls;
    }

    private static bool IsBinaryHeader(string line) =>
        line.Count(c => c < '\t') > line.Length / CharactersPerControl + 1;

    // Whether over a quarter of the characters are controls or outside ASCII. Of random bytes, three fifths are.
    private static bool IsLargelyUnprintable(string sample)
    {
        int counted = 0;
        int unprintable = 0;
        int nuls = 0;
        foreach (char c in sample)
        {
            nuls = c == '\0' ? nuls + 1 : 0;
            if (nuls > LongestRunOfNuls)
                continue;
            counted++;
            if (c > '~' || IsControl(c))
                unprintable++;
        }
        return 4 * unprintable > counted;
    }

    // Text has tabs and line ends, and may have DOS's mark for its end and a terminal's escapes.
    private static bool IsControl(char c) => c is < ' ' and not ('\t' or '\n' or '\r' or '\u001A' or '\e');
}
