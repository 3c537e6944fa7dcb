using System.IO.Compression;
using System.Security;
using System.Text;

namespace Trimtab.Tests.Logs;

/// <summary>Puts small workbooks together from XML, for what no writer at hand would write.</summary>
internal static class Book
{
    public const string SheetPath = "xl/worksheets/sheet1.xml";
    public const string WorkbookPath = "xl/workbook.xml";
    public const string StylesPath = "xl/styles.xml";
    public const string StringsPath = "xl/sharedStrings.xml";

    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>The parts of a workbook of one sheet. Style 1 has the format, a code or a built-in number.</summary>
    public static Dictionary<string, string> Parts(string rows, object? format = null, string strings = "")
    {
        string code = SecurityElement.Escape(format as string ?? "General");
        return new()
        {
            ["_rels/.rels"] = Relationships(("officeDocument", WorkbookPath)),
            ["xl/_rels/workbook.xml.rels"] = Relationships(
                ("worksheet", "worksheets/sheet1.xml"),
                ("styles", "/xl/styles.xml"),
                ("sharedStrings", "../xl/sharedStrings.xml")
            ),
            [WorkbookPath] =
                $"<workbook xmlns='{Main}' xmlns:r='{Types}'><workbookPr/>"
                + "<sheets><sheet name='Log' sheetId='1' r:id='id0'/></sheets><calcPr/></workbook>",
            [StylesPath] =
                $"<styleSheet xmlns='{Main}'><numFmts><numFmt numFmtId='164' formatCode='{code}'/></numFmts>"
                + "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs>"
                + $"<cellXfs><xf numFmtId='0'/><xf numFmtId='{format as int? ?? 164}'/></cellXfs>"
                + "<dxfs><dxf><numFmt numFmtId='164' formatCode='yyyy'/></dxf></dxfs></styleSheet>",
            [StringsPath] = $"<sst xmlns='{Main}'>{strings}</sst>",
            [SheetPath] =
                $"<worksheet xmlns='{Main}'><cols><col min='1' max='2'/></cols>"
                + $"<sheetData>{rows}</sheetData></worksheet>",
        };
    }

    public static DataLog Of(params string[] rows) => Open(Parts(string.Concat(rows)));

    public static DataLog Open(Dictionary<string, string> parts) => Reading.Open(Zip(parts));

    public static Dictionary<string, string> With(
        this Dictionary<string, string> parts,
        string path,
        string old,
        string replacement
    )
    {
        Assert.Contains(old, parts[path], StringComparison.Ordinal);
        return new(parts) { [path] = parts[path].Replace(old, replacement, StringComparison.Ordinal) };
    }

    /// <summary>A row with no references. A cell is XML, a number or text.</summary>
    public static string Row(params object[] cells) => $"<row>{string.Concat(cells.Select(Cell))}</row>";

    public static string Styled(double value) => FormattableString.Invariant($"<c s='1'><v>{value}</v></c>");

    public static byte[] Zip(Dictionary<string, string> parts) =>
        Zip(parts.Select(part => (part.Key, Encoding.UTF8.GetBytes(part.Value))));

    public static byte[] Zip(IEnumerable<(string Path, byte[] Content)> parts)
    {
        using var file = new MemoryStream();
        using (var archive = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach ((string path, byte[] content) in parts)
            {
                using Stream entry = archive.CreateEntry(path, CompressionLevel.NoCompression).Open();
                entry.Write(content);
            }
        }
        return file.ToArray();
    }

    private static string Cell(object value) =>
        value switch
        {
            string xml when xml.StartsWith('<') => xml,
            string text => $"<c t='inlineStr'><is><t>{text}</t></is></c>",
            _ => FormattableString.Invariant($"<c><v>{value}</v></c>"),
        };

    private static string Relationships(params (string Kind, string Target)[] parts)
    {
        IEnumerable<string> list = parts.Select(
            (part, i) => $"<Relationship Id='id{i}' Type='{Types}/{part.Kind}' Target='{part.Target}'/>"
        );
        return $"<Relationships>{string.Concat(list)}</Relationships>";
    }
}
