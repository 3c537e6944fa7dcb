namespace Trimtab.Constraints;

/// <summary>Narrows a list of constraints that fails some test down to a smallest part of it that still fails.</summary>
internal static class Conflict
{
    private const int MostSubsetsTried = 300;

    /// <summary>No member of the result can be left out, and no smaller set fails unless there are too many subsets to try.</summary>
    public static List<Constraint> Smallest(IReadOnlyList<Constraint> all, Func<IReadOnlyList<Constraint>, bool> fails)
    {
        List<Constraint> found = Irreducible([], [.. all], fails);
        IEnumerable<List<Constraint>> smaller = Enumerable.Range(1, found.Count - 1).SelectMany(size => Subsets(all, size, 0));
        return [.. all.Intersect(smaller.Take(MostSubsetsTried).FirstOrDefault(subset => fails(subset)) ?? found)];
    }

    // Halving: what the second half must add to the first, then what the first must add to that.
    private static List<Constraint> Irreducible(List<Constraint> kept, List<Constraint> candidates, Func<IReadOnlyList<Constraint>, bool> fails)
    {
        if (kept.Count > 0 && fails(kept))
            return [];
        if (candidates.Count == 1)
            return candidates;
        (List<Constraint> first, List<Constraint> second) = (candidates[..(candidates.Count / 2)], candidates[(candidates.Count / 2)..]);
        List<Constraint> fromSecond = Irreducible([.. kept, .. first], second, fails);
        return [.. Irreducible([.. kept, .. fromSecond], first, fails), .. fromSecond];
    }

    private static IEnumerable<List<Constraint>> Subsets(IReadOnlyList<Constraint> all, int size, int from) => size == 0
        ? [[]]
        : Enumerable.Range(from, all.Count - from).SelectMany(i => Subsets(all, size - 1, i + 1).Select(rest => (List<Constraint>)[all[i], .. rest]));
}
