using System.Runtime.InteropServices;
using System.Text;
using Trimtab.Files.Logs;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

public class ForeignFormatTests
{
    private static readonly Encoding[] Encodings =
    [
        new UTF8Encoding(false),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
        Encoding.UTF32,
    ];

    [Theory]
    [InlineData("#ROSBAG V2.0\nE\0\0\0", "ROS 1", "rosbags-convert")]
    [InlineData("SQLite format 3\0 CREATE TABLE messages(id) CREATE TABLE topics(id)", "ROS 2", "mcap convert")]
    [InlineData("SQLite format 3\0 CREATE TABLE samples(t)", "SQLite database", "sqlite3 -header -csv")]
    [InlineData("WPILOG\0\u0001\0\0\0\0", "WPILOG", "AdvantageScope")]
    [InlineData("\u00A3\u0095\u0080\u0080YFMT\0", "DataFlash", "mavlogdump.py")]
    [InlineData("TDSm\u000E\0\0\0i\u0012\0\0", "TDMS", "nptdms")]
    [InlineData("MDF     4.10    logger  \0\0\0\0", "MDF", "asammdf")]
    [InlineData("UnFinMF 4.11    logger  \0\0\0\0", "MDF", "asammdf")]
    [InlineData("ARROW1\0\0", "Feather", "read_feather")]
    [InlineData("\u0093NUMPY\u0001\0", "npy", "numpy.load")]
    [InlineData("\u0080\u0004\u0095\u0010\0", "pickle", "read_pickle")]
    [InlineData("Octave-1-L\0", "Octave", "-v7")]
    [InlineData("\u00D0\u00CF\u0011\u00E0", ".xls", "xlsx")]
    [InlineData("\u001F\u008B\u0008", "gzip", "Unpack")]
    [InlineData("(\u00B5/\u00FD", "zstd", "Unpack")]
    [InlineData("\u00FD7zXZ\0", "xz", "Unpack")]
    [InlineData("BZh91AY&SY", "bzip2", "Unpack")]
    [InlineData("\u0089PNG\r\n\u001A\n", "image", "numbers")]
    [InlineData("%PDF-1.7\n1 0 obj\n", "PDF", "CSV")]
    public void A_binary_format_is_named_with_its_remedy(string bytes, string name, string remedy) =>
        Names(Encoding.Latin1.GetBytes(bytes), name, remedy);

    [Theory]
    [InlineData("[\n {\"t\": 0, \"x\": NaN},\n {\"t\": 1, \"x\": -Infinity}\n]", "is JSON,", "read_json")]
    [InlineData("{\"t\": [0, 1], \"x\": [2, ", "is JSON,", "read_json")]
    [InlineData("{\"t\": 0}\n{\"t\": 1}\n", "JSON lines", "lines=True")]
    [InlineData("rosbag2_bagfile_information:\n  version: 5\n", "metadata.yaml", ".mcap")]
    [InlineData("FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n", "DataFlash", "mavlogdump.py")]
    [InlineData("# Created by Octave 9.2.0\n# name: x\n", "Octave", "-v7")]
    [InlineData("<?xml version='1.0'?>\n<log><row t='0'/></log>\n", "XML", "read_xml")]
    [InlineData("\n<!DOCTYPE html>\n<html></html>", "HTML", "raw file")]
    public void A_text_format_is_named_in_any_encoding(string text, string name, string remedy) =>
        Assert.All(Encodings, encoding => Names(Encode(text, encoding), name, remedy));

    [Theory]
    [InlineData("[time]")]
    [InlineData("[1]")]
    [InlineData("{t}")]
    [InlineData("<time>")]
    [InlineData("<table>")]
    [InlineData("MDF")]
    [InlineData("MDF     4.10")]
    [InlineData("FMT")]
    [InlineData("TDSm")]
    [InlineData("WPILOG")]
    [InlineData("ARROW1")]
    [InlineData("BZh9")]
    [InlineData("{\"rate\": 100}\nt")]
    [InlineData("<?xml version='1.0'?><rig/>\nt")]
    public void A_table_is_read_whatever_it_starts_with(string start)
    {
        foreach (Encoding encoding in Encodings)
        {
            byte[] file = Encode($"{start},x\n0,1\n1,2\n", encoding);
            Assert.Null(Refusal(file));
            Assert.Equal([1, 2], Open(file).Column("x"));
        }
    }

    [Fact]
    public void Random_bytes_are_binary()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var bytes = new byte[200 + 50 * seed];
            new Random(seed).NextBytes(bytes);
            Assert.True(IsBinary(bytes), $"Seed {seed}");
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 1)]
    [InlineData(0, 1000)]
    [InlineData(600, 200)]
    [InlineData(2048, 500)]
    [InlineData(2700, 100)]
    [InlineData(-5000, 20_000)]
    public void Raw_arrays_are_binary(double mean, double amplitude)
    {
        double[] wave = [.. Enumerable.Range(1, 2000).Select(i => mean + amplitude * Math.Sin(0.05 * i))];
        Assert.True(IsBinary(Bytes(wave)), "float64");
        Assert.True(IsBinary(Bytes(Array.ConvertAll(wave, value => (float)value))), "float32");
        Assert.True(IsBinary(Bytes(Array.ConvertAll(wave, value => (short)value))), "int16");
    }

    [Theory]
    [InlineData("", 100_000, "")]
    [InlineData("", 4096, "\n")]
    [InlineData("Измерения на стенде, вторая серия опытов\n試験装置の測定値\n", 0, "")]
    [InlineData("\e[0mboot\u0001\u00FF\u0012\n", 0, "\u001A")]
    public void Text_with_noise_or_a_block_of_nuls_is_read(string above, int nuls, string below)
    {
        string text = $"{above}t,x\n0,1\n1,2\n2,3\n{new string('\0', nuls)}{below}";
        var rows = Open(text).Rows(["t", "x"]).Where(row => row.Fault is null);
        Assert.Equal([1, 2, 3], rows.Select(row => row.Values[1]));
    }

    [Theory]
    [InlineData("[{\"t\": 0, \"x\": [1.5e3, null]}, {\"t\": \"\\u00e9\"}]")]
    [InlineData("<?xml version='1.0'?><log><row t='0'/></log>")]
    [InlineData("SQLite format 3\0 CREATE TABLE topics(id)")]
    public void A_damaged_foreign_file_raises_nothing_else(string text) =>
        Fuzzer.Run(Encoding.UTF8.GetBytes(text), 300, file => Refusal(file));

    private static byte[] Encode(string text, Encoding encoding) =>
        [.. encoding.GetPreamble(), .. encoding.GetBytes(text)];

    private static byte[] Bytes<T>(T[] values)
        where T : struct => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    private static bool IsBinary(byte[] file) => BinaryContent.IsBinary(LogBytes.FromMemory("log", file));

    private static string? Refusal(byte[] file) => ForeignFormat.Refusal(LogBytes.FromMemory("log", file));

    private static void Names(byte[] file, params string[] pieces) =>
        Assert.All(pieces, piece => Assert.Contains(piece, Refusal(file), StringComparison.Ordinal));
}
