using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>A control law that the user wrote, in a kernel.</summary>
internal sealed class WrittenControl : IControlLaw
{
    private readonly WrittenModel model;
    private readonly SymbolBinder binder;
    private readonly Vec start;
    private readonly Evolving states;

    // When sampled, the signals at the last sample. It is empty if the law has no states to advance.
    private readonly Vec lastSignals;

    // The symbols of the law's expressions, in the order in which Instant.Bind gives their values.
    private readonly Symbol[] symbols;
    private readonly Expr[] sampleTerms;

    public WrittenControl(WrittenModel model, PlanReader<ControlPlan> plan, SymbolBinder binder)
    {
        this.model = model;
        this.binder = binder;
        start = plan.Vector("controller_start", control => ((WrittenPlan)control.ControlLaw).Start);
        bool isContinuous = plan.Structure(control => control.Law.Usage.IsContinuous);
        var owner = new StateOwner("written");
        states = owner.Evolving("states", model.Law.States.Length, isContinuous);
        lastSignals = owner.Vector("last_signals", isContinuous || start.Length == 0 ? 0 : model.Signals.Read.Length);

        // An input that is a state of the controller means that state, so the states are bound after the inputs.
        IReadOnlyList<Symbol> parameters = model.Model.ParameterSymbols;
        Symbol[] computed =
        [
            .. parameters,
            .. parameters.Select(parameter => parameter.Derivative()),
            .. model.Model.InputSymbols,
            .. model.Law.States,
        ];
        symbols = [.. model.Signals.Read, .. computed];
        sampleTerms = new FreeParts(
            [.. model.Law.Commands, .. model.Law.Rates, .. model.Drive.Force, .. model.Reference],
            computed.Contains
        ).Parts;
    }

    public IControlInstant At(Real t, Real[] signals, Real[] reference) => new Instant(this, t, signals);

    private sealed class Instant(WrittenControl law, Real t, Real[] signals) : IControlInstant
    {
        private readonly WrittenModel model = law.model;

        public IEnumerable<Real> Terms => law.binder.At(t, signals)[law.sampleTerms].Select(Narrow);

        public Real[] States => law.states.Values.Read();

        // For what holds no input.
        private Real[] NoInput => Each<Real>(model.Model.Inputs.Count, _ => 0);

        public void StartStates(Flag beginsRun) => If(beginsRun, () => law.states.Values.Set(law.start));

        public void AdvanceStates(Real h, Actuation input, MovingEstimate estimate)
        {
            if (law.states.IsContinuous)
            {
                law.states.Advance(0, Bind(t, signals, estimate, input.Applied, States)[model.Law.Rates]);
                return;
            }

            if (law.start.Length == 0)
                return;
            law.states.Advance(h, MeanRates(h, input.Applied, estimate));
            law.states.DropSubnormals();
        }

        public LoopError ErrorToLearnFrom(Actuation input, MovingEstimate estimate)
        {
            Expressions terms = Bind(t, signals, estimate, input.Applied, States);
            Real[] Values(Expr[] expressions) => Array.ConvertAll(terms[expressions], Narrow);
            Real[][] rows = Array.ConvertAll(model.Regressor, Values);
            return new LoopError(Values(model.Error), () => rows, Weight: 1) { Force = Values(model.Drive.Force) };
        }

        public void EndStep(MovingEstimate estimate, Flag hasLearned) => law.lastSignals.Set(signals);

        public Real[] Reference(Real[] input, MovingEstimate estimate, Real lag)
        {
            Real[] now = States;
            if (!lag.IsZero)
                now = Moved(now, lag, Bind(t, signals, estimate, input, now)[model.Law.Rates]);
            return Array.ConvertAll(Bind(t, signals, estimate, input, now)[model.Reference], Narrow);
        }

        public Real[] Command(MovingEstimate estimate) =>
            Array.ConvertAll(Bind(t, signals, estimate, NoInput, States)[model.Law.Commands], Narrow);

        public ErrorEnergy Lyapunov(Real[] trueParameters, MovingEstimate estimate) =>
            new(Bind(t, signals, estimate, NoInput, States)[model.Drive.Lyapunov!], LargestWeight: 1);

        private static Real[] Moved(Real[] states, Real h, Real[] rates) =>
            Each(states.Length, i => states[i] + h * rates[i]);

        // RK4 over the step that has just ended, with the signals on a straight line and the input and the estimate
        // held.
        private Real[] MeanRates(Real h, Real[] input, MovingEstimate estimate)
        {
            Real[] before = law.lastSignals.Read();
            Real[] midway = Each(signals.Length, i => 0.5 * (before[i] + signals[i]));
            Real[] RatesAt(Real time, Real[] then, Real[] states) =>
                Array.ConvertAll(Bind(time, then, estimate, input, states)[model.Law.Rates], Narrow);

            Real[] k1 = RatesAt(t - Widen(h), before, States);
            Real[] k2 = RatesAt(t - Widen(0.5 * h), midway, Moved(States, 0.5 * h, k1));
            Real[] k3 = RatesAt(t - Widen(0.5 * h), midway, Moved(States, 0.5 * h, k2));
            Real[] k4 = RatesAt(t, signals, Moved(States, h, k3));
            return Each(k1.Length, i => (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]) * (1.0 / 6));
        }

        private Expressions Bind(Real time, Real[] read, MovingEstimate estimate, Real[] input, Real[] states) =>
            law.binder.At(time, law.symbols, [.. read, .. estimate.Values, .. estimate.Rates, .. input, .. states]);
    }
}
