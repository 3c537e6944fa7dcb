using System.IO.Compression;
using System.Text;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

public class WorkbookTests
{
    private const string Monday = "xl/worksheets/sheet2.xml";

    [Fact]
    public void The_sheet_with_the_wanted_columns_is_read_with_its_dates_and_text() =>
        Assert.Equal(
            [
                [0, 12.34, 0],
                [0.5, 2.5, 1],
                [1, double.NaN, 2],
                [1.5, double.NaN, 3],
            ],
            Open(Sample("book.xlsx")).Rows(["when", "x", "only Tuesday"]).Select(row => row.Values)
        );

    [Fact]
    public void Two_sheets_that_would_do_need_a_choice()
    {
        DataLog log = Open(Sample("book.xlsx"));
        Refuses(() => log.Column("x"), "Monday, Tuesday", "log.sheet");
        Refuses(() => log.Column("x", new() { Sheet = "Munday" }), "Did you mean 'Monday'");
        Assert.Equal(1.234, log.Column("x", new() { Sheet = "Monday" })[0]);
    }

    [Fact]
    public void A_workbook_that_would_inflate_without_measure_is_refused() =>
        Refuses(() => Open(Edited(Monday, xml => xml + new string(' ', 90_000_000))), "would expand");

    [Theory]
    [InlineData("<row r=\"8\"", "<row r=\"2000000000\"")]
    [InlineData("</sheetData>", "<row r=\"1000000\"><c r=\"XFD1000000\"><v>1</v></c></row></sheetData>")]
    public void A_sheet_that_claims_a_vast_extent_is_refused(string old, string vast) =>
        Refuses(
            () => Open(Edited(Monday, xml => xml.Replace(old, vast, StringComparison.Ordinal))).Column("only Monday"),
            "spans more than"
        );

    [Fact]
    public void A_damaged_workbook_is_read_or_refused()
    {
        Refuses(() => Open(Sample("book.xlsx")[..2000]), "damaged workbook");
        string[] parts = [Monday, Monday, "xl/workbook.xml", "xl/styles.xml"];
        string[] pieces = ["9", "-", "999999", "Z", "<", "\""];
        var random = new Random(2);
        for (int trial = 0; trial < 200; trial++)
        {
            string part = parts[random.Next(parts.Length)];
            byte[] file = Edited(part, xml => xml.Insert(random.Next(xml.Length), pieces[random.Next(pieces.Length)]));
            Exception error = Record.Exception(() => Open(file).Rows(["when", "only Monday"]));
            Assert.True(error is null or TrimtabException, $"Trial {trial}: {error}");
        }
    }

    [Fact]
    public void A_hidden_sheet_is_read_but_never_silently_preferred_or_passed_over()
    {
        static string HideMonday(string xml) =>
            xml.Replace("sheetId=\"2\" state=\"visible", "sheetId=\"2\" state=\"hidden");

        DataLog log = Open(Edited("xl/workbook.xml", HideMonday));
        Assert.Equal([0, 1, 2, 3], log.Column("only Monday"));
        Refuses(() => log.Column("x"), "Monday (hidden), Tuesday");
    }

    [Fact]
    public void Times_that_were_never_computed_are_refused_as_such() =>
        Refuses(() => Open(Sample("Times/uncomputed-formulas.xlsx")).Column("time"), "never computed", "A2");

    [Theory]
    [InlineData("xlsb", "xl/workbook.bin")]
    [InlineData("ods", "mimetype", "content.xml")]
    [InlineData("npz", "t.npy", "x.npy")]
    [InlineData("Word", "word/document.xml")]
    [InlineData("Unpack it", "workbook.csv")]
    public void Another_kind_of_archive_is_named(string name, params string[] paths) =>
        Refuses(() => Book.Open(paths.ToDictionary(path => path, _ => "")), name);

