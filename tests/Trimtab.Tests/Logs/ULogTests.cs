using System.Text;
using Trimtab.Files.Logs;
using Trimtab.Tests.Support;
using static Trimtab.Tests.Logs.Reading;
using static Trimtab.Tests.Logs.TopicReading;

namespace Trimtab.Tests.Logs;

public class ULogTests
{
    // Samples/make-ulog.cjs writes so many messages on each topic.
    private const int Count = 12;

    private static readonly byte[] Flight = Sample("flight.ulg");

    [Fact]
    public void Every_type_is_read_past_padding_and_text()
    {
        ULogFile log = Read(Flight);
        Assert.True(ULogFile.Recognises(Flight));
        Assert.Equal(["all", "motor", "motor_1"], log.Topics.Select(topic => topic.Name));
        log.AssertTopic(
            "all",
            Count,
            [
                ("i8", k => -k - 1),
                ("timestamp", k => 5e6 + 4000 * k),
                ("u8", k => 200 + k),
                ("i16", k => -300 * k - 1),
                ("u16", k => 60000 + k),
                ("i32", k => -70000 * k - 1),
                ("u32", k => 4e9 + k),
                ("i64", k => -5e12 * k),
                ("f32", k => k / 4.0),
                ("f64", k => k / 3.0),
                ("flag", k => k % 2),
                .. Motor("motors[0].", 1),
                .. Motor("motors[1].", 2),
                ("last[0]", k => k),
                ("last[1]", k => 2 * k),
            ]
        );
        log.AssertTopic("motor", Count, Motor("", 3));
        log.AssertTopic("motor_1", Count, Motor("", 4));
        Assert.Equal([5, 5.004, 5.008], log.Pass("all.u8").Times[..3]);
        Assert.Empty(log.ScanAll().Warnings);
    }

    [Theory]
    [InlineData("all.last")]
    [InlineData("all.last[2]")]
    [InlineData("all.last[01]")]
    [InlineData("all.u8[0]")]
    [InlineData("all.u8.x")]
    [InlineData("all.label[0]")]
    [InlineData("all._padding0[0]")]
    [InlineData("all.motors[0]")]
    [InlineData("motor.timestamp")]
    public void A_topic_holds_only_its_numbers(string column) =>
        Assert.False(Read(Flight).TopicNamed("all").Holds(column));

    // The first two are published with the log. The others are what @foxglove/ulog 2.3.2 reads.
    [SkippableTheory]
    [InlineData("sensor_combined.gyro_rad[0]", 1298, 0.00445786)]
    [InlineData("actuator_outputs_1.output[0]", 65, 1000)]
    [InlineData("vehicle_attitude.q[3]", 1298, 0.04958010563)]
    [InlineData("vehicle_local_position.z", 636, -0.60629956298)]
    [InlineData("sensor_baro_1.pressure", 6, 1002.71830240885)]
    [InlineData("position_setpoint_triplet.current.type", 1, 5)]
    public void A_real_flight_is_read(string column, int count, double mean)
    {
        var log = ULogFile.Read(LogBytes.FromFile(Repository.MeasuredLog("sample_log_small.ulg")));
        double[] values = log.Pass(column).Values;
        Assert.Equal(70, log.Topics.Count);
        Assert.Equal(count, values.Length);
        Assert.Equal(mean, values.Average(), 1e-8);
    }

    [Fact]
    public void A_log_cut_anywhere_gives_its_whole_messages()
    {
        byte[] whole = [.. Start(), .. Ramp(0, 5)];
        int size = Data(0, 0).Length;
        for (int kept = size; kept < 5 * size; kept++)
        {
            var (values, _, warnings) = Read(whole[..(Start().Length + kept)]).Pass("a.x");
            Assert.Equal(Numbers(0, kept / size), values);
            Assert.Equal(kept % size != 0, warnings.Any(warning => warning.Contains("cut short")));
        }
        Refuses(() => Read(whole[..30]), "log", "header");
        Refuses(() => _ = Read(Start()).Topics, "log", "no data");
    }

    [Fact]
    public void Bytes_lost_from_a_message_never_give_a_wrong_value()
    {
        for (int lost = 1; lost <= 12; lost++)
        {
            var (values, _, warnings) = Read([.. Start(), .. Ramp(0, 5)[..^lost], .. Ramp(5, 5)]).Pass("a.x");
            Assert.Equal([0, 1, 2, 3, 5, 6, 7, 8, 9], values);
            Warns(warnings, "damaged");
        }
    }

    [Fact]
    public void Reading_resumes_after_noise()
    {
        var noise = new byte[100_000];
        new Random(1).NextBytes(noise);
        noise[2] = 0;
        byte[] sync = Message('S', [0x2F, 0x73, 0x13, 0x20, 0x25, 0x0C, 0xBB, 0x12]);
        var (values, _, warnings) = Read([.. Start(), .. Ramp(0, 3), .. noise, .. sync, .. Ramp(3, 3)]).Pass("a.x");
        Assert.Equal([0, 1, 3, 4, 5], values);
        Warns(warnings, "log: ", "damaged", $"byte {Start().Length + Ramp(0, 2).Length}");
    }

    [Fact]
    public void Appended_data_follows_an_unfinished_message()
    {
        byte[] first = Ramp(0, 3)[..^4];
        byte[] start = Start(incompatible: 1, appendedAt: Start().Length + first.Length);
        Assert.Equal([0, 1, 3, 4], Read([.. start, .. first, .. Ramp(3, 2)]).Pass("a.x").Values);
    }

