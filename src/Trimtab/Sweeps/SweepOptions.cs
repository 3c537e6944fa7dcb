namespace Trimtab;

/// <summary>How to run a sweep. None of this changes any trial's result.</summary>
public sealed record SweepOptions
{
    // The result of every trial in a shard is held in memory.
    private const int MostTrialsInShard = 5_000_000;

    /// <summary>The number of threads. Default: one a processor.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// Which shard to run, counted from 0. It has the trials whose number leaves this remainder on division by
    /// <see cref="Shards"/>.
    /// </summary>
    public int Shard { get; init; }

    /// <summary>The number of shards.</summary>
    public int Shards { get; init; } = 1;

    /// <summary>Is told the fraction done after each trial. Calls come from any thread, but one at a time.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>The one point of the grid to run, or null for all.</summary>
    internal int? Point { get; init; }

    /// <summary>How many of a sweep's trials are in this shard.</summary>
    internal int TrialsIn(int count)
    {
        if (Shard < 0 || Shard >= Shards)
        {
            throw new TrimtabException(
                $"There is no shard {Shard} of {Shards}. Shards count from 0, as in 0/4 to 3/4."
            );
        }

        // ⌈(count − Shard) / Shards⌉
        long trials = ((long)count - Shard + Shards - 1) / Shards;
        if (trials > MostTrialsInShard)
        {
            throw new TrimtabException(
                $"One shard would have {trials} trials, and the limit is {MostTrialsInShard}. Use more shards.",
                "sweep"
            );
        }
        return (int)trials;
    }
}
