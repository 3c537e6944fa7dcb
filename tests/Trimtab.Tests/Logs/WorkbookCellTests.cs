using System.Text.RegularExpressions;
using static Trimtab.Tests.Logs.Book;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

public class WorkbookCellTests
{
    private const double Day = 86_400;
    private const string Uncomputed = "<c><f>A1</f></c>";

    [Theory]
    [InlineData("<c><v>-1.5E-3</v></c>", -0.0015)]
    [InlineData("<c t='n' s='99'><v> 2 </v></c>", 2)]
    [InlineData("<c><v>1<![CDATA[2]]><!-- -->3</v></c>", 123)]
    [InlineData("<c t='b'><v>1</v></c>", 1)]
    [InlineData("<c t='b'><v>true</v></c>", 1)]
    [InlineData("<c t='b'><v>false</v></c>", 0)]
    [InlineData("<c><f>1+2</f><v>3</v></c>", 3)]
    [InlineData("<c><f t='shared' si='0'/><v>0</v></c>", 0)]
    [InlineData("<c t='str'><f>A1</f><v>4.5</v></c>", 4.5)]
    [InlineData("<c t='str'><f>A1</f><v/></c>", double.NaN)]
    [InlineData("<c t='e'><f>1/0</f><v>#DIV/0!</v></c>", double.NaN)]
    [InlineData("<c s='1'/>", double.NaN)]
    [InlineData("<c t='inlineStr'><is><r><t>1</t></r><r><rPr><b/></rPr><t>2</t></r></is></c>", 12)]
    public void A_cell_gives_its_stored_value(string cell, double value) =>
        Assert.Equal([7, value, 8], Of(Row("t", "x", "u"), Row(0, 7, 1), Row(1, cell, 1), Row(2, 8, 1)).Column("x"));

    [Theory]
    [InlineData("<si><t>motor speed</t></si>")]
    [InlineData("<si><r><t>motor</t></r><r><t xml:space='preserve'> </t></r><r><t>speed</t></r></si>")]
    [InlineData("<si><t>motor_x0020_speed</t><rPh sb='0' eb='1'><t>guide</t></rPh><phoneticPr/></si>")]
    public void A_shared_string_names_a_column(string item)
    {
        var parts = Parts(Row("<c t='s'><v>2</v></c>") + Row(5), strings: "<si/><si><t/></si>" + item);
        Assert.Equal([5], Book.Open(parts).Column("motor speed"));
    }

    [Fact]
    public void Cells_stand_at_their_references_or_after_their_neighbours()
    {
        var rows = Of(
                Row("t", "x", "u"),
                "<row r='5'><c r='C5'><v>3</v></c><c r='A5'><v>1</v></c></row><row/>",
                Row(2, 4),
                "<row><c><v>3</v></c><c/><c><v>5</v></c><c r='AB8'><v>9</v></c></row>"
            )
            .Rows(["t", "x", "u"]);
        Assert.Equal([1, double.NaN, 3, 2, 4, double.NaN, 3, double.NaN, 5], rows.SelectMany(row => row.Values));
        Assert.All(rows, row => Assert.Null(row.Fault));
    }

    [Fact]
    public void Namespaces_may_have_any_prefix()
    {
        static string Prefixed(string xml) =>
            Regex.Replace(xml, "<(/?)", "<$1x:").Replace("xmlns=", "xmlns:x=").Replace("xmlns:r=", "xmlns:q=");

        var parts = Parts(Row("t") + Row(Styled(0.25)) + Row(Styled(0.5)), "h:mm").With(WorkbookPath, "r:id", "q:id");
        foreach (string path in (string[])[WorkbookPath, SheetPath, StylesPath, StringsPath])
            parts[path] = Prefixed(parts[path]);
        Assert.Equal([0, Day / 4], Book.Open(parts).Column("t"));
    }

    [Theory]
    [InlineData("[Magenta]0.00")]
    [InlineData("[Red][<0]-0.0;[Blue]General")]
    [InlineData("0.00\" days\"")]
    [InlineData("0.0\\ \\m\\s")]
    [InlineData("0.0 ms")]
    [InlineData("[$-409]#,##0_s")]
    [InlineData("[$SEK-41D] 0.00E+00")]
    [InlineData("\"h;m\"@")]
    [InlineData("Standard")]
    [InlineData(2)]
    [InlineData(48)]
    public void A_format_that_shows_no_time_leaves_the_time_a_number(object format) =>
        Assert.Equal([0.25, 0.5], Times(format, 0.25, 0.5));

    [Theory]
    [InlineData("hh:mm:ss.000")]
    [InlineData("[h]:mm")]
    [InlineData("[ss].00")]
    [InlineData("[Red][mm]:ss;@")]
    [InlineData("[=0]0;h:mm:00")]
    [InlineData("[$-F400]h:mm:ss\\ AM/PM")]
    [InlineData("d \"days\" hh:mm")]
    [InlineData("YYYY-MM-DD\"T\"HH:MM:SS")]
    [InlineData(14)]
    [InlineData(21)]
    [InlineData(33)]
    [InlineData(46)]
    [InlineData(47)]
    [InlineData(76)]
    public void A_format_that_shows_a_time_makes_it_days(object format)
    {
        Assert.Equal([0, Day / 2, Day], Times(format, 0.25, 0.75, 1.25));
        Assert.Equal([0, Day / 2, Day], Times(format, 45_000.25, 45_000.75, 45_001.25));
    }

