namespace Trimtab.Fitting;

/// <summary>
/// Keeps the excerpt of a stream in which the signals move most, and does the same for ever coarser averages of it.
/// A log sampled far faster than its plant moves shows nothing but noise in any one excerpt at the full rate.
/// </summary>
internal sealed class ExcerptSelector(int width, int capacity, int levels)
{
    // Each level takes one row for this many of the level above.
    private const int Averaged = 16;
    private const int Levels = 4;

    // The size of one excerpt: the budget of values decides its rows, within these limits.
    private const int ValueBudget = 400_000;
    private const int LeastCapacity = 4096;
    private const int MostCapacity = 32_768;

    private readonly ExcerptSelector? coarser = levels > 1 ? new(width, capacity, levels - 1) : null;
    private Excerpt best = new(width, capacity);
    private Excerpt current = new(width, capacity);
    private double bestActivity = double.NegativeInfinity;

    // Whether the stream is longer than one excerpt.
    private bool overflowed;

    // The group of rows that is being averaged for the coarser level. Its times are summed from its first.
    private readonly double[] groupMeans = new double[width];
    private double groupStart;
    private double groupTimeSum;
    private int groupRows;
    private bool groupRestarts;

    /// <summary>A selector whose excerpts take a few tens of megabytes at most.</summary>
    public static ExcerptSelector For(int signals) =>
        new(signals, Math.Clamp(ValueBudget / (signals + 1), LeastCapacity, MostCapacity), Levels);

    public void Add(double time, ReadOnlySpan<double> signals, bool restarts)
    {
        if (current.IsFull)
        {
            overflowed = true;
            KeepCurrentIfBest();
        }
        current.Add(time, signals, restarts);
        if (coarser is not null)
            Average(coarser, time, signals, restarts);
    }

    /// <summary>Forgets every sample. The next must restart.</summary>
    public void Clear()
    {
        best.Clear();
        current.Clear();
        bestActivity = double.NegativeInfinity;
        overflowed = false;
        coarser?.Clear();
    }

    /// <summary>The excerpts from the full rate down, as far as the first that covers the whole stream.</summary>
    public List<Excerpt> Finish()
    {
        KeepCurrentIfBest();
        if (!overflowed || coarser is null)
            return [best];
        return [best, .. coarser.Finish()];
    }

    private void KeepCurrentIfBest()
    {
        double activity = current.Activity(0, current.Count);
        if (activity > bestActivity || best.Count == 0)
        {
            (best, current) = (current, best);
            bestActivity = activity;
        }
        current.Clear();
    }

    private void Average(ExcerptSelector into, double time, ReadOnlySpan<double> signals, bool restarts)
    {
        // A restart drops the unfinished group.
        if (restarts || groupRows == Averaged)
        {
            Array.Clear(groupMeans);
            groupStart = time;
            groupTimeSum = 0;
            groupRows = 0;
            groupRestarts |= restarts;
        }

        groupTimeSum += time - groupStart;
        for (int i = 0; i < groupMeans.Length; i++)
            groupMeans[i] += signals[i] / Averaged;
        groupRows++;
        if (groupRows < Averaged)
            return;
        into.Add(groupStart + groupTimeSum / Averaged, groupMeans, groupRestarts);
        groupRestarts = false;
    }
}
