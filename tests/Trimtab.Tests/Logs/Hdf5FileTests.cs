using System.Buffers.Binary;
using System.Text;
using Trimtab.Files.Logs;
using Trimtab.Fitting;
using static Trimtab.Tests.Logs.ArrayReading;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Logs;

/// <summary>Files that h5py and matio wrote. The second of h5py's has libver='latest' and a user block.</summary>
public class Hdf5FileTests
{
    public static TheoryData<string> PlainFiles => ["earliest.h5", "latest.h5"];

    [Theory]
    [MemberData(nameof(PlainFiles))]
    public void Every_numeric_type_is_read_in_both_byte_orders(string file)
    {
        DataLog log = Read(Sample(file));
        Assert.Equal("hdf5", log.Format);
        foreach (string order in new[] { "little", "big" })
        {
            Assert.All(["i1", "i2", "i4", "i8", "f2", "f4", "f8"], kind =>
                Assert.Equal([-100, 0, 100], log.Column($"{order}.{kind}"))
            );
            Assert.All([1, 2, 4, 8], size =>
                Assert.Equal([0, 1, Math.Pow(256, size) - 1], log.Column($"{order}.u{size}"))
            );
        }
        Assert.Equal([1, 0, 1], log.Column("flag"));
    }

    [Theory]
    [MemberData(nameof(PlainFiles))]
    public void Matrices_count_from_0_and_tables_name_their_fields(string file)
    {
        DataLog log = Read(Sample(file));
        Assert.All(["tall[1]", "wide[1]", "square[1]", "table.v[1]"], name =>
            Assert.Equal([0, 1, 2], log.Column(name))
        );
        Assert.Equal([1, 2.5, 1, 6, 14], log.Rows(["t", "k", "table.x", "table.v[3]", "table.inner.y"])[2].Values);
        Assert.Empty(log.Column("none"));
    }

    [Theory]
    [MemberData(nameof(PlainFiles))]
    public void Chunks_are_read_however_they_are_packed_and_indexed(string file)
    {
        DataLog log = Read(Sample(file));
        Assert.Equal(Sequence(60, i => i), log.Column("row"));
        foreach (string name in new[] { "packed", "growing", "sideways", "unbounded", "scaled" })
            Assert.All([0, 1, 2], channel =>
                Assert.Equal(Sequence(60, i => (channel + 1) * i), log.Column($"{name}[{channel}]"))
            );
    }

    [Fact]
    public void Room_for_more_channels_is_refused_only_in_the_index_that_would_be_misread()
    {
        Assert.Equal(Sequence(60, i => 3 * i), Read(Sample("earliest.h5")).Column("roomy[2]"));
        Refuses(() => Read(Sample("latest.h5")).Column("roomy[2]"), "without libver='latest'");
    }

    [Theory]
    [InlineData("words", "is text")]
    [InlineData("table.note", "is text")]
    [InlineData("tall", "tall[0] to tall[1]")]
    [InlineData("cube", "more than two dimensions")]
    [InlineData("lzf", "(lzf), which is not read. Save it with gzip")]
    [InlineData("vast", "would expand")]
    [InlineData("outside", "never opened")]
    [InlineData("virtual", "never opened")]
    [InlineData("links.far", "never opened")]
    [InlineData("links.near", "link to /t")]
    [InlineData("loops.soft", "link to /loops/soft")]
    [InlineData("loops.hard.hard", "second name")]
    [InlineData("frame.x", "to_parquet")]
    public void What_is_no_column_is_refused_only_when_used(string name, string cause) =>
        Assert.All(["earliest.h5", "latest.h5"], file => Refuses(() => Read(Sample(file)).Column(name), cause));

    [Fact]
    public void A_pandas_frame_is_named_with_the_remedy() =>
        Refuses(() => Read(Sample("frame.h5")), "pandas", "to_csv");

    [Theory]
    [InlineData(512)]
    [InlineData(4096)]
    public void A_block_that_was_put_in_front_is_passed_over(int length)
    {
        byte[] file = [.. Encoding.ASCII.GetBytes("t,x\n".PadRight(length)), .. Sample("earliest.h5")];
        Assert.True(Hdf5File.Recognises(LogBytes.FromMemory("log", file)));
        Assert.Equal([0, 0.5, 1], Read(file).Column("t"));
    }

