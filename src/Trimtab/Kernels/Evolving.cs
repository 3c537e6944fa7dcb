using static Trimtab.Kernels.Code;

namespace Trimtab.Kernels;

/// <summary>
/// A state that changes at a rate. In continuous time the rate goes to the integrator; when sampled, the state takes a
/// step of it. Laws write each rate once, with the step h in its implicit terms, such as 1/(1 + h·λ). In continuous
/// time h is 0 and those fold away.
/// </summary>
internal sealed class Evolving
{
    // Null when sampled.
    private readonly Vec? rates;

    public Evolving(string name, int length, bool isContinuous)
    {
        Values = Declare(isContinuous ? StorageKind.Flow : StorageKind.State, name, length);
        rates = isContinuous ? Declare(StorageKind.Rate, name + "_rate", length) : null;
    }

    public Vec Values { get; }

    /// <summary>In continuous time, the rates as last given.</summary>
    public Vec Rates => rates!;

    public bool IsContinuous => rates is not null;

    public Real this[Subscript i] => Values[i];

    /// <summary>x ← x + h·rate when sampled, and x′ = rate in continuous time.</summary>
    public void Advance(Real h, Func<Subscript, Real> rateAt)
    {
        if (rates is null)
            Values.Set(i => Values[i] + h * rateAt(i));
        else
            rates.Set(rateAt);
    }

    /// <summary>The same, for rates that have been worked out one by one.</summary>
    public void Advance(Real h, Real[] values)
    {
        Vec stored = Scratch("rates", values.Length);
        stored.Set(values);
        Advance(h, i => stored[i]);
    }

    /// <summary>When sampled, ends each decay before it reaches the subnormal numbers.</summary>
    public void DropSubnormals()
    {
        if (!IsContinuous)
            Values.Set(i => WithoutSubnormal(Values[i]));
    }

    /// <summary>Adds a further term to one rate, after it has been advanced.</summary>
    public void AdvanceBy(Real h, Subscript i, Real term)
    {
        if (rates is null)
            Values[i] += h * term;
        else
            rates[i] += term;
    }
}
