namespace Trimtab;

/// <summary>What a full history stack does with a new candidate.</summary>
public enum HistoryReplacement
{
    /// <summary>Swaps it in where that most raises the smallest singular value.</summary>
    SingularValue,

    /// <summary>Drops it.</summary>
    Never,
}

/// <summary>Where a history stack's entries come from.</summary>
public enum HistorySource
{
    /// <summary>The plant's equation integrated over a window, which needs no derivative.</summary>
    Integral,

    /// <summary>
    /// The plant's equation at one instant: exact in continuous time, differenced and smoothed when sampled.
    /// </summary>
    Derivative,
}

/// <summary>The <c>[history]</c> section: the data that the concurrent law stores.</summary>
public sealed record HistorySettings
{
    /// <summary>The <see cref="Size"/> that keeps every candidate, in constant memory.</summary>
    public const int All = int.MaxValue;

    /// <summary>The number of entries, or <see cref="All"/>. Left out, it is 20, but a robot keeps all.</summary>
    public int Size
    {
        get => GivenSize ?? 20;
        init => GivenSize = value;
    }

    /// <summary>Null if <see cref="Size"/> was left out.</summary>
    internal int? GivenSize { get; private init; }

    /// <summary>Seconds between candidates. Default: <see cref="Window"/>.</summary>
    public double? Every { get; init; }

    /// <summary>What a full stack does with a candidate.</summary>
    public HistoryReplacement Replace { get; init; }

    /// <summary>The paper's k_cl. Excludes <see cref="Rate"/>.</summary>
    public double? Gain { get; init; }

    /// <summary>
    /// The rate in 1/s at which the estimate approaches the stack's best fit. Default: 1, unless <see cref="Gain"/> is
    /// set.
    /// </summary>
    public double? Rate { get; init; }

    /// <summary>
    /// Default: integral when sampled, derivative in continuous time and for a model with no derivative.
    /// </summary>
    public HistorySource? Source { get; init; }

    /// <summary>The length of an integral window in seconds. Default: 100 samples, or 0.1 in continuous time.</summary>
    public double? Window { get; init; }

    /// <summary>Seconds after which stored data are dropped. Default: never.</summary>
    public double? MaxAge { get; init; }

    /// <summary>
    /// Whether the concurrent law and DREM learn along the directions that are excited, without waiting for all.
    /// Default: only with <see cref="Scenario.Functions"/> or a <see cref="Scenario.Robot"/>.
    /// </summary>
    public bool? Partial { get; init; }
}
