using K4os.Compression.LZ4.Streams;
using Trimtab.Files.Logs;
using ZstdSharp;
using static Trimtab.Tests.Logs.McapBytes;
using static Trimtab.Tests.Logs.Reading;
using static Trimtab.Tests.Logs.TopicReading;

namespace Trimtab.Tests.Logs;

/// <summary>The MCAP container. Samples/make-mcap.cjs wrote the files.</summary>
public class McapTests
{
    private const string Column = "/msg.last";

    private static readonly double[] Expected = [.. Enumerable.Range(100, 12).Select(value => (double)value)];

    public static TheoryData<string> Files => ["chunked.mcap", "zstd.mcap", "lz4.mcap", "unchunked.mcap"];

    [Theory]
    [MemberData(nameof(Files))]
    public void The_topics_with_messages_are_listed(string file)
    {
        McapFile log = Read(Sample(file));
        Assert.True(McapFile.Recognises(Sample(file)));
        Assert.Equal(
            "/big /big2 /empty /idl /image /joint_states /late /little /little2 "
                + "/msg /proto /shared /swapped /tf /unstamped",
            string.Join(' ', log.Topics.Select(topic => topic.Name))
        );
        Assert.Empty(log.Pass(Column).Warnings);
    }

    [Fact]
    public void A_summary_gives_topics_and_names_with_no_pass_and_a_cursor_closes_its_file()
    {
        byte[] content = Sample("zstd.mcap");
        List<Stream> opened = [];
        Stream Open()
        {
            opened.Add(new MemoryStream(content));
            return opened[^1];
        }
        var log = McapFile.Read(new LogBytes("log", Open));
        opened.Clear();
        Assert.True(log.TopicNamed("/joint_states").Holds("/joint_states.effort[7]"));
        Assert.Empty(opened);

        log.Exercise();
        Assert.NotEmpty(opened);
        Assert.DoesNotContain(opened, stream => stream.CanRead);
    }

    [Theory]
    [MemberData(nameof(Files))]
    public void A_file_cut_anywhere_gives_the_messages_before_the_cut(string file)
    {
        byte[] whole = Sample(file);
        int most = 0;
        for (int length = whole.Length / 3; length < whole.Length; length += 97)
        {
            var (values, _, warnings) = Read(whole[..length]).Pass(Column);
            Assert.Equal(Expected[..values.Length], values);
            Assert.InRange(values.Length, Math.Max(1, most), Expected.Length);
            Assert.Contains("cut short", Assert.Single(warnings));
            most = values.Length;
        }
        Assert.InRange(most, Expected.Length - 1, Expected.Length);
    }

    [Theory]
    [InlineData("")]
    [InlineData("zstd")]
    [InlineData("lz4")]
    public void Half_a_chunk_gives_about_half_its_messages(string compression)
    {
        const int Count = 50_000;
        byte[] records = [.. Define("int32 x"), .. Ramp(Count)];
        byte[] chunk = Chunk(compression, records.Length, Compress(compression, records));
        var (values, _, warnings) = Read(Unfinished(chunk[..(chunk.Length / 2)])).Pass("/t.x");
        Assert.InRange(values.Length, 0.4 * Count, 0.6 * Count);
        Assert.Equal(Enumerable.Range(0, values.Length).Select(k => (double)k), values);
        Assert.Contains("cut short", Assert.Single(warnings));
    }

    [Fact]
    public void A_last_chunk_whose_sizes_were_never_filled_in_is_read()
    {
        byte[] chunk = Chunk("zstd", -1, Compress("zstd", [.. Define("int32 x"), .. Ramp(3)]));
        chunk.AsSpan(1, sizeof(long)).Fill(0xFF);
        Assert.Equal([0, 1, 2], Read(Unfinished(chunk)).Pass("/t.x").Values);
    }

    [Theory]
    [InlineData("chunked.mcap", "checksum")]
    [InlineData("zstd.mcap", "chunk")]
    [InlineData("lz4.mcap", "chunk")]
    public void A_damaged_chunk_is_skipped_and_is_not_opened_for_a_topic_that_it_lacks(string file, string reason)
    {
        byte[] content = Sample(file);
        content[Find(content, ChunkOpcode)[1].End - 100] ^= 1;
        AssertSomeAreLost(content, reason);
        Assert.Empty(Read(content).Pass("/image.data[0]").Warnings);
    }

