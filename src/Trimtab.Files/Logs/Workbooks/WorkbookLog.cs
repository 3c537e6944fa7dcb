using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// A log in an xlsx workbook: the sheet that <c>log.sheet</c> names, or the only one with the wanted columns.
/// </summary>
internal sealed class WorkbookLog : DataLog
{
    private readonly LogBytes source;

    /// <summary>Refuses a zip archive of any other kind, and says what it is.</summary>
    public WorkbookLog(LogBytes source)
        : base(source.Name)
    {
        this.source = source;
        using var archive = new WorkbookArchive(source);
        Workbook.Locate(archive);
    }

    internal override string Format => "xlsx";

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        ChooseTable(wanted, settings).Layout.Names;

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        (Workbook book, Worksheet sheet, TableLayout layout) = ChooseTable(requests, settings);
        SheetRows OpenRows() => new(source, book, sheet, layout, requests);
        return new TableReader(Name, OpenRows, layout, requests, settings);
    }

    private Table ChooseTable(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        List<string> withTables = [];
        List<string> complete = [];
        Table? best = null;
        foreach (Table table in Tables(requests))
        {
            (_, Worksheet sheet, TableLayout layout) = table;
            withTables.Add(sheet.Name);
            if (settings.Sheet is not null && sheet.Name != settings.Sheet)
                continue;
            if (layout.NamesFound == requests.Count && layout.Agreement > 0)
                complete.Add(sheet.IsHidden ? $"{sheet.Name} (hidden)" : sheet.Name);
            if (best is null || layout.Merit.CompareTo(best.Layout.Merit) > 0)
                best = table;
        }

        if (settings.Sheet is { } wanted)
            Guard.KnownNames([wanted], [.. withTables], "log.sheet", $"sheets with a table in {Name}");
        if (complete.Count > 1)
        {
            throw new TrimtabException(
                $"{Name} has the wanted columns on several sheets: {Spelling.List(complete)}. "
                    + "Choose one with log.sheet.",
                "log.sheet"
            );
        }
        return best ?? throw TableLayout.Missing(Name);
    }

    private IEnumerable<Table> Tables(IReadOnlyList<ColumnRequest> requests)
    {
        using var archive = new WorkbookArchive(source);
        var book = new Workbook(archive);
        foreach (Worksheet sheet in book.Sheets)
        {
            using var cells = new SheetCells(archive, book, sheet);
            if (BestLayout(SheetSample.Read(cells), requests) is { } layout)
                yield return new Table(book, sheet, layout);
        }
    }

    private static TableLayout? BestLayout(List<string[]> sample, IReadOnlyList<ColumnRequest> requests)
    {
        var search = new LayoutSearch(sample, row => [sample[row], WithoutCommentMarks(sample[row])], requests);
        return search.Candidates().MaxBy(layout => layout.Merit);
    }

    private static string[] WithoutCommentMarks(string[] names) =>
        [.. names.Select(name => name.TrimStart('#', '%', ' '))];

    private sealed record Table(Workbook Book, Worksheet Sheet, TableLayout Layout);
}
