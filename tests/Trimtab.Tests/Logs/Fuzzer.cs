using System.Buffers.Binary;

namespace Trimtab.Tests.Logs;

/// <summary>
/// Damages a good file in seeded ways. A reader may read the result or refuse it, and do nothing else.
/// </summary>
internal static class Fuzzer
{
    // Far above what a sample file needs, and far below what a damaged length can claim.
    private const long MostAllocated = 200_000_000;

    // Only a hang takes this long.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private static readonly uint[] Extremes = [0, 1, 0xFF, 0xFFFF, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF, 0x3FFF_FFF0];

    /// <summary>TRIMTAB_FUZZ multiplies the number of cases, for a long run.</summary>
    public static void Run(byte[] sample, int cases, Action<byte[]> readAll)
    {
        readAll(sample);
        int factor = int.TryParse(Environment.GetEnvironmentVariable("TRIMTAB_FUZZ"), out int given) ? given : 1;
        for (int seed = 0; seed < cases * factor; seed++)
        {
            byte[] damaged = Damage(sample, new Random(seed));
            int number = seed;
            var attempt = Task.Run(() => Attempt(damaged, number, readAll));
            Assert.True(((IAsyncResult)attempt).AsyncWaitHandle.WaitOne(Patience), $"Case {seed} hangs.");
            attempt.GetAwaiter().GetResult();
        }
    }

    private static void Attempt(byte[] content, int seed, Action<byte[]> readAll)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Exception error = Record.Exception(() => readAll(content));
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Assert.True(error is null or TrimtabException, $"Case {seed}: {error}");
        Assert.True(allocated < MostAllocated, $"Case {seed} allocates {allocated} bytes.");
    }

    private static byte[] Damage(byte[] sample, Random random)
    {
        byte[] bytes = [.. sample];
        for (int left = random.Next(1, 4); left > 0 && bytes.Length > sizeof(uint); left--)
        {
            // Headers and definitions come first, so half of the damage goes there.
            int reach = random.Next(2) == 0 ? bytes.Length : Math.Min(bytes.Length, 2048);
            int at = random.Next(reach - sizeof(uint));
            int length = Math.Min(random.Next(1, 64), bytes.Length - at);
            switch (random.Next(7))
            {
                case 0:
                    bytes = bytes[..at];
                    break;
                case 1:
                    bytes = [.. bytes[..at], .. bytes[(at + length)..]];
                    break;
                case 2:
                    bytes = [.. bytes[..(at + length)], .. bytes[at..]];
                    break;
                case 3:
                    random.NextBytes(bytes.AsSpan(at, length));
                    break;
                case 4:
                    BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(at), Extremes[random.Next(Extremes.Length)]);
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }
        return bytes;
    }
}
