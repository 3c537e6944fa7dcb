using System.Text;

namespace Trimtab.Benchmarks;

/// <summary>Writes a ULog file with x at 1 kHz and u at 250 Hz, among two topics of noise at 1 kHz.</summary>
internal static class SimulatedULog
{
    // The place in this list is the id.
    private static readonly (string Name, string Field)[] Topics =
    [
        ("state", "double x"),
        ("command", "double u"),
        ("imu", "int32_t[10] raw"),
        ("estimator", "int32_t[24] states"),
    ];

    public static void Write(string path, long bytes)
    {
        using var file = new BinaryWriter(
            new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, 1 << 20)
        );
        file.Write("ULog\u0001\u00125\u0001"u8);
        file.Write(0L);
        WriteMessage(file, 'B', new byte[40]);
        foreach ((string name, string field) in Topics)
            WriteMessage(file, 'F', Encoding.ASCII.GetBytes($"{name}:uint64_t timestamp;{field};"));
        for (byte id = 0; id < Topics.Length; id++)
            WriteMessage(file, 'A', [0, id, 0, .. Encoding.ASCII.GetBytes(Topics[id].Name)]);

        var random = new Random(1);
        var noise = new byte[24 * sizeof(int)];
        for (long microseconds = 0; file.BaseStream.Position < bytes; microseconds += 1000)
        {
            WriteData(file, 0, microseconds, BitConverter.GetBytes(FirstOrder.State(microseconds / 1e6)));
            if (microseconds % 4000 == 0)
            {
                long later = microseconds + 300;
                WriteData(file, 1, later, BitConverter.GetBytes(FirstOrder.Input(later / 1e6)));
            }
            random.NextBytes(noise);
            WriteData(file, 2, microseconds, noise.AsSpan(0, 10 * sizeof(int)));
            WriteData(file, 3, microseconds, noise);
        }
    }

    private static void WriteMessage(BinaryWriter file, char type, byte[] content)
    {
        file.Write((ushort)content.Length);
        file.Write((byte)type);
        file.Write(content);
    }

    private static void WriteData(BinaryWriter file, ushort id, long microseconds, ReadOnlySpan<byte> field)
    {
        file.Write((ushort)(sizeof(ushort) + sizeof(long) + field.Length));
        file.Write((byte)'D');
        file.Write(id);
        file.Write(microseconds);
        file.Write(field);
    }
}
