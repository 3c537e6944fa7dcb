using System.Buffers.Binary;
using System.Text;
using Trimtab.Files.Logs;
using Trimtab.Fitting;
using static Trimtab.Tests.Logs.ArrayReading;
using static Trimtab.Tests.Logs.MatBuilder;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

public class MatFileTests
{
    private const int HeaderLength = 128;
    private const int TagLength = 8;

    // More than a small file may expand to.
    private const int Vast = 80_000_000;

    [Theory]
    [InlineData("plain.mat")]
    [InlineData("compressed.mat")]
    public void Every_numeric_type_and_shape_that_SciPy_wrote_is_read(string file)
    {
        DataLog log = Open(Sample(file));
        Assert.All(["int8", "int16", "int32", "int64", "float32"], name =>
            Assert.Equal([-100, 0, 100], log.Column(name))
        );
        Assert.All([8, 16, 32, 64], bits => Assert.Equal([0, 1, Math.Pow(2, bits) - 1], log.Column($"uint{bits}")));
        Assert.Equal(
            [
                [0, 2.5, 4, 4, 0, 1],
                [0.5, 2.5, 5, 5, 5, 0],
                [1, 2.5, 6, 6, 10, 1],
            ],
            log.Rows(["t", "k", "tall[2]", "wide[2]", "s.inner.v", "flag"]).Select(row => row.Values)
        );
    }

    [Fact]
    public void A_cell_array_holds_one_run_a_cell()
    {
        var rows = Open(Sample("plain.mat")).Rows(["runs.x", "runs.gain", "k"]);
        Assert.Equal(
            [
                [0, 2, 2.5],
                [0.5, 2, 2.5],
                [1, 2, 2.5],
                [7, 3, 2.5],
                [8, 3, 2.5],
            ],
            rows.Select(row => row.Values)
        );
        Assert.Equal([true, false, false, true, false], rows.Select(row => row.StartsRun));
    }

    [Theory]
    [InlineData("words", "is text")]
    [InlineData("z", "complex")]
    [InlineData("cube", "more than two dimensions")]
    [InlineData("thin", "sparse")]
    [InlineData("tall", "tall[1] to tall[2]")]
    [InlineData("short", "equally long")]
    [InlineData("tall[3]", "\"s.inner.v\"")]
    public void A_variable_that_is_no_column_is_refused_only_when_used(string name, string cause) =>
        Refuses(() => Open(Sample("plain.mat")).Rows(["t", name]), cause);

    [Fact]
    public void Big_endian_doubles_stored_as_packed_shorts_are_read() =>
        Assert.Equal([-2, 258], Read(Doubles('x', 2, [0, 4, 0, 3, 0xFF, 0xFE, 1, 2])).Column("x"));

    [Fact]
    public void Version_4_is_read_in_every_numeric_type()
    {
        DataLog log = Open(Sample("level4.mat"));
        Assert.Equal("mat", log.Format);
        Assert.All(["float64", "float32", "int32", "int16"], name => Assert.Equal([-100, 0, 100], log.Column(name)));
        Assert.All([8, 16], bits => Assert.Equal([0, 1, Math.Pow(2, bits) - 1], log.Column($"uint{bits}")));
        Assert.Equal([0, 1, 2], log.Column("tall[2]"));
        Refuses(() => log.Column("words"), "is text");
        Refuses(() => log.Column("z"), "complex");
        Refuses(() => log.Column("thin"), "sparse");
    }

    [Fact]
    public void Version_4_is_read_big_endian()
    {
        const int BigEndianShorts = 1030;
        Assert.Equal(
            [-2, 258],
            Open([.. Words(BigEndianShorts, 2, 1, 0, 2), .. "x\0"u8, 0xFF, 0xFE, 1, 2]).Column("x")
        );
    }

    [Fact]
    public void A_Modelica_result_may_have_more_signals_than_times() =>
        Assert.Equal([4, 5], Open(Sample("level4.mat")).Column("data_2[3]"));

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    public void No_text_is_taken_for_version_4(string encoding) =>
        Assert.All(["1,2\n3,4\n", "\n\nt,x\n", "    0 1\n", "(s),x\n"], text =>
            Assert.False(MatFile.Recognises(Encoding.GetEncoding(encoding).GetBytes(text.PadRight(40))))
        );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_short_text_that_Octave_declares_too_long_does_not_hide_what_follows(bool isCompressed)
    {
        byte[] holder = Struct('s', "abx", [OctaveText(' '), OctaveText(' '), Vector(' ', 3, 4)], excess: 8);
        byte[][] variables = [OctaveText('n'), holder, Vector('x', 1, 2), OctaveText('m')];
        DataLog log = Read(isCompressed ? [.. variables.Select(Compressed)] : variables);
        Assert.Equal([1, 2], log.Column("x"));
        Assert.Equal([3, 4], log.Column("s.x"));
        Refuses(() => log.Column("n"), "is text");
    }

