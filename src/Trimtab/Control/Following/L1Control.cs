using Trimtab.Kernels;
using Trimtab.Laws;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// L1 adaptive control. The estimate learns fast from a predictor, x̂˙ = A_m(x̂ − x) + f(x, u, θ̂), whose error
/// x̃ = x − x̂ gives V = ½x̃ᵀPx̃ and the drive YᵀPx̃. The command follows through a low-pass:
/// u̇ = k·G₀⁺(A_m·x + b − f(x, u, θ̂)).
/// </summary>
internal sealed class L1Control : IControlLaw
{
    private readonly FollowingModel model;
    private readonly SymbolBinder binder;
    private readonly ReferenceSystem reference;
    private readonly InputLimits limits;
    private readonly Var bandwidth;

    // u. When sampled it may be one step past a limit, which shows that the limit cut it.
    private readonly Evolving command;

    // One of the two is null.
    private readonly Evolving? continuousPrediction;
    private readonly SampledPredictor? sampledPredictor;

    public L1Control(FollowingModel model, PlanReader<ControlPlan> plan, SymbolBinder binder, Law law)
    {
        this.model = model;
        this.binder = binder;
        reference = new ReferenceSystem(model, plan, binder);
        limits = new InputLimits(plan.Part(control => control.Limits));
        bandwidth = reference.Plan.Number("bandwidth", following => following.Bandwidth);

        var state = new StateOwner("l1");
        command = state.Evolving("command", model.Model.Inputs.Count, reference.IsContinuous);
        if (reference.IsContinuous)
            continuousPrediction = state.Evolving("prediction", reference.Size, isContinuous: true);
        else
            sampledPredictor = new SampledPredictor(state, model, reference, law);
    }

    public IControlInstant At(Real t, Real[] signals, Real[] reference) => new Instant(this, t, signals);

    private sealed class Instant(L1Control law, Real t, Real[] signals) : IControlInstant
    {
        private readonly FollowingModel model = law.model;
        private readonly ReferenceSystem reference = law.reference;
        private readonly Real[] x = signals[..law.reference.Size];
        private readonly Real[] forcing = law.reference.Forcing(t, signals);
        private readonly Real[][] startingInverse = law.reference.AtStartingEstimate(t, signals)[
            law.model.Gain.Inverse
        ];
        private readonly SampledPredictor.Step? step = law.sampledPredictor?.At(
            signals[..law.reference.Size],
            law.binder.At(t, signals)
        );

        public IEnumerable<Real> Terms =>
            [.. forcing, .. startingInverse.SelectMany(row => row).Select(Narrow), .. step!.Terms];

        private Real[] PredictionError => step?.Error ?? Subtract(x, law.continuousPrediction!.Values.Read());

        public void StartStates(Flag beginsRun)
        {
            reference.Start(x);
            law.continuousPrediction?.Values.Set(x);
            step?.Start();
            If(beginsRun, law.command.Values.Clear);
        }

        public void AdvanceStates(Real h, Actuation input, MovingEstimate estimate)
        {
            reference.Advance(h, forcing);
            if (step is not null)
            {
                step.Predict(h, input.Applied, estimate.Values);
                return;
            }

            // x̂˙ = A_m(x̂ − x) + f
            Evolving prediction = law.continuousPrediction!;
            Real[] f = law.binder.At(t, signals, estimate.Values, input.Applied)[model.Space.Rates];
            prediction.Advance(0, reference.Rate(Subtract(prediction.Values.Read(), x), f));

            Real[] rates = Array.ConvertAll(Correction(f), entry => law.bandwidth.Value * entry);
            law.command.Advance(0, law.limits.StopAtLimits(input.Asked, rates));
        }

        public LoopError ErrorToLearnFrom(Actuation input, MovingEstimate estimate) =>
            step?.ErrorToLearnFrom() ?? reference.Drive(PredictionError, t, signals, estimate.Values, input.Applied);

        public void EndStep(MovingEstimate estimate, Flag hasLearned)
        {
            reference.Hold(forcing);
            step!.End(estimate.Values, hasLearned);

            // Δu = kh·G₀⁺(A_m·x + b − f)/(1 + kh·‖G₀⁺Ĝ‖). For one input that is the implicit step, and it cannot
            // overshoot.
            Real[] last = law.limits.Apply(law.command.Values.Read());
            Expressions terms = law.binder.At(t, signals, estimate.Values, last);
            Real load = law.bandwidth.Value * step.Seconds;
            Real share = load / (1 + load * Effectiveness(terms[model.Gain.Matrix]));
            Real[] correction = Correction(terms[model.Space.Rates]);
            law.command.Values.Set(Each(last.Length, i => last[i] + share * correction[i]));
        }

        public Real[] Reference(Real[] input, MovingEstimate estimate, Real lag) => reference.Output(lag);

        public Real[] Command(MovingEstimate estimate) => law.command.Values.Read();

        public ErrorEnergy Lyapunov(Real[] trueParameters, MovingEstimate estimate) =>
            reference.Energy(PredictionError);

        // G₀⁺(A_m·x + b − f)
        private Real[] Correction(Real[] f) => Times(startingInverse, Subtract(reference.Rate(x, forcing), f));

        // The largest row sum of |G₀⁺Ĝ|, which bounds its eigenvalues.
        private Real Effectiveness(Real[][] gain)
        {
            if (model.Gain.IsKnown)
                return 1;
            return startingInverse.Select(row => SumOfMagnitudes(TransposeTimes(gain, row))).Aggregate(Max);
        }
    }
}
