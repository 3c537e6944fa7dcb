using System.Text;
using Trimtab.Files;
using Trimtab.Files.Logs;
using Trimtab.Fitting;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

public class TimestampTests
{
    private const string FirstOrder = """
        [model]
        equations = ["x' = a*x + b*u"]
        [parameters]
        a = 0
        b = 0
        """;

    [Theory]
    [InlineData("pandas-timedelta.csv")]
    [InlineData("matlab-timetable.csv")]
    [InlineData("negative-durations.xlsx")]
    [InlineData("clock-past-midnight.xlsx")]
    [InlineData("strict.xlsx")]
    public void A_simulated_log_is_one_run_that_gives_its_parameters(string file)
    {
        DataLog log = Open(Sample($"Times/{file}"));
        double[] times = Times(log, "time");
        Assert.Equal(200, times.Length);
        Assert.All(times.Index(), time => Assert.Equal(0.05 * time.Index, time.Item - times[0], 1e-9));

        FitResult fit = Fitter.From(ScenarioFile.Parse(FirstOrder).Scenario).Fit(log);
        Assert.Equal(-0.5, fit["a"].Estimate, 0.005);
        Assert.Equal(2000, fit["b"].Estimate, 20.0);
    }

    [Theory]
    [InlineData("spellings.csv", "timedelta", false)]
    [InlineData("spellings.csv", "iso", false)]
    [InlineData("spellings.csv", "python", false)]
    [InlineData("spellings.csv", "date", true)]
    [InlineData("spellings.csv", "zoned", true)]
    [InlineData("spellings-1900.xlsx", "timedelta", false)]
    [InlineData("spellings-1900.xlsx", "date", true)]
    [InlineData("spellings-1904.xlsx", "timedelta", false)]
    [InlineData("spellings-1904.xlsx", "date", true)]
    public void Times_from_pandas_and_openpyxl_are_those_that_were_written(string file, string column, bool isDate)
    {
        DataLog log = Open(Sample($"Times/{file}"));
        double[] seconds = log.Column("seconds");
        double zero = isDate ? seconds[0] : 0;
        Assert.Equal(seconds.Select(time => time - zero), Times(log, column), (a, b) => Math.Abs(a - b) < 1.5e-6);
    }

    [Theory]
    [InlineData("0.05 sec", 0.05)]
    [InlineData("-1e-05 sec", -0.00001)]
    [InlineData("0,25 s", 0.25)]
    [InlineData("250ms", 0.25)]
    [InlineData("1.5 min", 90)]
    [InlineData("2 hr", 7200)]
    [InlineData("1 day", 86_400)]
    [InlineData("-1 days", -86_400)]
    [InlineData("1 yr", 31_556_952)]
    [InlineData("01:02:03:04.5", 93_784.5)]
    [InlineData("-01:02:03:04.5", -93_784.5)]
    [InlineData("-1 days +23:59:59.95", -0.05)]
    [InlineData("-0:00:00.5", -0.5)]
    [InlineData("−25:00:00", -90_000)]
    [InlineData("-01:30.5", -90.5)]
    [InlineData("+00:00:05", 5)]
    [InlineData("P0DT0H0M0.05S", 0.05)]
    [InlineData("-PT1M30S", -90)]
    [InlineData("P1W", 604_800)]
    public void A_duration_is_given_as_written(string text, double seconds)
    {
        (double[] times, double origin) = Read(text);
        Assert.Equal([seconds], times);
        Assert.Equal(0, origin);
    }

    [Theory]
    [InlineData("P")]
    [InlineData("PT")]
    [InlineData("P1M")]
    [InlineData("P1Y")]
    [InlineData("3 m")]
    [InlineData("1e99 sec")]
    [InlineData("1 days 00:61:00")]
    [InlineData("-1:00 PM")]
    public void What_has_no_certain_length_is_not_a_time(string text)
    {
        Assert.False(TimestampColumn.IsTimestamp(text));
        Assert.Equal([0, double.NaN], Read("0 sec", text).Times);
    }

