namespace Trimtab.Benchmarks;

/// <summary>One of several programs that are timed against each other.</summary>
internal sealed class Contender(Func<double> measureSeconds)
{
    /// <summary>The least time so far.</summary>
    public double Seconds { get; private set; } = double.PositiveInfinity;

    /// <summary>They take turns, so that a machine whose speed drifts treats them alike.</summary>
    public static void TimeInTurn(int rounds, Contender[] contenders)
    {
        for (int round = 0; round < rounds; round++)
        {
            foreach (Contender contender in contenders)
                contender.TimeOnce();
        }
    }

    private void TimeOnce() => Seconds = Math.Min(Seconds, measureSeconds());
}