    [Fact]
    public void An_unknown_incompatible_flag_is_refused() =>
        Refuses(() => Read(Start(incompatible: 2)), "log", "0x2", "ulog2csv");

    [Fact]
    public void Unknown_messages_are_skipped_and_dropouts_are_told()
    {
        byte[] between = [.. Message('Z', [1, 2, 3]), .. Message('O', [30, 0]), .. Message('O', [12, 0])];
        var (values, _, warnings) = Read([.. Start(), .. Ramp(0, 2), .. between, .. Ramp(2, 2)]).Pass("a.x");
        Assert.Equal(Numbers(0, 4), values);
        Assert.Equal(2, warnings.Count);
        Warns(warnings, "unknown kind");
        Warns(warnings, "42 ms of messages in 2 dropouts");
    }

    [Fact]
    public void An_id_may_be_given_up_and_used_again()
    {
        byte[] change = [.. Message('R', [0, 0]), .. Data(0, 99), .. Subscribe(0, "a", 1), .. Subscribe(7, "a")];
        ULogFile log = Read([.. Start(), .. Data(0, 1), .. change, .. Data(0, 2), .. Data(7, 3)]);
        Assert.Equal([1, 3], log.Pass("a.x").Values);
        Assert.Equal([2], log.Pass("a_1.x").Values);
        Warns(log.ScanAll().Warnings, "no subscription");
    }

    [Fact]
    public void An_instance_does_not_take_the_name_of_another_format()
    {
        byte[] more = [.. Format("a_1:uint64_t timestamp;float x;"), .. Subscribe(1, "a_1"), .. Subscribe(2, "a", 1)];
        ULogFile log = Read([.. Start(), .. more, .. Data(1, 1), .. Data(2, 2)]);
        Assert.Equal([1], log.Pass("a_1.x").Values);
        Assert.Equal([2], log.Pass("a__1.x").Values);
    }

    [Fact]
    public void A_timestamp_of_one_byte_is_in_milliseconds_and_wraps()
    {
        byte[] data = [.. new byte[] { 200, 250, 44 }.SelectMany(ticks => Message('D', [1, 0, ticks]))];
        ULogFile log = Read([.. Start(), .. Format("b:uint8_t timestamp;"), .. Subscribe(1, "b"), .. data]);
        Assert.Equal([0.2, 0.25, 0.3], log.Pass("b.timestamp").Times);
    }

    [Theory]
    [InlineData("b:uint64_t timestamp;b inner;", "contain themselves")]
    [InlineData("b:uint64_t timestamp;c inner;", "\"c\" is not defined")]
    [InlineData("b:uint64_t timestamp;double[2000000000] x;", "longer than a message")]
    [InlineData("b:uint64_t timestamp;float x;float x;", "two fields")]
    [InlineData("b:float x;", "no timestamp")]
    public void A_bad_format_loses_only_its_own_topic(string format, string reason)
    {
        ULogFile log = Read([.. Start(), .. Format(format), .. Subscribe(1, "b"), .. Data(1, 0), .. Ramp(0, 2)]);
        var (columns, warnings) = log.ScanAll();
        Assert.Equal([0, 1], columns["a.x"]);
        Assert.Contains(reason, Assert.Single(warnings));
    }

    [Fact]
    public void A_long_log_is_read_across_buffers_with_no_allocation_for_each_message()
    {
        ULogFile shorter = Read([.. Start(), .. Ramp(0, 100_000)]);
        ULogFile longer = Read([.. Start(), .. Ramp(0, 200_000)]);
        Assert.Equal(Numbers(0, 200_000), longer.Pass("a.x").Values);
        Assert.InRange(longer.AllocatedByPass("a.x") - shorter.AllocatedByPass("a.x"), -50_000, 50_000);
    }

    [Fact]
    public void Damaged_files_are_read_or_refused() => Fuzzer.Run(Flight, 1500, bytes => Read(bytes).Exercise());

    private static (string, Func<int, double>)[] Motor(string prefix, int number) =>
        [
            ($"{prefix}timestamp", k => 5e6 + 4000 * k + number),
            ($"{prefix}rpm[0]", k => 100 * number + k),
            ($"{prefix}rpm[1]", k => -k - 1),
        ];

    private static ULogFile Read(byte[] content) => ULogFile.Read(LogBytes.FromMemory("log", content));

    private static double[] Numbers(int first, int count) => [.. Enumerable.Range(first, count).Select(k => (double)k)];

    // The start of a file in which id 0 is the topic a, with a column x.
    private static byte[] Start(byte incompatible = 0, long appendedAt = 0)
    {
        var flags = new byte[40];
        flags[8] = incompatible;
        BitConverter.GetBytes(appendedAt).CopyTo(flags, 16);
        return
        [
            .. Flight[..16],
            .. Message('B', flags),
            .. Format("a:uint64_t timestamp;float x;"),
            .. Subscribe(0, "a"),
        ];
    }

    private static byte[] Message(char type, byte[] body) =>
        [.. BitConverter.GetBytes((ushort)body.Length), (byte)type, .. body];

    private static byte[] Format(string text) => Message('F', Encoding.ASCII.GetBytes(text));

    private static byte[] Subscribe(byte id, string format, byte instance = 0) =>
        Message('A', [instance, id, 0, .. Encoding.ASCII.GetBytes(format)]);

    private static byte[] Data(byte id, int k) =>
        Message('D', [id, 0, .. BitConverter.GetBytes(1000L * k), .. BitConverter.GetBytes((float)k)]);

    private static byte[] Ramp(int first, int count) => [.. Enumerable.Range(first, count).SelectMany(k => Data(0, k))];
}