    [Fact]
    public void What_is_not_wanted_is_not_unpacked_and_counts_against_no_limit()
    {
        byte[] buffer = Vector('b', new byte[Vast]);
        byte[] holder = Struct('s', "xby", [Vector(' ', 1, 2), buffer, Vector(' ', 3, 4)]);
        byte[] file = MatBuilder.File(Compressed(buffer), Compressed(holder), Compressed(Vector('x', 5, 6)));
        long allocated = Allocated(() =>
        {
            DataLog log = Open(file);
            Assert.Equal([2, 4, 6], log.Rows(["s.x", "s.y", "x"])[1].Values);
            Refuses(() => log.Column("b"), "would expand");
            Refuses(() => log.Column("s.b"), "would expand");
        });
        Assert.InRange(allocated, 0, 2_000_000);
    }

    [Fact]
    public void What_is_wanted_counts_together()
    {
        var half = new byte[Vast / 2];
        DataLog log = Read(Compressed(Vector('a', half)), Compressed(Vector('b', half)));
        Refuses(() => log.Rows(["a", "b"]), "would expand");
    }

    [Fact]
    public void Nesting_is_limited_in_each_variable_alone()
    {
        static byte[] Nested(char name, int depth) =>
            depth == 0 ? Vector(name, 7) : Cell(name, Nested(name, depth - 1));

        DataLog log = Read(Nested('y', 33), Nested('x', 32));
        Assert.Equal([7], log.Column("x"));
        Refuses(() => log.Column("y{1}"), "32 deep");
    }

    [Fact]
    public void The_number_of_arrays_is_limited_in_each_variable_alone()
    {
        DataLog log = Read(Cell('c', [.. Enumerable.Repeat(Vector(' ', 1), 200_001)]), Vector('x', 7));
        Assert.Equal([7], log.Column("x"));
        Refuses(() => log.Column("c"), "200000 arrays");
    }

    [Theory]
    [InlineData("plain.mat")]
    [InlineData("compressed.mat")]
    [InlineData("level4.mat")]
    public void A_file_that_is_cut_short_is_refused(string name) =>
        Refuses(() => Open(Sample(name)[..^12]), "log is a damaged MAT file", "save it again");

    [Theory]
    [InlineData("level4.mat")]
    [InlineData("plain.mat")]
    [InlineData("compressed.mat")]
    [InlineData("members.mat")]
    public void A_damaged_file_is_read_or_refused(string name) =>
        Fuzzer.Run(Sample(name), 1000, bytes => ReadAll(MatFile.Read(LogBytes.FromMemory("log", bytes))));

    // Damage to a compressed file rarely gets past zlib.
    [Fact]
    public void A_variable_that_was_damaged_before_it_was_compressed_is_read_or_refused()
    {
        byte[] run = Struct(' ', "nx", [OctaveText(' '), Vector(' ', 1, 2, 3)], excess: 4);
        byte[] variable = Struct('s', "cr", [Cell(' ', Vector(' ', 1, 2), Vector(' ', 3, 4)), run], excess: 4);
        Fuzzer.Run(variable, 2000, bytes => ReadAll(Read(Compressed(bytes))));
    }

    [Fact]
    public void No_changed_byte_of_compressed_data_changes_a_value_unnoticed()
    {
        byte[] file = Sample("compressed.mat");
        int firstVariableLength = TagLength + BitConverter.ToInt32(file, HeaderLength + 4);
        for (int at = HeaderLength; at < HeaderLength + firstVariableLength; at++)
        {
            byte[] changed = [.. file];
            changed[at] ^= 0x10;
            double[] values = null;
            Exception error = Record.Exception(() => values = Open(changed).Column("t"));
            Assert.True(error is TrimtabException || values.SequenceEqual([0, 0.5, 1]), $"byte {at}");
        }
    }

    [Theory]
    [InlineData("plain.mat")]
    [InlineData("compressed.mat")]
    public void A_mutated_file_is_read_or_refused_in_little_memory(string name)
    {
        byte[] file = Sample(name);
        var random = new Random(4);
        int trials = int.TryParse(Environment.GetEnvironmentVariable("TRIMTAB_FUZZ_TRIALS"), out int given)
            ? given
            : 3000;
        for (int trial = 0; trial < trials; trial++)
        {
            byte[] changed = Mutated(file, random);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception error = Record.Exception(() =>
            {
                ArrayLog log = MatFile.Read(LogBytes.FromMemory("log", changed));
                foreach (ArrayColumn column in log.Columns.Where(column => column.Refusal is null))
                    log.Column(column.Name);
            });
            Assert.True(error is null or TrimtabException, $"Trial {trial}: {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5_000_000);
        }
    }

    // One copy in eight is cut short. In each, a few words from the header's last onwards are overwritten.
    private static byte[] Mutated(byte[] file, Random random)
    {
        int length = random.Next(8) == 0 ? random.Next(HeaderLength + 4, file.Length) : file.Length;
        byte[] changed = file[..length];
        for (int edits = random.Next(1, 5); edits > 0; edits--)
        {
            int[] words =
            [
                0,
                1,
                -1,
                int.MaxValue,
                int.MinValue,
                0xFFFF,
                random.Next(20),
                random.Next(300),
                random.Next(),
            ];
            int word = words[random.Next(words.Length)];
            int at = 4 * random.Next(HeaderLength / 4 - 1, length / 4);
            BinaryPrimitives.WriteInt32LittleEndian(changed.AsSpan(at), word);
        }
        return changed;
    }

    private static ArrayLog Read(params byte[][] variables) =>
        MatFile.Read(LogBytes.FromMemory("log", MatBuilder.File(variables)));
}
