namespace Trimtab.Benchmarks;

/// <summary>Writes an MCAP file with x at 1 kHz and u at 250 Hz, among noise at 1 kHz and at 20 Hz.</summary>
internal static class SimulatedMcap
{
    private const long Start = 1_700_000_000_000_000_000;
    private const long Second = 1_000_000_000;
    private const long Millisecond = 1_000_000;

    // Little-endian CDR.
    private static ReadOnlySpan<byte> CdrHeader => [0, 1, 0, 0];

    public static void Write(string path, long bytes)
    {
        using var file = new McapWriter(
            path,
            [
                ("/joint_states", "sensor_msgs/msg/JointState", JointState),
                ("/command", "std_msgs/msg/Float64", "float64 data"),
                ("/imu", "demo/msg/Imu", "int32[16] raw"),
                ("/scan", "demo/msg/Scan", "uint16[1000] ranges"),
            ]
        );
        var random = new Random(1);
        byte[] imu = [.. CdrHeader, .. new byte[16 * sizeof(int)]];
        byte[] scan = [.. CdrHeader, .. new byte[1000 * sizeof(ushort)]];
        for (long time = 0; file.Length < bytes; time += Millisecond)
        {
            file.Add(0, Start + time, Joints(Start + time, FirstOrder.State(time / 1e9)));
            if (time % (4 * Millisecond) == 0)
            {
                long later = time + 300_000;
                file.Add(1, Start + later, [.. CdrHeader, .. BitConverter.GetBytes(FirstOrder.Input(later / 1e9))]);
            }
            random.NextBytes(imu.AsSpan(CdrHeader.Length));
            file.Add(2, Start + time, imu);
            if (time % (50 * Millisecond) == 0)
            {
                random.NextBytes(scan.AsSpan(CdrHeader.Length));
                file.Add(3, Start + time, scan);
            }
        }
        file.Finish();
    }

    private static string JointState =>
        $"""
            std_msgs/Header header
            string[] name
            float64[] position
            float64[] velocity
            float64[] effort
            {new string('=', 80)}
            MSG: std_msgs/Header
            builtin_interfaces/Time stamp
            string frame_id
            {new string('=', 80)}
            MSG: builtin_interfaces/Time
            int32 sec
            uint32 nanosec
            """;

    // The texts have lengths that leave every field aligned.
    private static byte[] Joints(long stamp, double position)
    {
        using var bytes = new MemoryStream();
        using var message = new BinaryWriter(bytes);
        message.Write(CdrHeader);
        message.Write((int)(stamp / Second));
        message.Write((int)(stamp % Second));
        message.Write(4);
        message.Write("arm\0"u8);

        // One name, one position, no velocities and no efforts.
        message.Write(1);
        message.Write(4);
        message.Write("hip\0"u8);
        message.Write(1);
        message.Write(position);
        message.Write(0);
        message.Write(0);
        return bytes.ToArray();
    }
}
