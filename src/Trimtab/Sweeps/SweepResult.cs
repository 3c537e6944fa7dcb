using Trimtab.Sweeps;

namespace Trimtab;

/// <summary>The trials of one shard of a sweep.</summary>
public sealed class SweepResult
{
    internal SweepResult(IReadOnlyList<SweepTrial> trials, int planned, IReadOnlyDictionary<int, ErrorBands> bands)
    {
        Trials = trials;
        Planned = planned;
        Bands = bands;
    }

    /// <summary>The trials that finished, in order. Failed ones are among them.</summary>
    public IReadOnlyList<SweepTrial> Trials { get; }

    /// <summary>False if the sweep was cancelled before every trial had finished.</summary>
    public bool IsComplete => Trials.Count == Planned;

    /// <summary>Whether the trials ran one a SIMD lane, and not one a thread.</summary>
    public bool RanOnLanes { get; internal init; }

    /// <summary>What deserves a look.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Which path ran and why, in words.</summary>
    internal string Path { get; init; } = "";

    /// <summary>The number of trials in the shard.</summary>
    internal int Planned { get; }

    /// <summary>The number of kernels compiled: one for each shape of plan among the trials.</summary>
    internal int Kernels { get; init; }

    /// <inheritdoc cref="SweepRun.Bands"/>
    internal IReadOnlyDictionary<int, ErrorBands> Bands { get; }
}
