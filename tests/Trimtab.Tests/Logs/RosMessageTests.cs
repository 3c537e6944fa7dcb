using System.Text;
using Trimtab.Files.Logs;
using Trimtab.Fitting;
using static Trimtab.Tests.Logs.McapBytes;
using static Trimtab.Tests.Logs.Reading;
using static Trimtab.Tests.Logs.TopicReading;

namespace Trimtab.Tests.Logs;

/// <summary>The messages within an MCAP file. Samples/make-mcap.cjs has the formula of each value.</summary>
public class RosMessageTests
{
    private const int Count = 12;
    private const double None = double.NaN;

    private readonly McapFile log = Read(Sample("zstd.mcap"));

    [Theory]
    [InlineData("chunked.mcap", "/msg")]
    [InlineData("zstd.mcap", "/msg")]
    [InlineData("lz4.mcap", "/msg")]
    [InlineData("unchunked.mcap", "/msg")]
    [InlineData("zstd.mcap", "/idl")]
    public void Every_kind_of_field_is_read(string file, string topic) =>
        Read(Sample(file))
            .AssertTopic(
                topic,
                Count,
                ("flag", k => k % 2),
                ("i8", k => -k),
                ("f64", k => k / 3.0),
                ("octet", k => 200 + k),
                ("i16", k => -300 * k),
                ("letter", k => 65 + k),
                ("u16", k => 60000 + k),
                ("i32", k => -70000 * k),
                ("u32", k => 4e9 + k),
                ("i64", k => -5e12 * k),
                ("u64", k => Math.Pow(2, 63) + 2048 * k),
                ("f32", k => k / 4.0),
                ("fixed[0]", k => k),
                ("fixed[1]", k => 2 * k),
                ("fixed[2]", k => 3 * k),
                ("bounded[0]", k => k % 3 > 0 ? k : None),
                ("bounded[1]", k => k % 3 > 1 ? -k : None),
                ("pair[0].id", _ => 1),
                ("pair[0].weights[0]", k => k + 0.125),
                ("pair[1].id", _ => 2),
                ("pair[1].weights[0]", k => k + 0.25),
                ("path[0].id", k => k % 3 > 0 ? 3 : None),
                ("path[0].weights[0]", k => k % 3 > 0 ? k + 0.375 : None),
                ("path[1].id", k => k % 3 > 1 ? 4 : None),
                ("path[1].weights[0]", k => k % 3 > 1 ? k + 0.5 : None),
                ("wait.sec", k => -k),
                ("wait.nanosec", k => k),
                ("last", k => 100 + k)
            );

    [Theory]
    [InlineData("/big")]
    [InlineData("/little")]
    [InlineData("/big2")]
    [InlineData("/little2")]
    public void Both_versions_and_byte_orders_are_read_past_wide_text(string topic) =>
        log.AssertTopic(
            topic,
            Count,
            ("u8", k => k),
            ("f64", k => k / 3.0),
            ("i16", k => -k),
            ("f32[0]", k => k / 4.0),
            ("f32[1]", k => -k),
            ("i64", k => -5e12 * k)
        );

    [Fact]
    public void A_sequence_is_listed_to_its_greatest_length() =>
        log.AssertTopic(
            "/joint_states",
            Count,
            ("header.stamp.sec", _ => 1.7e9),
            ("header.stamp.nanosec", k => 123_456_789 + 10_000_001 * k),
            ("position[0]", k => k / 4.0),
            ("position[1]", k => -k),
            ("velocity[0]", k => k < 6 ? None : k),
            ("velocity[1]", k => k < 6 ? None : 2 * k),
            ("velocity[2]", k => k < 6 ? None : 3 * k)
        );

    [Fact]
    public void Channels_of_one_topic_are_joined() =>
        log.AssertTopic("/shared", Count, ("x", k => k), ("y", k => k % 2 == 1 ? -k : None));

    [Fact]
    public void Columns_may_be_asked_for_in_any_order_and_twice()
    {
        using LogReader reader = log.TopicNamed("/msg").Open(["/msg.last", "/msg.pair[1].id", "/msg.u16", "/msg.last"]);
        var row = new double[5];
        Assert.True(reader.Read(row));
        Assert.Equal([100, 2, 60000, 100, 0.002], row);
    }

    [Fact]
    public void Any_element_of_a_huge_array_can_be_read_though_not_all_are_listed()
    {
        Assert.Equal(1024, log.TopicNamed("/image").Columns.Count);
        Assert.Equal([1499 % 251], log.Pass("/image.data[1499]").Values);
        Assert.Equal([None], log.Pass("/image.data[2000000000]").Values);
        Warns(log.ScanAll().Warnings, "/image", "listed");
    }

    [Fact]
    public void Arrays_of_arrays_leave_room_for_the_fields_after_them()
    {
        McapFile nested = Read(
            Finished([.. Define("Row[9999] rows\nint8 z\nMSG: p/Row\nint8[9999] x"), .. Message([])])
        );
        Assert.InRange(nested.Topics[0].Columns.Count, 1000, 20_000);
        Assert.Equal("/t.z", nested.Topics[0].Columns[^1]);
    }

