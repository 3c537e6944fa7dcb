using System.IO.Compression;
using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// A log in an xlsx workbook: the sheet that <c>log.sheet</c> names, or the only one with the wanted columns.
/// </summary>
internal sealed class WorkbookLog : DataLog
{
    private readonly LogBytes source;

    public WorkbookLog(LogBytes source)
        : base(source.Name)
    {
        this.source = source;
        if (!SheetRows.Guarded(Name, InspectArchive))
        {
            throw new TrimtabException(
                $"{Name} is a zip archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
            );
        }
    }

    internal override string Format => "xlsx";

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        ChooseSheet(wanted, settings).Layout.Names;

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        Sheet sheet = ChooseSheet(requests, settings);
        return new TableReader(Name, () => new SheetRows(source, sheet.Index), sheet.Layout, requests, settings);
    }

    private Sheet ChooseSheet(IReadOnlyList<ColumnRequest> requests, LogSettings settings)
    {
        List<Sheet> sheets = SheetsWithTables(requests);
        if (settings.Sheet is { } wanted)
        {
            Guard.KnownNames(
                [wanted],
                [.. sheets.Select(sheet => sheet.Name)],
                "log.sheet",
                $"sheets with a table in {Name}"
            );
            sheets.RemoveAll(sheet => sheet.Name != wanted);
        }

        List<Sheet> complete = sheets.FindAll(sheet =>
            sheet.Layout.NamesFound == requests.Count && sheet.Layout.Agreement > 0
        );
        if (complete.Count > 1)
        {
            string names = Spelling.List(complete.Select(sheet => sheet.Name));
            throw new TrimtabException(
                $"{Name} has the wanted columns on several sheets: {names}. Choose one with log.sheet.",
                "log.sheet"
            );
        }

        return sheets.MaxBy(sheet => sheet.Layout.Merit) ?? throw TableLayout.Missing(Name);
    }

    // Refuses an archive that would expand too far, and tells whether it holds a workbook.
    private bool InspectArchive()
    {
        using Stream stream = source.Open();
        var inflation = new Inflation(Name, stream.Length);
        using var archive = new ZipArchive(stream);
        foreach (ZipArchiveEntry entry in archive.Entries)
            inflation.Add(entry.Length);
        return archive.Entries.Any(entry => entry.Name.StartsWith("workbook.", StringComparison.OrdinalIgnoreCase));
    }

    private List<Sheet> SheetsWithTables(IReadOnlyList<ColumnRequest> requests)
    {
        List<Sheet> sheets = [];
        using var rows = new SheetRows(source, 0);
        int index = 0;
        do
        {
            if (BestLayout(rows.Sample(), requests) is { } layout)
                sheets.Add(new Sheet(index, rows.SheetName, layout));
            index++;
        } while (rows.NextSheet());
        return sheets;
    }

    private static TableLayout? BestLayout(List<string[]> sample, IReadOnlyList<ColumnRequest> requests)
    {
        var search = new LayoutSearch(sample, row => [sample[row], WithoutCommentMarks(sample[row])], requests);
        return search.Candidates().MaxBy(layout => layout.Merit);
    }

    private static string[] WithoutCommentMarks(string[] names) =>
        [.. names.Select(name => name.TrimStart('#', '%', ' '))];

    private sealed record Sheet(int Index, string Name, TableLayout Layout);
}
