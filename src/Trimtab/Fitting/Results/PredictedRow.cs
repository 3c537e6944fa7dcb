namespace Trimtab.Fitting;

/// <summary>One filtered row of a replay. Its spans are valid only during the call that receives it.</summary>
internal readonly ref struct PredictedRow
{
    public Moment Moment { get; init; }

    /// <summary>Whether the filters have restarted since the row before.</summary>
    public bool FollowsBreak { get; init; }

    /// <summary>The sample itself, unfiltered.</summary>
    public ReadOnlySpan<double> Signals { get; init; }

    /// <summary>y for each equation, without its weight.</summary>
    public ReadOnlySpan<double> Measured { get; init; }

    /// <summary>Wθ for each equation, without its weight.</summary>
    public ReadOnlySpan<double> Predicted { get; init; }

    public ReadOnlySpan<double> Online { get; init; }
}
