using System.Text;
using Parquet;
using Parquet.Schema;
using Trimtab.Files.Logs;
using Trimtab.Fitting;
using Trimtab.Tests.Support;
using static Trimtab.Tests.Logs.ArrayReading;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

/// <summary>The samples were written by hyparquet-writer, with 40 rows in two row groups.</summary>
public class ParquetFileTests
{
    private const int RowCount = 40;

    private static readonly double[] Quarters = Sequence(RowCount, i => (i - 20) / 4.0);

    private readonly DataLog types = Read(Sample("types.parquet"));

    [Theory]
    [InlineData("double")]
    [InlineData("float")]
    [InlineData("half")]
    [InlineData("split")]
    [InlineData("dictionary")]
    [InlineData("decimal32")]
    [InlineData("decimal64")]
    [InlineData("decimalFixed")]
    public void Floats_and_decimals_are_read(string name) => Assert.Equal(Quarters, types.Column(name));

    [Fact]
    public void Integers_and_booleans_are_read()
    {
        Assert.Equal("parquet", types.Format);
        Assert.All(["int8", "int64"], name => Assert.Equal(Sequence(RowCount, i => i - 20), types.Column(name)));
        Assert.Equal(Sequence(RowCount, i => Math.Pow(i - 20, 7)), types.Column("delta32"));
        Assert.Equal(Sequence(RowCount, i => Math.Pow(i - 20, 11)), types.Column("delta64"));
        Assert.Equal(Sequence(RowCount, i => Math.Pow(2, 31) + i), types.Column("uint32"));
        Assert.Equal(Sequence(RowCount, i => Math.Pow(2, 63) + 4096 * i), types.Column("uint64"));
        Assert.Equal(Sequence(RowCount, i => i % 3 == 0 ? 1 : 0), types.Column("flag"));
    }

    [Theory]
    [InlineData("gaps")]
    [InlineData("imu.x")]
    public void A_null_at_any_level_is_NaN(string name) =>
        Assert.Equal(Sequence(RowCount, i => i % 4 == 1 || i >= 25 ? double.NaN : i), types.Column(name));

    [Theory]
    [InlineData("UNCOMPRESSED")]
    [InlineData("SNAPPY")]
    [InlineData("GZIP")]
    [InlineData("BROTLI")]
    [InlineData("ZSTD")]
    [InlineData("LZ4_RAW")]
    [InlineData("LZ4")]
    public void Each_codec_is_read(string codec) =>
        Assert.Equal(Quarters, Read(Sample("codecs.parquet")).Column(codec));

    [Fact]
    public void A_missing_codec_is_named_if_its_column_is_wanted() =>
        Refuses(() => Read(Sample("codecs.parquet")).Column("LZO"), "compressed with LZO", "Save the file again");

    [Fact]
    public void A_long_row_group_is_read_in_batches()
    {
        DataLog log = Read(Sample("long.parquet"));
        Assert.Equal(Sequence(150_000, i => i % 1000 == 999 ? double.NaN : i >> 10), log.Column("step"));
        using var file = new OpenParquetFile(LogBytes.FromMemory("log", Sample("long.parquet")));
        Assert.All(file.Batches(file.Columns[0]), batch => Assert.InRange(batch.Length, 1, 100_000));
    }

    [Theory]
    [InlineData("stamp MILLIS", 1_700_000_000, 3e-3)]
    [InlineData("stamp MICROS", 1_700_000_000, 3e-6)]
    [InlineData("stamp NANOS", 1_700_000_000, 3e-9)]
    [InlineData("arrow MILLIS", 7, 3e-3)]
    [InlineData("arrow MICROS", 7, 3e-6)]
    [InlineData("arrow NANOS", 7, 3e-9)]
    [InlineData("pandas", 7, 3e-9)]
    [InlineData("clock", 7, 3e-3)]
    [InlineData("date", 20_000 * 86_400, 3 * 86_400)]
    public void Times_are_seconds_from_the_first_row(string name, double origin, double step) =>
        HasTimes(Read(Sample("times.parquet")), name, origin, step);

