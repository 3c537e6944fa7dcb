using Trimtab.Constraints;

namespace Trimtab.Control;

/// <summary>
/// Keeps a costly result for the next trial of a sweep, since most sweeps vary nothing that it depends on. Safe for
/// several threads.
/// </summary>
internal sealed class LastResult<T>
{
    private Entry? last;

    /// <param name="constraints">The constraints that it depends on.</param>
    /// <param name="numbers">All else that it depends on and a sweep can vary.</param>
    /// <param name="compute">Works it out afresh.</param>
    public T Get(ConstraintSet constraints, double[] numbers, Func<T> compute)
    {
        if (last is { } known && known.Constraints == constraints && known.Numbers.SequenceEqual(numbers))
            return known.Result;
        var entry = new Entry(constraints, numbers, compute());
        last = entry;
        return entry.Result;
    }

    private sealed record Entry(ConstraintSet Constraints, double[] Numbers, T Result);
}
