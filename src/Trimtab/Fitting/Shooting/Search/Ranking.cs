namespace Trimtab.Fitting;

/// <summary>Chooses between minima, which may have been found on windows of different lengths.</summary>
internal sealed class Ranking(Descent descent)
{
    /// <summary>A fit that misses by over this share of the outputs' spread says nothing.</summary>
    public const double UselessError = 0.5;

    // Two minima differ if their costs do by this many variances of one error, and by this share.
    private const double DistinctVariances = 10;
    private const double DistinctShare = 0.01;
    private const double DistinctShareIfWhite = 1e-3;

    // One θ is clearly worse than another if its error on the same windows is this many times as large.
    private const double ClearRatio = 2;

    /// <summary>The first is kept unless the second is clearly better.</summary>
    public Minimum Better(Minimum first, Minimum second)
    {
        if (!first.At.IsSound || !second.At.IsSound)
            return second.At.IsSound ? second : first;
        int moreWindows = second.Problem.Windows.Length - first.Problem.Windows.Length;
        if (moreWindows != 0)
            return moreWindows > 0 ? BetterOfLengths(first, second) : BetterOfLengths(second, first);
        bool settlesBetter = second.HasConverged && !first.HasConverged && second.Error <= first.Error;
        return settlesBetter || IsDistinctlyBelow(second, first) ? second : first;
    }

    public static bool IsDistinctlyBelow(Minimum lower, Minimum higher) =>
        Math.Pow(higher.Error / lower.Error, 2)
        > 1
            + Math.Max(
                lower.At.IsWhite ? DistinctShareIfWhite : DistinctShare,
                DistinctVariances / lower.Problem.Freedom
            );

    // Longer windows win unless they fit much worse, or their θ does on the shorter ones.
    private Minimum BetterOfLengths(Minimum longer, Minimum shorter)
    {
        if (!descent.IsTolerable(longer) || longer.Error > UselessError)
            return shorter;
        Minimum cut = Descent.WithBestStarts(descent.Begin(longer.Point.Theta, shorter.Problem.Length, shorter));
        return cut.Error > ClearRatio * shorter.Error ? shorter : longer;
    }
}
