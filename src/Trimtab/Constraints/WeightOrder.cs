using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Constraints;

/// <summary>
/// Makes a monotone table exactly so. Projection leaves two equal neighbours out of order by some roundings, which in
/// float can be seen.
/// </summary>
internal sealed class WeightOrder(PlanReader<ConstraintSet> constraints)
{
    // For each two neighbours, the one that must not be greater, and the other. Lower pairs come first.
    private readonly int[] lesser = constraints.Structure(set => Pairs(set).Select(pair => pair.Lesser).ToArray());
    private readonly int[] greater = constraints.Structure(set => Pairs(set).Select(pair => pair.Greater).ToArray());

    /// <summary>The places in θ of the weights that are ordered.</summary>
    public IEnumerable<int> Weights => lesser.Union(greater);

    /// <summary>
    /// The mean of the running maximum from below and the running minimum from above. Both are in order, and both are θ
    /// if that is in order already. The mean keeps a table odd or even.
    /// </summary>
    public Real[] Restore(Real[] theta)
    {
        Real[] upper = [.. theta];
        Real[] lower = [.. theta];
        for (int k = 0; k < lesser.Length; k++)
            upper[greater[k]] = Max(upper[lesser[k]], upper[greater[k]]);
        for (int k = lesser.Length - 1; k >= 0; k--)
            lower[lesser[k]] = Min(lower[greater[k]], lower[lesser[k]]);

        Real[] ordered = [.. theta];
        foreach (int j in Weights)
            ordered[j] = 0.5 * (upper[j] + lower[j]);
        return ordered;
    }

    // A table in any other equality is left alone, since the equality comes first.
    private static IEnumerable<(int Lesser, int Greater)> Pairs(ConstraintSet set)
    {
        double[][] equalities =
        [
            .. set.Constraints.Where(fact => !fact.IsSymmetry).SelectMany(fact => fact.Equalities),
        ];
        bool IsInEquality((int Lesser, int Greater) pair) =>
            Array.Exists(equalities, row => row[pair.Lesser] != 0 || row[pair.Greater] != 0);
        return set.Constraints.Where(fact => !fact.Order.Any(IsInEquality)).SelectMany(fact => fact.Order);
    }
}