    [Theory]
    [InlineData("<worksheet", "<!DOCTYPE w [<!ENTITY e 'x'>]><worksheet", "well-formed")]
    [InlineData("</worksheet>", "", "well-formed")]
    [InlineData("<row r='3'", "<row r='2'", "row 2 after row 2")]
    [InlineData("<c r='B3'", "<c r='A3'", "A3 twice")]
    [InlineData("<c r='B3'", "<c r='ZZZZZZZZZZ3'", "outside the columns")]
    [InlineData("<v>1</v></c><c t='b'>", "<v>9</v></c><c t='b'>", "does not hold")]
    public void Damage_inside_a_sheet_is_named(string old, string damage, string cause) =>
        Refuses(() => ReadAll(Book.Zip(Varied().With(Book.SheetPath, old, damage))), "damaged workbook", cause);

    [Theory]
    [InlineData("<a>", 100, "nests")]
    [InlineData("1", 5_000_000, "longer than")]
    public void Depth_and_length_are_limited(string piece, int count, string cause)
    {
        string damage = "<sheetData>" + string.Concat(Enumerable.Repeat(piece, count));
        Refuses(() => ReadAll(Book.Zip(Varied().With(Book.SheetPath, "<sheetData>", damage))), cause);
    }

    [Fact]
    public void A_digit_that_changed_in_the_archive_is_noticed()
    {
        byte[] file = Book.Zip(Varied());
        file[file.AsSpan().IndexOf("45000.5"u8)] = (byte)'3';
        Refuses(() => ReadAll(file), "checksum");
    }

    [Fact]
    public void A_damaged_archive_is_read_or_refused() =>
        Fuzzer.Run(Sample("book.xlsx"), 300, file => Open(file).Rows(["when", "only Monday"]));

    [Theory]
    [InlineData(Book.SheetPath, 1000)]
    [InlineData(Book.WorkbookPath, 150)]
    [InlineData(Book.StylesPath, 150)]
    [InlineData(Book.StringsPath, 150)]
    [InlineData("xl/_rels/workbook.xml.rels", 150)]
    [InlineData("_rels/.rels", 150)]
    public void A_damaged_part_is_read_or_refused(string path, int cases)
    {
        var parts = Varied().ToDictionary(part => part.Key, part => Encoding.UTF8.GetBytes(part.Value));
        Fuzzer.Run(parts[path], cases, damaged =>
            ReadAll(Book.Zip(parts.Select(part => (part.Key, part.Key == path ? damaged : part.Value))))
        );
    }

    private static void ReadAll(byte[] file) => Open(file).Rows(["t", "x"]);

    private static Dictionary<string, string> Varied() =>
        Book.Parts(
            "<row r='1'><c t='s'><v>0</v></c><c t='s'><v>1</v></c><c t='b'><v>1</v></c></row>"
                + "<row r='2'><c s='1'><v>45000.5</v></c><c><f>1+1</f><v>2.5E+10</v></c></row>"
                + "<row r='3'><c r='A3' s='1'><v>-1.25E-05</v></c><c r='B3' t='e'><v>#N/A</v></c></row>"
                + Book.Row("<c t='d'><v>2024-01-31T13:05:59.25</v></c>", "1,5"),
            "[$-409][h]:mm:ss.000;\"none\"",
            "<si><t>t</t></si><si><r><t>_x0078_</t></r><rPh><t>y</t></rPh></si>"
        );

    private static byte[] Edited(string part, Func<string, string> edit)
    {
        using var file = new MemoryStream();
        file.Write(Sample("book.xlsx"));
        using (var archive = new ZipArchive(file, ZipArchiveMode.Update, leaveOpen: true))
        {
            string xml;
            using (var reader = new StreamReader(archive.GetEntry(part).Open()))
                xml = reader.ReadToEnd();
            archive.GetEntry(part).Delete();
            using var writer = new StreamWriter(archive.CreateEntry(part).Open());
            writer.Write(edit(xml));
        }
        return file.ToArray();
    }
}
