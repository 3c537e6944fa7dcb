using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Estimation;

/// <summary>The recent samples of one channel, newest first, from which it is read a fixed time late.</summary>
internal sealed class TapLine
{
    // Samples that come closer than this share of the sample time are not kept, so the line always reaches far enough.
    private const double LeastSpacing = 0.75;

    // A sample is old enough if it is short of the delay by only this share of the sample time.
    private const double Slack = 1e-3;

    private readonly Tap tap;
    private readonly double sampleTime;
    private readonly Vec values;

    // Each sample's age at the last step.
    private readonly Vec ages;
    private readonly Var count;

    public TapLine(StateOwner state, Tap tap, double sampleTime)
    {
        this.tap = tap;
        this.sampleTime = sampleTime;
        int length = (int)Math.Ceiling(tap.Seconds / (LeastSpacing * sampleTime)) + 2;
        values = state.Vector("values", length);
        ages = state.Vector("ages", length);
        count = state.Variable("count");
    }

    /// <summary>
    /// The delayed value, and whether the samples reach that far back. It lies on the line between two of them, which
    /// for a held signal is its mean over the coming step. Until they reach, it is the first one.
    /// </summary>
    public (Real Value, Flag IsKnown) Read(Real[] sample, Real h, Flag continues)
    {
        Var value = Let(sample[tap.Channel]);
        Var newerAge = Let(0);
        Var isKnown = Let(0);
        foreach (Subscript k in Loop(values.Length))
        {
            SkipRestUnless(continues & ToReal(k) < count.Value & !isKnown.IsSet);
            Real age = ages[k] + h;
            Real share = Min(1, (tap.Seconds - newerAge.Value) / (age - newerAge.Value));
            value.Value += share * (values[k] - value.Value);
            newerAge.Value = age;
            isKnown.IsSet = age >= tap.Seconds - (Slack * sampleTime);
        }
        return (value.Value, isKnown.IsSet);
    }

    public void Commit(Real[] sample, Real h, Flag continues)
    {
        Real kept = Select(continues, count.Value, 0);
        Loop(ages.Length, k => ages[k] = Select(ToReal(k) < kept, ages[k] + h, 0));
        using (If(kept < 1 | ages[0] >= LeastSpacing * sampleTime))
        {
            Subscript last = values.Length - 1;
            foreach (Subscript k in Loop(values.Length - 1))
            {
                values[last - k] = values[last - k - 1];
                ages[last - k] = ages[last - k - 1];
            }
            values[0] = sample[tap.Channel];
            ages[0] = 0;
            count.Value = Min(kept + 1, values.Length);
        }
    }
}
