using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// The tracking controller u = B⁺(k − Y·θ̂ − K·s), for continuous and sampled time alike. It gives the error dynamics
/// M·ṡ + (C + K)·s = Y·(θ − θ̂), so V = ½sᵀMs and the drive is Yᵀs. It inverts an estimate only if B holds one.
/// </summary>
internal sealed class TrackingControl : IControlLaw
{
    private readonly TrackingModel model;
    private readonly SymbolBinder binder;

    // x ↦ K·x and x ↦ Λ·x.
    private readonly Func<Real[], Real[]> feedback;
    private readonly Func<Real[], Real[]> lambda;
    private readonly AntiWindup antiWindup;
    private readonly DriveLimit? driveLimit;

    // Whether Y is formed at each sample. A tangent's waits for the estimate, and a robot's is not needed.
    private readonly bool formsRegressor;

    // What else depends on the sample alone: the parts of B and B⁺, and those of a tangent or of a robot's recursion.
    private readonly Expr[] sampleTerms;

    public TrackingControl(TrackingModel model, PlanReader<ControlPlan> plan, SymbolBinder binder)
    {
        this.model = model;
        this.binder = binder;
        PlanReader<TrackingPlan> gains = plan.Part(control => (TrackingPlan)control.ControlLaw);
        feedback = Multiplier("feedback", gains.Part(tracking => tracking.Feedback));
        lambda = Multiplier("lambda", gains.Part(tracking => tracking.Lambda));
        antiWindup = new AntiWindup(
            model.Form,
            plan,
            feedback,
            gains.Number("greatest_feedback", tracking => tracking.GreatestFeedback)
        );
        driveLimit = DriveLimit.Of(plan);
        bool isTangent = model.Drive is null && AffineModel.IsTangent(model.FeedforwardRows);
        formsRegressor = model.Drive is null && !isTangent;
        Expr[] entries =
        [
            .. model
                .Gain.Matrix.Concat(model.Gain.Inverse)
                .Concat(isTangent ? model.FeedforwardRows : [])
                .SelectMany(row => row),
            .. model.Drive is null ? [] : model.Feedforward,
        ];
        sampleTerms = new FreeParts(entries, symbol => symbol.Kind == SymbolKind.Parameter).Parts;
    }

    public IControlInstant At(Real t, Real[] signals, Real[] reference) => new Instant(this, t, signals, reference);

    private static Func<Real[], Real[]> Multiplier(string name, PlanReader<double[][]> gain)
    {
        int n = gain.Structure(matrix => matrix.Length);
        if (!gain.Structure(Dense.IsDiagonal))
            return new LinearMap(name, gain, n).Times;
        Vec diagonal = gain.Vector(name, matrix => Dense.Vector(n, i => matrix[i][i]));
        return x => Each(n, i => diagonal[i] * x[i]);
    }

    private sealed class Instant : IControlInstant
    {
        private readonly TrackingControl law;
        private readonly Real t;
        private readonly Real[] signals;
        private readonly Real[] reference;

        // s, and the values of the model's arguments.
        private readonly Real[] sliding;
        private readonly Real[] arguments;

        // Rows [Y | k], or null if they are not formed at each sample.
        private readonly Real[][]? regressor;

        public Instant(TrackingControl law, Real t, Real[] signals, Real[] reference)
        {
            this.law = law;
            this.t = t;
            this.signals = signals;
            PlantForm form = law.model.Form;
            int n = form.StateCount;
            this.reference = reference[..n];

            // At first order, s = e = x − x_d and v̇ = ẋ_d.
            Real[] error = Subtract(signals[..n], reference);
            sliding = error;
            Real[] wantedDerivative = reference[^n..];
            if (form.Order == 2)
            {
                // s = ė + Λe and v̇ = q̈_d − Λė
                Real[] errorRate = Subtract(signals[n..(2 * n)], reference[n..]);
                sliding = Add(errorRate, law.lambda(error));
                wantedDerivative = Subtract(wantedDerivative, law.lambda(errorRate));
            }

            arguments = [.. signals, .. sliding, .. wantedDerivative];
            Expressions terms = law.binder.At(t, law.model.Arguments, arguments);
            regressor = law.formsRegressor ? terms[law.model.FeedforwardRows] : null;
            Terms = [.. sliding, .. (regressor ?? []).SelectMany(row => row), .. terms[law.sampleTerms]];
        }

        public IEnumerable<Real> Terms { get; }

        public void StartStates(Flag beginsRun) => law.antiWindup.Clear();

        public void AdvanceStates(Real h, Actuation input, MovingEstimate estimate) =>
            law.antiWindup.Advance(h, At(estimate.Values)[law.model.Gain.Matrix], input);

        public LoopError ErrorToLearnFrom(Actuation input, MovingEstimate estimate)
        {
            if (law.model.Drive is { } drive)
            {
                Real[][] Rows() => At(estimate.Values)[law.model.FeedforwardRows];
                Real[] force = At(estimate.Values)[drive];
                Real share = law.driveLimit?.Share(force, Dot(sliding, law.feedback(sliding))) ?? 1;
                return new(sliding, Rows, share * law.antiWindup.DriveWeight(input)) { Force = force };
            }

            // An unknown gain adds the input, as applied, to Y.
            Real[][] rows = regressor ?? At(estimate.Values)[law.model.FeedforwardRows];
            if (!law.model.Gain.IsKnown)
                rows =
                [
                    .. rows.Zip(
                        law.binder.At(t, signals, estimate.Values, input.Applied)[law.model.InputRows],
                        Subtract
                    ),
                ];
            return new(law.antiWindup.WithoutSaturationError(sliding), () => rows, law.antiWindup.DriveWeight(input));
        }

        public Real[] Reference(Real[] input, MovingEstimate estimate, Real lag) => reference;

        // u = B⁺(k − K·s − Y·θ̂)
        public Real[] Command(MovingEstimate estimate)
        {
            Real[] correction = law.feedback(sliding);
            Expressions terms = At(estimate.Values);
            Real Force(int i) =>
                regressor is null
                    ? terms[law.model.Feedforward[i]] - correction[i]
                    : regressor[i][^1] - correction[i] - Dot(estimate.Values, regressor[i]);
            return Times(terms[law.model.Gain.Inverse], Each(sliding.Length, Force));
        }

        // ½sᵀMs. The largest row sum of |M| bounds λmax(M).
        public ErrorEnergy Lyapunov(Real[] trueParameters, MovingEstimate estimate)
        {
            Real[][] mass = At(trueParameters)[law.model.Form.Mass];
            Real[] s = law.antiWindup.WithoutSaturationError(sliding);
            Real largestRowSum = mass.Select(row => SumOfMagnitudes(row)).Aggregate(Max);
            return new ErrorEnergy(0.5 * Dot(s, Times(mass, s)), largestRowSum);
        }

        private Expressions At(Real[] parameters) =>
            law.binder.At(
                t,
                [.. law.model.Arguments, .. law.model.Form.Model.ParameterSymbols],
                [.. arguments, .. parameters]
            );
    }
}