    [Theory]
    [InlineData("/joint_states.position[0]", 0)]
    [InlineData("/msg.last", 2_000_000)]
    [InlineData("/unstamped.x", 2_000_000)]
    public void Time_is_the_stamp_or_else_the_log_time_to_the_nanosecond(string column, int delay)
    {
        double[] expected = [.. Enumerable.Range(0, Count).Select(k => (10_000_001 * k + delay) / 1e9)];
        Assert.Equal(expected, log.Pass(column).Times);

        List<double> scanned = [];
        Read(Sample("zstd.mcap")).Scan((topic, time, _) => scanned.AddRange(topic.Holds(column) ? [time] : []));
        Assert.Equal(expected, scanned);
    }

    [Fact]
    public void A_stamp_of_zero_among_dates_is_skipped()
    {
        var (values, times, warnings) = log.Pass("/late.x");
        Assert.Equal((2, 0.020000002), (values[0], times[0]));
        Warns(warnings, "/late", "stamp of zero", "2 times");
    }

    [Fact]
    public void A_simulated_clock_may_start_at_zero()
    {
        static byte[] At(byte second) => Message([second, .. new byte[7], 1, 0, 0, 0, 0, 9], logTime: long.MaxValue);
        McapFile simulated = Read(Finished([.. Define("Header header\nuint8 x"), .. At(0), .. At(1), .. At(2)]));
        Assert.Equal([0, 1, 2], simulated.Pass("/t.x").Times);
    }

    [Theory]
    [InlineData("/swapped.position[0]", "/swapped.name")]
    [InlineData("/tf.transforms[1].x", "/tf.transforms[1].child_frame_id")]
    [InlineData("/swapped.header.stamp.sec", null)]
    [InlineData("/tf.transforms[0].x", null)]
    [InlineData("/joint_states.position[0]", null)]
    public void A_change_of_what_an_index_means_is_told(string column, string? label)
    {
        IReadOnlyList<string> warnings = log.Pass(column).Warnings;
        if (label is null)
            Assert.Empty(warnings);
        else
            Warns(warnings, $"\"{label}\" changes", "This is at byte");
    }

    [Theory]
    [InlineData("int32 x", "ros1msg", "ros1", "rosbags-convert")]
    [InlineData("", "protobuf", "protobuf", "protobuf")]
    [InlineData("{}", "jsonschema", "json", "json")]
    [InlineData("", "flatbuffer", "flatbuffer", "flatbuffer")]
    [InlineData("", "omgidl", "cdr", "omgidl")]
    [InlineData("", "", "cdr", "does not define")]
    [InlineData("T[] x", "ros2msg", "cdr", "contain themselves")]
    [InlineData("q/Other x", "ros2msg", "cdr", "\"q/Other\" is not defined")]
    [InlineData("int32[-1] x", "ros2msg", "cdr", "length of an array")]
    [InlineData("module p { enum E { A }; };", "ros2idl", "cdr", "enum")]
    [InlineData("module p { module msg { struct T { @optional long x; }; }; };", "ros2idl", "cdr", "@optional")]
    public void A_topic_that_cannot_be_read_says_why(string definition, string language, string encoding, string reason)
    {
        McapFile other = Read(Finished([.. Define(definition, language, encoding), .. Ramp(2)]));
        Assert.Empty(other.Topics[0].Columns);
        Refuses(() => other.Pass("/t.x"), "log", "\"/t\"", reason, "CSV");
        Assert.Contains(reason, Assert.Single(other.ScanAll().Warnings));
    }

    [Fact]
    public void A_definition_that_doubles_at_each_level_is_refused()
    {
        IEnumerable<string> levels = Enumerable.Range(0, 30).Select(i => $"L{i} a\nL{i} b\nMSG: p/L{i}\n");
        Refuses(() => Read(Finished([.. Define(string.Concat(levels)), .. Ramp(1)])).Pass("/t.a"), "20000 fields");
    }

    [Fact]
    public void Messages_that_do_not_fit_their_definition_are_told()
    {
        byte[] misfits = [.. Message([1, 0]), .. Message([7, 0, 0, 0, 1, 2, 3, 4]), .. Message([1, 0, 0, 0], kind: 3)];
        var (values, _, warnings) = Read(Finished([.. Define("int32 x"), .. Ramp(2), .. misfits])).Pass("/t.x");
        Assert.Equal([0, 1, 7], values);
        Warns(warnings, "does not fit");
        Warns(warnings, "longer than its definition");
        Warns(warnings, "not in plain CDR");
        Refuses(() => Read(Finished([.. Define("float64 x"), .. Ramp(2)])).Pass("/t.x"), "log", "/t", "does not fit");
    }

    [Theory]
    [InlineData("ros2msg", "uint8 MODE=3")]
    [InlineData("ros2idl", "IDL: demo/msg/Everything")]
    public void Damaged_definitions_are_read_or_refused(string language, string mark)
    {
        byte[] file = Sample("unchunked.mcap");
        string schema = Find(file, opcode: 3)
            .Select(place => Encoding.Latin1.GetString(file[place.Start..place.End]))
            .First(text => text.Contains(mark));
        string definition = schema[schema.IndexOf(mark, StringComparison.Ordinal)..]
            .Replace("Everything", "T")
            .Replace("demo", "p");
        byte[] message = Message(new byte[200]);
        McapFile Build(byte[] text) => Read(Finished([.. Define(text, language), .. message]));

        Assert.Equal([0], Build(Encoding.UTF8.GetBytes(definition)).Pass("/t.last").Values);
        Fuzzer.Run(Encoding.UTF8.GetBytes(definition), 1000, text => Build(text).Exercise());
    }
}
