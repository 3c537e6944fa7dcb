using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Models;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>The wanted loop in a kernel, and the reference model ẋ_m = A_m·x_m + b that runs it.</summary>
internal sealed class ReferenceSystem
{
    private readonly FollowingModel model;
    private readonly SymbolBinder binder;
    private readonly LinearMap a;
    private readonly LinearMap p;
    private readonly Var largestWeight;
    private readonly Vec start;
    private readonly Evolving state;

    // When sampled, b as it has been held since the last sample, as the command has.
    private readonly Vec heldForcing;

    public ReferenceSystem(FollowingModel model, PlanReader<ControlPlan> plan, SymbolBinder binder)
    {
        this.model = model;
        this.binder = binder;
        Plan = plan.Part(control => (FollowingPlan)control.ControlLaw);
        IsContinuous = plan.Structure(control => control.Law.Usage.IsContinuous);

        // As constants their zeros fold away, so they are read from memory only in a sweep that changes them.
        bool varies = plan.Structure(control => control.Loop).WantedLoopVaries;
        a = new LinearMap("wanted_loop", Plan.Part(following => following.Wanted.A, varies), Size);
        p = new LinearMap("error_weights", Plan.Part(following => following.Wanted.P, varies), Size);
        largestWeight = Plan.Number("largest_weight", following => following.Wanted.LargestWeight);
        start = Plan.Part(following => following.Start, varies).Vector("starting_estimate", values => values);

        var owner = new StateOwner("reference_model");
        state = owner.Evolving("state", Size, IsContinuous);
        heldForcing = owner.Vector("forcing", IsContinuous ? 0 : Size);
    }

    public PlanReader<FollowingPlan> Plan { get; }

    public bool IsContinuous { get; }

    /// <summary>The length of x.</summary>
    public int Size => model.Space.Vector.Length;

    /// <summary>x_m.</summary>
    public Real[] State => state.Values.Read();

    /// <summary>Records expressions with the parameters at their starting estimates.</summary>
    public Expressions AtStartingEstimate(Real t, Real[] signals) => binder.At(t, signals, start.Read());

    /// <summary>b.</summary>
    public Real[] Forcing(Real t, Real[] signals) =>
        Array.ConvertAll(AtStartingEstimate(t, signals)[model.Forcing], Narrow);

    /// <summary>A_m·x + forcing.</summary>
    public Real[] Rate(Real[] x, Real[] forcing) => Add(a.Times(x), forcing);

    /// <summary>
    /// The mean of ẋ = A_m·x + forcing over a step h from x, to second order. For h = 0 it is the rate.
    /// </summary>
    public Real[] MeanRate(Real[] x, Real[] forcing, Real h)
    {
        Real[] rate = Rate(x, forcing);
        Real[] acceleration = a.Times(rate);
        return Each(Size, i => rate[i] + 0.5 * h * acceleration[i]);
    }

    /// <summary>The drive YᵀPe, at a time, the signals, an estimate and an input.</summary>
    public LoopError Drive(Real[] error, Real t, Real[] signals, Real[] estimate, Real[] input)
    {
        Model system = model.Model;
        Expressions terms = binder.At(
            t,
            [.. model.Signals.Read, .. system.ParameterSymbols, .. system.InputSymbols, .. model.Costate],
            [.. signals, .. estimate, .. input, .. p.Times(error)]
        );
        return LoopError.WithForce(error, terms[model.Regressor], terms[model.Drive]);
    }

    /// <summary>½eᵀPe.</summary>
    public ErrorEnergy Energy(Real[] error) => new(0.5 * Dot(error, p.Times(error)), largestWeight.Value);

    public void Start(Real[] x) => state.Values.Set(x);

    /// <summary>Moves x_m over a step, or gives its rate under the present b if h is 0.</summary>
    public void Advance(Real h, Real[] forcing) =>
        state.Advance(h, MeanRate(State, IsContinuous ? forcing : heldForcing.Read(), h));

    /// <summary>When sampled, holds b until the next sample.</summary>
    public void Hold(Real[] forcing) => heldForcing.Set(forcing);

    /// <summary>The states of x_m, without their rates, some time after they were last advanced.</summary>
    public Real[] Output(Real lag)
    {
        Real[] now = State;
        if (lag.IsZero)
            return now[..model.Signals.Tracked.Length];
        Real[] rate = MeanRate(now, heldForcing.Read(), lag);
        return Each(model.Signals.Tracked.Length, i => now[i] + lag * rate[i]);
    }
}
