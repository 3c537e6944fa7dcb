using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>A sheet of cells, and the part of the archive that holds it.</summary>
internal sealed record Worksheet(string Name, string Path, bool IsHidden);

/// <summary>What the sheets of an xlsx file share. The format is SpreadsheetML, of ECMA-376.</summary>
internal sealed class Workbook
{
    private const string UsualPath = "xl/workbook.xml";

    private readonly List<Worksheet> sheets = [];
    private readonly List<string> strings = [];

    public Workbook(WorkbookArchive archive)
    {
        string path = Locate(archive);
        Dictionary<string, WorkbookArchive.Relationship> related = archive.Relationships(path);
        using (XmlPart xml = archive.Open(path))
            ReadContents(xml, related);

        if (Find(archive, related.Values, "sharedStrings") is { } stringsPath)
        {
            using XmlPart xml = archive.Open(stringsPath);
            ReadStrings(xml);
        }
        if (Find(archive, related.Values, "styles") is { } stylesPath)
        {
            using XmlPart xml = archive.Open(stylesPath);
            Styles = NumberFormats.ReadStyles(xml);
        }
    }

    /// <summary>The sheets of cells, hidden ones too. Sheets of charts, dialogs and macros are left out.</summary>
    public IReadOnlyList<Worksheet> Sheets => sheets;

    public IReadOnlyList<string> SharedStrings => strings;

    /// <summary>What each style of cell shows its number as.</summary>
    public IReadOnlyList<NumberKind> Styles { get; } = [];

    /// <summary>Whether dates count from 1904 rather than 1900.</summary>
    public bool Uses1904 { get; private set; }

    /// <summary>Whether the writer asks for all formulas to be computed when the file is opened.</summary>
    public bool AsksToBeComputed { get; private set; }

    /// <summary>The path of the workbook's main part. An archive of another kind is refused by name.</summary>
    public static string Locate(WorkbookArchive archive)
    {
        string? main = archive.Relationships("").Values.FirstOrDefault(part => part.Kind == "officeDocument")?.Path;
        if (main is not null && main.EndsWith(".xml", StringComparison.OrdinalIgnoreCase))
        {
            using XmlPart xml = archive.Open(main);
            if (xml.NextElement() && xml.Name == "workbook")
                return main;
        }
        if (archive.Contains(UsualPath))
            return UsualPath;
        throw new TrimtabException($"{archive.Log} {ForeignArchive.Refusal(archive.Paths)}");
    }

    // Some writers leave a part in its usual place with no relationship, and some declare one that they do not write.
    private static string? Find(
        WorkbookArchive archive,
        IEnumerable<WorkbookArchive.Relationship> parts,
        string kind
    ) =>
        parts
            .Where(part => part.Kind == kind)
            .Select(part => part.Path)
            .Append($"xl/{kind}.xml")
            .FirstOrDefault(archive.Contains);

    private void ReadContents(XmlPart xml, Dictionary<string, WorkbookArchive.Relationship> related)
    {
        HashSet<string> paths = new(StringComparer.OrdinalIgnoreCase);
        while (xml.NextElement())
        {
            // An extension may hold a second workbookPr.
            if (xml.Name == "workbookPr")
                Uses1904 |= xml.Flag("date1904");
            else if (xml.Name == "calcPr")
                AsksToBeComputed = xml.Flag("fullCalcOnLoad");
            else if (xml.Name == "sheet" && ReadSheet(xml, related) is { } sheet)
                sheets.Add(paths.Add(sheet.Path) ? sheet : throw xml.Damaged("lists a sheet twice"));
        }
    }

    private static Worksheet? ReadSheet(XmlPart xml, Dictionary<string, WorkbookArchive.Relationship> related)
    {
        string name = XmlPart.Unescape(xml.Attribute("name") ?? "");
        string? id = xml.PrefixedAttribute("id");

        // A module of macros from an old workbook is listed as a sheet with no part.
        if (id is "")
            return null;
        if (id is null || !related.TryGetValue(id, out WorkbookArchive.Relationship? part))
            throw xml.Damaged($"does not say where the sheet {Spelling.Quote(name)} is");
        bool isHidden = xml.Attribute("state") is "hidden" or "veryHidden";
        return part.Kind == "worksheet" ? new Worksheet(name, part.Path, isHidden) : null;
    }

    private void ReadStrings(XmlPart xml)
    {
        while (xml.NextElement())
        {
            if (xml.Name == "si")
                strings.Add(xml.RichText().Trim());
        }
    }
}
