using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>The limits on the command, in a kernel. Nothing is recorded for an open side.</summary>
internal sealed class InputLimits(PlanReader<InputLimitsPlan> plan)
{
    private readonly bool[] hasLow = plan.Structure(limits => Array.ConvertAll(limits.Lows, double.IsFinite));
    private readonly bool[] hasHigh = plan.Structure(limits => Array.ConvertAll(limits.Highs, double.IsFinite));
    private readonly Vec lows = plan.Vector("input_lows", limits => WithoutInfinities(limits.Lows));
    private readonly Vec highs = plan.Vector("input_highs", limits => WithoutInfinities(limits.Highs));

    /// <summary>The nearest input within the limits. A NaN stays NaN.</summary>
    public Real[] Apply(Real[] asked) => Each(asked.Length, i => Limit(i, asked[i]));

    /// <summary>Whether a limit changed any input.</summary>
    public Flag HaveCut(Real[] asked, Real[] limited) => AnyLimited(i => !limited[i].Is(asked[i]));

    /// <summary>Whether any input is at a limit.</summary>
    public Flag AreReached(Real[] input) => AnyLimited(i => IsReached(i, input[i]));

    /// <summary>The rates of inputs that are states, with none that would carry one further past a limit.</summary>
    public Real[] StopAtLimits(Real[] input, Real[] rates)
    {
        Real Stopped(int i)
        {
            Flag pushesBelow = hasLow[i] ? (input[i] <= lows[i]) & (rates[i] < 0) : false;
            Flag pushesAbove = hasHigh[i] ? (input[i] >= highs[i]) & (rates[i] > 0) : false;
            return Select(pushesBelow | pushesAbove, 0, rates[i]);
        }

        return Each(input.Length, Stopped);
    }

    // Exported C has no literal for infinity. The 0 in its place is never read.
    private static double[] WithoutInfinities(double[] ends) =>
        Array.ConvertAll(ends, end => double.IsFinite(end) ? end : 0);

    private Real Limit(int i, Real asked)
    {
        if (hasLow[i] && hasHigh[i])
            return Clamp(asked, lows[i], highs[i]);
        if (hasLow[i])
            return Max(lows[i], asked);
        return hasHigh[i] ? Min(highs[i], asked) : asked;
    }

    private Flag IsReached(int i, Real input)
    {
        Flag isAtLow = hasLow[i] ? input <= lows[i] : false;
        Flag isAtHigh = hasHigh[i] ? input >= highs[i] : false;
        return isAtLow | isAtHigh;
    }

    private Flag AnyLimited(Func<int, Flag> test)
    {
        Flag any = false;
        for (int i = 0; i < hasLow.Length; i++)
        {
            if (hasLow[i] || hasHigh[i])
                any |= test(i);
        }
        return any;
    }
}