    // The origins of the dates are from `date -u +%s -d`.
    [Theory]
    [InlineData("13:05:59.25", "13:06:00", 0.75, 47_159.25)]
    [InlineData("11:59 AM", "12:30 PM", 1860, 43_140)]
    [InlineData("11:59 PM", "12:01 AM", 120, 86_340)]
    [InlineData("23:59:59-05:00", "00:00:01-05:00", 2, 104_399)]
    [InlineData("2024-01-31\u00A013:05:59", "2024-01-31 13:06:00", 1, 1_706_706_359)]
    [InlineData("23:59:59", "1 day, 0:00:01", 2, 86_399)]
    [InlineData("31-Jan-2024 13:05:59.250", "01-Feb-2024", 39_240.75, 1_706_706_359.25)]
    [InlineData("2024-01-31 14:05:59+01:00", "2024-01-31 13:06:00Z", 1, 1_706_706_359)]
    [InlineData("Wednesday, January 31, 2024 1:05 PM", "January 31, 2024 1:06 PM", 60, 1_706_706_300)]
    [InlineData("1/2/2024 23:59", "1/3/2024 00:00", 60, 1_704_239_940)]
    [InlineData("1/2/2024 23:59", "2/2/2024 00:00", 60, 1_706_831_940)]
    public void Dates_and_clocks_count_from_their_origin(string first, string second, double step, double origin)
    {
        (double[] times, double found) = Read(first, second);
        Assert.Equal([0, step], times);
        Assert.Equal(origin, found);
    }

    [Theory]
    [InlineData(0.25, false, "1899-12-31")]
    [InlineData(59, false, "1900-02-28")]
    [InlineData(61, false, "1900-03-01")]
    [InlineData(25_569, false, "1970-01-01")]
    [InlineData(24_107, true, "1970-01-01")]
    public void A_workbook_counts_days_from_1900_or_1904(double days, bool uses1904, string date) =>
        Assert.StartsWith(date, SerialTime.Text(days, NumberKind.Date, uses1904), StringComparison.Ordinal);

    [Fact]
    public void A_duration_in_the_row_of_units_is_not_the_first_time() =>
        Assert.Equal([3, 4], Open("t,x\n10 ms,V\n3,1\n4,2\n").Column("t"));

    [Fact]
    public void Clock_readings_among_durations_do_not_wrap() =>
        Assert.Equal([-1, 86_399, 0], Read("-0:00:01", "23:59:59", "0:00:00").Times);

    [Fact]
    public void A_duration_that_reads_in_two_ways_is_refused()
    {
        Refuses(() => Read("999 ms", "1,000 ms"), "line 3", "group thousands");
        Assert.Equal([0.5, 1.25], Read("0,500 s", "1,250 s").Times);
        Refuses(() => Read("13:05:59:250"), "four parts");
    }

    [Theory]
    [InlineData("timedelta")]
    [InlineData("iso")]
    [InlineData("python")]
    [InlineData("zoned")]
    public void Damaged_times_are_read_or_refused(string column) =>
        Fuzzer.Run(Sample("Times/spellings.csv"), 100, file => Times(Open(file), column));

    [Fact]
    public void Damaged_times_of_every_kind_in_one_column_are_read_or_refused()
    {
        const string Text =
            "t\n-99:59.5\n11:59:59 PM\n1.5e+10 yrs\n999999999:23:59:59.9\nP99999999999W\n1/2/2024 1:00Z\n";
        Fuzzer.Run(Encoding.UTF8.GetBytes(Text), 300, file => Open(file).Column("t"));
    }

    private static (double[] Times, double Origin) Read(params string[] cells)
    {
        byte[] text = Encoding.UTF8.GetBytes($"t\n{string.Join('\n', cells)}\n");
        using var rows = new TextRows(LogBytes.FromMemory("log", text), ';');
        var column = new TimestampColumn("log", null);
        List<double> times = [];
        rows.Next();
        while (rows.Next())
            times.Add(column.TryRead(rows[0], rows, out double seconds) ? seconds : double.NaN);
        return ([.. times], column.Origin);
    }

    private static double[] Times(DataLog log, string column)
    {
        using LogReader reader = log.Open([new ColumnRequest(column, ColumnRole.Time, "log.time", "")], new());
        List<double> times = [];
        var row = new double[1];
        while (reader.Read(row))
            times.Add(row[0]);
        return [.. times];
    }
}