    // hyparquet-writer writes neither INT96 nor pages of version 1.
    [Fact]
    public async Task The_older_timestamps_and_pages_are_read()
    {
        var field = new DateTimeDataField("t", DateTimeFormat.Impala);
        DateTime midnight = DateTime.UnixEpoch.AddDays(20_000);
        DateTime[] dates = [.. Enumerable.Range(-10, RowCount).Select(i => midnight.AddMilliseconds(100 * i))];
        using var file = new MemoryStream();
        await using (ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(field), file))
        {
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            await group.WriteAsync<DateTime>(field, dates.AsMemory());
        }
        HasTimes(Read(file.ToArray()), "t", 20_000 * 86_400 - 1, 0.1);
    }

    [Theory]
    [InlineData("trial")]
    [InlineData("prefixed")]
    public void A_label_changes_with_its_text_and_a_null_continues_it(string name)
    {
        using LogReader reader = Start(types, name, ColumnRole.Label);
        var value = new double[1];
        for (int row = 0; row < RowCount; row++)
        {
            double last = value[0];
            Assert.True(reader.Read(value));
            Assert.Equal($"run {row / 16}", reader.Label);
            Assert.Equal(row % 16 == 0, value[0] != last);
        }
    }

    [Theory]
    [InlineData("types.parquet", "trial", "run 0")]
    [InlineData("types.parquet", "list", "a list")]
    [InlineData("times.parquet", "stamp NANOS", "2023-11-14 22:13:20")]
    [InlineData("times.parquet", "pandas", "7 s")]
    public void What_is_no_number_gives_NaN_and_its_text(string file, string name, string text)
    {
        using LogReader reader = Start(Read(Sample(file)), name, ColumnRole.Number);
        var value = new double[1];
        Assert.True(reader.Read(value));
        Assert.Equal(double.NaN, value[0]);
        Assert.Equal(text, reader.UnreadableText(0));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void A_text_with_the_signature_as_a_heading_is_not_claimed(string encoding)
    {
        byte[] text = Encoding.GetEncoding(encoding).GetBytes("PAR1,PAR2\n1,2\nPAR1");
        Assert.False(ParquetFile.Recognises(LogBytes.FromMemory("log", text)));
        Assert.True(ParquetFile.Recognises(LogBytes.FromMemory("log", Sample("types.parquet"))));
    }

    [Fact]
    public void A_file_that_is_cut_short_is_refused() =>
        Refuses(() => Read(Sample("types.parquet")[..^100]), "log is a damaged Parquet file", "cut short");

    [Fact]
    public void A_footer_of_endless_structs_is_refused()
    {
        const byte NextFieldIsStruct = 0x1C;
        const int Depth = 1_000_000;
        byte[] footer = [.. Enumerable.Repeat(NextFieldIsStruct, Depth)];
        Refuses(() => Read([.. "PAR1"u8, .. footer, .. BitConverter.GetBytes(Depth), .. "PAR1"u8]), "damaged");
    }

    [Theory]
    [InlineData("types.parquet")]
    [InlineData("codecs.parquet")]
    [InlineData("times.parquet")]
    public void A_damaged_file_is_read_or_refused(string name) => Fuzzer.Run(Sample(name), 400, bytes =>
        {
            DataLog log = Read(bytes);
            string[] names = [.. log.Names().Where(column => column != "LZO")];
            using LogReader reader = log.Open([.. names.Select(column => Request(column, ColumnRole.Number))], new());
            var values = new double[names.Length];
            while (reader.Read(values))
            {
                for (int i = 0; i < names.Length; i++)
                    reader.UnreadableText(i);
            }
        });

    // The figures are hyparquet's.
    [SkippableTheory]
    [InlineData("Time [s]", 81661, 4490016510.185299)]
    [InlineData("Step", 81661, 475308)]
    [InlineData("Event", 81661, 475308)]
    [InlineData("Current [A]", 81661, 11045.741436714608)]
    [InlineData("Voltage [V]", 81661, 304956.81376580265)]
    [InlineData("Capacity [Ah]", 81661, 454047.7147732116)]
    [InlineData("Temperature [C]", 81661, 2135999.815036125)]
    public void A_battery_log_that_Polars_wrote_is_read(string name, int count, double sum)
    {
        DataLog log = ParquetFile.Read(LogBytes.FromFile(Repository.MeasuredLog("lg-m50.parquet")));
        double[] values = [.. log.Column(name).Where(double.IsFinite)];
        Assert.Equal(count, values.Length);
        Assert.Equal(sum, values.Sum());
    }

    private static void HasTimes(DataLog log, string name, double origin, double step)
    {
        using LogReader reader = Start(log, name, ColumnRole.Time);
        List<double> times = [];
        var value = new double[1];
        while (reader.Read(value))
            times.Add(value[0]);
        Near.Relative(Sequence(RowCount, i => step * i), [.. times], 1e-15);
        Assert.True(reader.HasTimestamps);
        Assert.Equal(origin, reader.TimeOrigin);
    }

    private static ColumnRequest Request(string name, ColumnRole role) => new(name, role, "log", "");

    private static LogReader Start(DataLog log, string name, ColumnRole role) => log.Open([Request(name, role)], new());

    private static DataLog Read(byte[] content) => ParquetFile.Read(LogBytes.FromMemory("log", content));
}
