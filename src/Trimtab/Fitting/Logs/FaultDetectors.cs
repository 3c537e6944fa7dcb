namespace Trimtab.Fitting;

/// <summary>A <see cref="FaultDetector"/> for each measured state.</summary>
internal sealed class FaultDetectors(LogPlan plan)
{
    private readonly FaultDetector[] all =
    [
        .. plan.States.Select(state => new FaultDetector(plan.Map.Signals[state], state)),
    ];

    /// <summary>The signals that have stopped changing.</summary>
    public string[] Frozen => [.. all.Where(detector => detector.IsFrozen).Select(detector => detector.Name)];

    public void Add(ReadOnlySpan<double> signals, bool restarts)
    {
        foreach (FaultDetector detector in all)
            detector.Add(signals, restarts);
    }

    /// <summary>The last of the signals that have jumped since the last call, if any has.</summary>
    public string? TakeJump()
    {
        // Every detector is asked, since asking clears it.
        string? jumped = null;
        foreach (FaultDetector detector in all)
            jumped = detector.TakeJump() ? detector.Name : jumped;
        return jumped;
    }
}
