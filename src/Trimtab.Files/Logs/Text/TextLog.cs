using System.Text.RegularExpressions;
using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>
/// A log in delimited text. The separator and the header are those under which the wanted columns hold values.
/// </summary>
internal sealed partial class TextLog(LogBytes source) : DataLog(source.Name)
{
    internal override string Format => "text";

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        Detect(wanted).Layout.Names;

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        (char separator, TableLayout layout) = Detect(requests);

        // The reader opens the rows only once it has accepted the layout, so that a refusal leaves no file open.
        TextRows? rows = null;
        TextRows OpenRows()
        {
            rows = new TextRows(source, separator);
            return rows;
        }
        var reader = new TableReader(Name, OpenRows, layout, requests, settings);
        return rows!.IsLong ? new ReadAhead(reader, rows, requests.Count) : reader;
    }

    private (char Separator, TableLayout Layout) Detect(IReadOnlyList<ColumnRequest> requests)
    {
        if (BinaryContent.IsBinary(source))
        {
            throw new TrimtabException(
                $"{Name} is a binary file of a kind that Trimtab does not read. "
                    + "Export it from the program that wrote it as CSV, xlsx, MAT, HDF5 or Parquet."
            );
        }

        // With every wanted column found and nothing but values below, no other separator can do better.
        bool IsPerfect(TableLayout layout) =>
            layout.NamesFound == requests.Count && layout.Agreement > 0 && layout.TextCells == 0;

        List<(char Separator, TableLayout Layout)> options = [];
        foreach (char separator in CellSplitter.Separators)
        {
            List<TableLayout> layouts = Layouts(separator, requests);
            options.AddRange(layouts.Select(layout => (separator, layout)));
            if (layouts.Exists(IsPerfect))
                break;
        }
        if (options.Count == 0)
            throw TableLayout.Missing(Name);

        // Where commas do no better than semicolons or tabs, they are decimal marks.
        return options.MaxBy(option => (option.Layout.Merit, option is (';' or '\t', { UsualCells: > 1 })));
    }

    private List<TableLayout> Layouts(char separator, IReadOnlyList<ColumnRequest> requests)
    {
        using var rows = new TextRows(source, separator);
        List<string> lines = [];
        List<string[]> sample = rows.Sample(onRow: () => lines.Add(rows.Line.ToString()));

        int usualCells = TableLayout.CommonestLength(sample, otherwise: 0);
        var search = new LayoutSearch(
            sample,
            row => ReadAsNames(lines[row], separator, usualCells),
            requests,
            isSpaceSeparated: separator == CellSplitter.Spaces
        );
        return search.Candidates();
    }

    // The ways to read a line as a header. It may stand behind a comment mark, and may be separated otherwise than the
    // rows, as numpy.savetxt leaves it.
    private static IEnumerable<string[]> ReadAsNames(string line, char separator, int usualCells)
    {
        string bare = CommentMark().Replace(line, "");
        bool isCommented = bare != line;
        bool isSpaceSeparated = separator == CellSplitter.Spaces;
        string[] names = CellSplitter.Split(bare, separator);

        // In "#,t,x" above rows of two cells, the mark has a cell to itself that the rows lack.
        bool hasCellForMark = isCommented && names is ["", ..] && names.Length - 1 == usualCells;
        yield return hasCellForMark ? names[1..] : names;

        // The mark may also be a name, or the start of one.
        if (isCommented && !isSpaceSeparated)
            yield return CellSplitter.Split(line, separator);

        bool disagreesWithRows = usualCells >= 2 && names.Length != usualCells;
        if (disagreesWithRows && (isCommented || isSpaceSeparated))
        {
            foreach (string[] other in EverySplit(bare).Where(split => split.Length == usualCells))
                yield return other;
        }
    }

    private static string[][] EverySplit(string header) =>
        [
            .. CellSplitter.Separators.Select(separator => CellSplitter.Split(header, separator)),
            WideGap().Split(header.Trim()),
            GapBeforeName().Split(header.Trim()),
        ];

    [GeneratedRegex(@"^ *(?:[#%]+|//) *")]
    private static partial Regex CommentMark();

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex WideGap();

    // Keeps a unit with its name: "time (s) x (m)".
    [GeneratedRegex(@"(?<!\s)\s+(?![\s(\[])")]
    private static partial Regex GapBeforeName();
}