    [Fact]
    public void A_negative_duration_keeps_its_sign() =>
        Assert.Equal([-2 * Day, -0.5, 0, 0.5], Times("[h]:mm:ss", -2, -0.5 / Day, 0, 0.5 / Day));

    [Fact]
    public void A_clock_may_pass_midnight() => Assert.Equal([0, 1, 2], Times(21, 1 - 1 / Day, 0, 1 / Day));

    [Fact]
    public void Times_are_finer_than_a_millisecond()
    {
        Assert.Equal([0, 125e-6], Times(22, 45_000.5, 45_000.5 + 125e-6 / Day));
        Assert.Equal([0, 125e-9], Times(21, 0.5, 0.5 + 125e-9 / Day));
    }

    [Fact]
    public void Milliseconds_survive_a_writer_that_keeps_fifteen_digits() =>
        Assert.Equal([0, 0.05, 0.1], Times(22, 45_000.5, 45_000.5000005787, 45_000.5000011574));

    [Theory]
    [InlineData("2024-01-31T23:59:59.75", "2024-02-01T00:00:00.24999999999999999999")]
    [InlineData("23:59:59.75", "00:00:00.25")]
    [InlineData("PT0S", "PT0.5S")]
    public void Dates_may_be_stored_in_iso_form(string first, string second) =>
        Assert.Equal(
            [0, 0.5],
            Of(Row("t"), Row($"<c t='d'><v>{first}</v></c>"), Row($"<c t='d'><v>{second}</v></c>")).Column("t")
        );

    [Fact]
    public void A_signal_with_a_date_format_is_its_stored_number_under_each_header()
    {
        string rows = Row("t", "x") + Row(Styled(0.25), Styled(-3.5)) + Row("x", "t") + Row(Styled(1e9), Styled(0.5));
        double[] values = [.. Book.Open(Parts(rows, 22)).Rows(["t", "x"]).SelectMany(row => row.Values)];
        Assert.Equal([0, -3.5, Day / 4, 1e9], values);
    }

    [Fact]
    public void Days_and_seconds_are_never_mixed_in_one_column()
    {
        Refuses(() => Book.Open(Parts(Row("t") + Row(Styled(0.25)) + Row(0.5), 21)).Column("t"), "A3", "one format");
        DataLog late = Book.Open(Parts(Row("t") + Row(0.1) + Row(0.2) + Row(Styled(0.3)), 21));
        Refuses(() => late.Column("t"), "A4", "one format");
        Refuses(() => Times(22, 1.7e9), "A2", "log.time_unit");
    }

    [Fact]
    public void A_date_in_the_row_of_units_does_not_make_days_of_the_seconds_below()
    {
        string rows = Row("t", "x") + Row(Styled(45_000), "m") + Row(0.5, 1) + Row(1.5, 2);
        Assert.Equal([0.5, 1.5], Book.Open(Parts(rows, 14)).Rows(["t", "x"]).TakeLast(2).Select(row => row.Values[0]));
    }

    [Fact]
    public void Formulas_with_no_value_are_refused_only_where_they_are_needed()
    {
        DataLog log = Of(Row("t", "x", "u"), Row(0, 1, 2), Row(1, 2, Uncomputed), Row("Total", Uncomputed, Uncomputed));
        Assert.Equal([1, 2], log.Rows(["t", "x"]).Where(row => row.Fault is null).Select(row => row.Values[1]));
        Refuses(() => log.Rows(["t", "u"]), "'u'", "never computed", "C3");
        Refuses(() => Of(Row("name", "x"), Row("a", Uncomputed)).Column("x"), "never computed", "B2");
    }

    [Fact]
    public void Zeros_that_stand_in_for_the_values_of_formulas_are_refused()
    {
        const string Zero = "<c><f>A1</f><v>0</v></c>";
        var parts = Parts(Row("x", "u") + Row(1, Zero) + Row(Zero, Zero) + Row(Zero, "<c><f>A1</f><v>2</v></c>"));
        Assert.Equal([1, 0, 0], Book.Open(parts).Column("x"));

        DataLog uncomputed = Book.Open(parts.With(WorkbookPath, "<calcPr", "<calcPr fullCalcOnLoad='1'"));
        Refuses(() => uncomputed.Column("x"), "never computed", "A3");
        Assert.Equal([0, 0, 2], uncomputed.Column("u"));
    }

    private static double[] Times(object format, params double[] days)
    {
        string rows = Row("t") + string.Concat(days.Select(value => Row(Styled(value))));
        return Book.Open(Parts(rows, format)).Column("t");
    }
}
