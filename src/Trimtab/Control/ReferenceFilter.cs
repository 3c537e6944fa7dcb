using Trimtab.Kernels;
using Trimtab.Models;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// <c>controller.smoothing</c>: the critically damped filter r̈ = ω²(target − r) − 2ω·ṙ. It starts on the plant's own
/// state, and gives the reference and its derivatives.
/// </summary>
internal sealed class ReferenceFilter
{
    private readonly PlantForm form;
    private readonly Var rate;
    private readonly Evolving values;
    private readonly Evolving rates;

    // When sampled, the target that has been held since the last sample.
    private readonly Vec heldTarget;

    public ReferenceFilter(PlanReader<ControlPlan> plan)
    {
        form = plan.Structure(control => control.Form);
        rate = plan.Number("smoothing", control => control.Smoothing!.Value);
        bool isContinuous = plan.Structure(control => control.Law.Usage.IsContinuous);
        var state = new StateOwner("reference_filter");
        values = state.Evolving("values", form.StateCount, isContinuous);
        rates = state.Evolving("rates", form.StateCount, isContinuous);
        heldTarget = state.Vector("target", isContinuous ? 0 : form.StateCount);
    }

    /// <summary>The filter as it stands.</summary>
    public FilteredReference Present => new(values.Values.Read(), rates.Values.Read());

    /// <summary>The plan's filter, or null if it has none.</summary>
    public static ReferenceFilter? Of(PlanReader<ControlPlan> plan) =>
        plan.Structure(control => control.Smoothing is null) ? null : new ReferenceFilter(plan);

    /// <summary>The filter at rest on some states, or moving with them if their rates follow.</summary>
    public FilteredReference StartingOn(Real[] measured, bool hasRates)
    {
        int n = form.StateCount;
        return new(measured[..n], Each(n, i => hasRates ? measured[n + i] : 0));
    }

    /// <summary>When sampled, the filter some time after the last sample. It changes no state.</summary>
    public FilteredReference After(Real h)
    {
        // With d = r − target and c = ṙ + ωd:  d(h) = (d + c·h)·e^(−ωh)  and  ṙ(h) = (ṙ − ω·c·h)·e^(−ωh)
        Real omega = rate.Value;
        Real decay = Real.Apply(Op.Exp, -omega * h);
        Real[] offsets = Each(form.StateCount, i => values[i] - heldTarget[i]);
        Real[] slopes = Each(form.StateCount, i => rates[i] + omega * offsets[i]);
        return new(
            Each(form.StateCount, i => heldTarget[i] + WithoutSubnormal((offsets[i] + slopes[i] * h) * decay)),
            Each(form.StateCount, i => WithoutSubnormal((rates[i] - omega * slopes[i] * h) * decay))
        );
    }

    /// <summary>The reference and as many derivatives as the plant's order.</summary>
    public Real[] Output(FilteredReference filter, Real[] target) =>
        [.. filter.Values, .. filter.Rates, .. form.Order == 2 ? Accelerations(filter, target) : []];

    public void Set(FilteredReference filter)
    {
        values.Values.Set(filter.Values);
        rates.Values.Set(filter.Rates);
    }

    /// <summary>When sampled, makes this the last sample.</summary>
    public void Commit(FilteredReference filter, Real[] target)
    {
        Set(filter);
        heldTarget.Set(target);
    }

    /// <summary>In continuous time, gives the filter's rates to the integrator.</summary>
    public void Derivative(Real[] target)
    {
        FilteredReference filter = Present;
        values.Advance(0, filter.Rates);
        rates.Advance(0, Accelerations(filter, target));
    }

    private Real[] Accelerations(FilteredReference filter, Real[] target) =>
        Each(form.StateCount, i => rate.Value * (rate.Value * (target[i] - filter.Values[i]) - 2 * filter.Rates[i]));
}

/// <summary>The state of a <see cref="ReferenceFilter"/>: r and ṙ.</summary>
internal sealed record FilteredReference(Real[] Values, Real[] Rates)
{
    public static FilteredReference Choose(Flag condition, FilteredReference then, FilteredReference otherwise) =>
        new(
            Each(then.Values.Length, i => Select(condition, then.Values[i], otherwise.Values[i])),
            Each(then.Rates.Length, i => Select(condition, then.Rates[i], otherwise.Rates[i]))
        );
}
