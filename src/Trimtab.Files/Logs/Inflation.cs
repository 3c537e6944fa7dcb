namespace Trimtab.Files.Logs;

/// <summary>Limits how far a compressed file may expand, before any of it is expanded.</summary>
internal sealed class Inflation(string name, long fileLength)
{
    /// <summary>The limit for a file of any size. It keeps each length within that of an array.</summary>
    public const long MostBytes = 2_000_000_000;

    // Measurements shrink a few times, and sheets of them a few tens of times. The allowance admits
    // long constant columns.
    private const int GreatestRatio = 100;
    private const long Allowance = 64_000_000;

    private readonly long limit = Math.Min(MostBytes, Allowance + GreatestRatio * fileLength);
    private readonly Lock gate = new();
    private long total;

    private string Excess =>
        $"would expand to more than {limit / 1_000_000} MB, the limit for a file of its size. "
        + "If it is a real log, save it as CSV, or keep only what the fit needs.";

    /// <summary>Why this many bytes are too many even alone, if so: the words that follow their name.</summary>
    public string? Refusal(double length) => length > limit ? Excess : null;

    /// <summary>Counts bytes that are about to be expanded and kept.</summary>
    public void Add(long length)
    {
        lock (gate)
        {
            if (length < 0 || length > limit - total)
                throw new TrimtabException($"{name} {Excess}");
            total += length;
        }
    }
}
