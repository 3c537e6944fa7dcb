using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// Model-reference control: u solves f(x, u, θ̂) = A_m·x + b. The error e = x − x_m then obeys ė = A_m·e + Y·(θ − θ̂),
/// so V = ½eᵀPe and the drive is YᵀPe.
/// </summary>
internal sealed class ModelReferenceControl : IControlLaw
{
    private readonly FollowingModel model;
    private readonly SymbolBinder binder;
    private readonly ReferenceSystem reference;
    private readonly Expr[] sampleTerms;

    // e_Δ, the part of e that saturation has caused. Null where the plant always gets what is asked.
    private readonly Evolving? saturationError;

    public ModelReferenceControl(FollowingModel model, PlanReader<ControlPlan> plan, SymbolBinder binder)
    {
        this.model = model;
        this.binder = binder;
        reference = new ReferenceSystem(model, plan, binder);
        Expr[] used =
        [
            .. model.Drift,
            .. model
                .Regressor.Select(row => row[..^1])
                .Concat(model.Gain.Matrix)
                .Concat(model.Gain.Inverse)
                .SelectMany(row => row),
        ];
        sampleTerms = new FreeParts(used, symbol =>
            symbol.Kind == SymbolKind.Parameter || model.Model.InputSymbols.Contains(symbol)
        ).Parts;

        // In a sampled loop the caller may apply less than was asked, whatever the limits.
        if (!reference.IsContinuous || plan.Structure(control => control.Limits.Any))
            saturationError = new StateOwner("anti_windup").Evolving("error", reference.Size, reference.IsContinuous);
    }

    public IControlInstant At(Real t, Real[] signals, Real[] reference) => new Instant(this, t, signals);

    private sealed class Instant(ModelReferenceControl law, Real t, Real[] signals) : IControlInstant
    {
        private readonly FollowingModel model = law.model;
        private readonly ReferenceSystem reference = law.reference;
        private readonly Real[] x = signals[..law.reference.Size];
        private readonly Real[] forcing = law.reference.Forcing(t, signals);

        public IEnumerable<Real> Terms => [.. forcing, .. law.binder.At(t, signals)[law.sampleTerms].Select(Narrow)];

        public void StartStates(Flag beginsRun)
        {
            reference.Start(x);
            law.saturationError?.Values.Clear();
        }

        public void AdvanceStates(Real h, Actuation input, MovingEstimate estimate)
        {
            reference.Advance(h, forcing);
            if (law.saturationError is not { } error)
                return;

            // ė_Δ = A_m·e_Δ + Ĝ·(u − u_asked). Most sampled steps have neither.
            Real[] shortfall = input.Shortfall();
            Flag isIdle = error.IsContinuous ? false : SumOfMagnitudes([.. shortfall, .. error.Values.Read()]).Is(0);
            using (If(!isIdle))
            {
                Real[] push = Times(law.binder.At(t, signals, estimate.Values)[model.Gain.Matrix], shortfall);
                error.Advance(h, reference.MeanRate(error.Values.Read(), push, h));
                error.DropSubnormals();
            }
        }

        public LoopError ErrorToLearnFrom(Actuation input, MovingEstimate estimate) =>
            reference.Drive(Error(), t, signals, estimate.Values, input.Applied);

        public void EndStep(MovingEstimate estimate, Flag hasLearned) => reference.Hold(forcing);

        public Real[] Reference(Real[] input, MovingEstimate estimate, Real lag) => reference.Output(lag);

        // u = Ĝ⁺(A_m·x + b − f(x, 0, θ̂))
        public Real[] Command(MovingEstimate estimate)
        {
            Expressions terms = law.binder.At(t, signals, estimate.Values);
            return Times(terms[model.Gain.Inverse], Subtract(reference.Rate(x, forcing), terms[model.Drift]));
        }

        public ErrorEnergy Lyapunov(Real[] trueParameters, MovingEstimate estimate) => reference.Energy(Error());

        // x − x_m − e_Δ: the error that the parameters are to blame for.
        private Real[] Error()
        {
            Real[] error = Subtract(x, reference.State);
            return law.saturationError is { } known ? Subtract(error, known.Values.Read()) : error;
        }
    }
}