    [Theory]
    [InlineData("HDF,x\n1,2\n")]
    [InlineData("MATLAB 7.3 MAT-file\nt,x\n")]
    public void No_text_is_claimed(string text) =>
        Assert.False(Hdf5File.Recognises(LogBytes.FromMemory("log", Encoding.UTF8.GetBytes(text.PadRight(5000)))));

    [Fact]
    public void Version_7_3_gives_what_matio_saved()
    {
        DataLog log = Read(Sample("matio-73.mat"));
        Assert.Equal("mat", log.Format);
        string[] names = ["t", "k", "tall[2]", "wide[2]", "square[2]", "deep", "counts", "flag", "S.signals(2).values"];
        Assert.Equal(
            [
                [0, 5, 4, 2, 4, 1, -100, 1, 4],
                [0.5, 5, 5, 4, 5, 2, 0, 0, 5],
                [1, 5, 6, 6, 6, 3, 100, 1, 6],
            ],
            log.Rows(names).Select(row => row.Values)
        );
        Assert.Equal([1, 2, 3, 4, 5], log.Column("runs.x"));
        Refuses(() => log.Column("S.signals.values"), "`S.signals(2).values` (\"torque\")");
    }

    [Fact]
    public void Version_7_3_has_the_columns_of_version_7()
    {
        static IEnumerable<string> Describe(ArrayLog log) =>
            log
                .Columns.Select(column =>
                    $"{column.Name} {column.Refusal ?? string.Join(' ', log.Column(column.Name))}"
                )
                .Order();

        ArrayLog older = MatFile.Read(LogBytes.FromMemory("log", Sample("matio-7.mat")));
        Assert.Equal(Describe(older), Describe(Read(Sample("matio-73.mat"))));
    }

    [Fact]
    public void A_dataset_is_read_once_when_wanted_and_no_file_stays_open()
    {
        byte[] content = Sample("earliest.h5");
        List<Stream> streams = [];
        Stream OpenStream()
        {
            var stream = new MemoryStream(content);
            lock (streams)
                streams.Add(stream);
            return stream;
        }

        DataLog log = Hdf5File.Read(new LogBytes("log", OpenStream));
        int listed = streams.Count;
        Parallel.For(0, 12, pass => Assert.Equal(59 * (pass % 3 + 1), log.Column($"packed[{pass % 3}]")[^1]));
        Assert.Equal(listed + 1, streams.Count);
        Assert.DoesNotContain(streams, stream => stream.CanRead);
    }

    [Fact]
    public void A_file_that_is_cut_short_is_refused() =>
        Refuses(() => Read(Sample("matio-73.mat")[..^600]), "log is a damaged HDF5 file", "cut short");

    // A node of a B-tree has its signature, kind, level, count and two siblings, and then keys and children in turn.
    [Theory]
    [InlineData(0, 8)]
    [InlineData(1, 32)]
    public void A_tree_that_holds_itself_is_refused(byte kind, int keyLength)
    {
        byte[] file = Sample("earliest.h5");
        int node = file.AsSpan().IndexOf([.. "TREE"u8, kind]);
        file[node + 5] = 2;
        BinaryPrimitives.WriteInt64LittleEndian(file.AsSpan(node + 24 + keyLength), node);
        Refuses(() => Read(file).Column("packed[0]"), "in a loop");
    }

    // PureHDF allocates some lengths before it reads them, so this cannot use the Fuzzer, which bounds memory too.
    [Theory]
    [InlineData("earliest.h5")]
    [InlineData("latest.h5")]
    [InlineData("matio-73.mat")]
    public void A_changed_bit_gives_no_other_exception(string name)
    {
        byte[] sample = Sample(name);
        var random = new Random(1);
        for (int trial = 0; trial < 100; trial++)
        {
            byte[] changed = [.. sample];
            changed[random.Next(changed.Length)] ^= (byte)(1 << random.Next(8));
            Exception error = Record.Exception(() => ReadAll(Read(changed)));
            Assert.True(error is null or TrimtabException, $"Trial {trial}: {error}");
        }
    }

    private static ArrayLog Read(byte[] content) => Hdf5File.Read(LogBytes.FromMemory("log", content));
}