    // The opcode is 9 bytes before a record's content, and the 8 bytes of its length follow.
    [Theory]
    [InlineData(-9)]
    [InlineData(-7)]
    [InlineData(-2)]
    public void The_index_leads_past_a_damaged_opcode_or_length(int offset)
    {
        byte[] content = Sample("zstd.mcap");
        content[Find(content, ChunkOpcode)[1].Start + offset] ^= 0x10;
        AssertSomeAreLost(content, "damaged");
    }

    [Fact]
    public void The_checksum_within_a_compressed_frame_counts()
    {
        byte[] records = Ramp(3);
        using var compressor = new Compressor();
        compressor.SetParameter(ZstdSharp.Unsafe.ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
        byte[] sound = Chunk("zstd", records.Length, compressor.Wrap(records).ToArray());
        byte[] damaged = [.. sound[..^1], (byte)~sound[^1]];
        var (values, _, warnings) = Read(Finished([.. Define("int32 x"), .. damaged, .. sound])).Pass("/t.x");
        Assert.Equal([0, 1, 2], values);
        Warns(warnings, "a chunk is damaged");
    }

    [Fact]
    public void A_damaged_summary_is_not_used()
    {
        byte[] content = Sample("zstd.mcap");
        content[Find(content, opcode: 4)[0].Start + 10] ^= 1;
        McapFile log = Read(content);
        Assert.Equal(12, log.Pass("/joint_states.position[0]").Values.Length);
        Warns(log.Pass(Column).Warnings, "summary");
    }

    [Fact]
    public void Messages_outside_chunks_are_held_to_the_checksum_of_the_data()
    {
        byte[] content = Sample("unchunked.mcap");
        content[Find(content, opcode: 5)[2].End - 1] ^= 1;
        Warns(Read(content).Pass(Column).Warnings, "log: ", "checksum");
    }

    [Fact]
    public void What_cannot_be_read_at_all_is_refused()
    {
        Refuses(() => Read([0x89, .. "MCAP1\r\n"u8]), "log", "version");
        Refuses(() => _ = Read(Finished(Define("int32 x"))).Topics, "log", "no message");
        Refuses(() => _ = Read(Finished(Chunk("brotli", 1, [0]))).Topics, "log", "brotli", "zstd");
    }

    [Fact]
    public void A_chunk_may_not_expand_without_limit()
    {
        byte[] frame = Compress("zstd", new byte[1_000_000]);
        byte[] stored = [.. Enumerable.Repeat(frame, 300).SelectMany(bytes => bytes)];
        Refuses(() => _ = Read(Finished(Chunk("zstd", 300_000_000, stored))).Topics, "log", "256 MB");
    }

    [Fact]
    public void A_pass_allocates_nothing_for_each_message()
    {
        static long Allocated(int count) =>
            Read(Finished([.. Define("int32 x"), .. Ramp(count)])).AllocatedByPass("/t.x");
        Assert.InRange(Allocated(100_000) - Allocated(10_000), -50_000, 50_000);
    }

    [Fact]
    public void Several_threads_may_share_a_log()
    {
        McapFile log = Read(Sample("lz4.mcap"));
        Parallel.For(0, 8, i =>
            Assert.Equal(Expected, i % 2 == 0 ? log.Pass(Column).Values : [.. log.ScanAll().Columns[Column]])
        );
    }

    // With checksums, damage would seldom reach the parsers behind them.
    [Theory]
    [MemberData(nameof(Files))]
    public void Damaged_files_are_read_or_refused(string file) =>
        Fuzzer.Run(WithoutChecksums(Sample(file)), 200, bytes => Read(bytes).Exercise());

    private static void AssertSomeAreLost(byte[] content, string reason)
    {
        var (values, _, warnings) = Read(content).Pass(Column);
        Assert.ProperSubset(Expected.ToHashSet(), values.ToHashSet());
        Assert.Equal((Expected[0], Expected[^1]), (values[0], values[^1]));
        Warns(warnings, "log: ", reason, "skipped");
    }

    private static byte[] Compress(string compression, byte[] records)
    {
        if (compression.Length == 0)
            return records;
        using var stored = new MemoryStream();
        using (Stream input = compression == "zstd" ? new CompressionStream(stored) : LZ4Stream.Encode(stored))
            input.Write(records);
        return stored.ToArray();
    }
}
