using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>A log in delimited text. The separator and the header are those under which the wanted columns hold values.</summary>
internal sealed partial class TextLog(LogBytes source) : DataLog(source.Name)
{
    private static readonly char[] Separators = [',', '\t', ';', '|', CellSplitter.Spaces];

    private readonly Encoding encoding = DetectEncoding(source);

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        (char separator, TableLayout? layout) = Separators
            .SelectMany(separator => Layouts(separator, requests).Select(layout => (Separator: separator, Layout: layout)))
            .DefaultIfEmpty().MaxBy(option => option.Layout?.Merit);
        return layout is null
            ? throw new TrimtabException($"{Name} holds no table. A log has a row of column names, then one row of values a sample.")
            : new TableReader(Name, () => new TextRows(source, encoding, separator), layout, requests, settings);
    }

    private IEnumerable<TableLayout> Layouts(char separator, IReadOnlyList<ColumnRequest> requests)
    {
        using var rows = new TextRows(source, encoding, separator);
        List<string> lines = [];
        List<string[]> sample = rows.Sample(() => lines.Add(rows.Line.ToString()));

        // A separator that the rows do not contain is not theirs, unless they have one column.
        bool splits = sample.Any(row => row.Length > 1 && row.Any(TableLayout.IsValue)) || !sample.Any(row => row.Any(TableLayout.IsValue));
        int usual = sample.Count == 0 ? 0 : sample.CountBy(row => row.Length).MaxBy(votes => votes.Value).Key;
        return TableLayout.Candidates(sample, row => Spellings(lines[row], separator, splits ? usual : 1), requests, separator == CellSplitter.Spaces);
    }

    // A header may stand behind a comment mark, and may be separated otherwise than the rows, as numpy.savetxt leaves it.
    private static IEnumerable<string[]> Spellings(string line, char separator, int usualCount)
    {
        string bare = CommentMark().Replace(line, "");
        string[] names = CellSplitter.Split(bare, separator);
        yield return bare != line && names is ["", .. var rest] && rest.Length == usualCount ? rest : names;
        if (bare != line && separator != CellSplitter.Spaces)
            yield return CellSplitter.Split(line, separator);
        if (names.Length == usualCount || usualCount < 2)
            yield break;

        string[][] others = [.. Separators.Select(other => CellSplitter.Split(bare, other)), WideGap().Split(bare.Trim()), GapBeforeName().Split(bare.Trim())];
        foreach (string[] other in others.Where(other => other.Length == usualCount))
            yield return other;
    }

    // A byte-order mark, if there is one, overrides this.
    private static Encoding DetectEncoding(LogBytes source)
    {
        ReadOnlySpan<byte> head = source.Head(1 << 16);
        if (head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [not 0, 0, not 0, 0, not 0, 0, ..] or [0, 0, 0xFE, 0xFF, ..])
            return Encoding.Unicode;
        if (head is [0, not 0, 0, not 0, 0, not 0, ..])
            return Encoding.BigEndianUnicode;
        if (head[..Math.Min(head.Length, 32)].Contains((byte)0))
            throw new TrimtabException($"{source.Name} is a binary file of a kind that Trimtab does not read. Save it as CSV, as xlsx, or as a MAT file with -v7.");
        return Utf8.IsValid(head[..(head.LastIndexOfAnyInRange((byte)0, (byte)0x7F) + 1)]) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    }

    [GeneratedRegex(@"^ *(?:[#%]+|//) *")]
    private static partial Regex CommentMark();

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex WideGap();

    // Keeps a unit with its name: "time (s) x (m)".
    [GeneratedRegex(@"(?<!\s)\s+(?![\s(\[])")]
    private static partial Regex GapBeforeName();
}
