using Trimtab.Control;
using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Models;
using static Trimtab.Kernels.Code;

namespace Trimtab.Loops;

/// <summary>
/// The loop in continuous time, as in the paper. The law is given the plant's equation with the exact derivative, and
/// nothing else of the truth.
/// </summary>
internal sealed class ContinuousLoop : ClosedLoop
{
    private readonly LoopModel loop;
    private readonly SymbolBinder binder;
    private readonly IControlLaw controlLaw;
    private readonly WeightedEquations equations;

    // Null without controller.smoothing.
    private readonly ReferenceFilter? referenceFilter;

    public ContinuousLoop(PlanReader<SimulationPlan> plan, bool spaceVaries)
    {
        PlanReader<ControlPlan> control = plan.Part(simulation => simulation.Control);
        loop = control.Structure(controller => controller.Loop);
        binder = new SymbolBinder(control);
        Plant = new SimulatedPlant(plan, binder, firstCommand: () => At(0, isFeasible: true).Input.Applied);
        Law = Law.Create(control.Part(controller => controller.Law), spaceVaries);
        controlLaw = loop.ControlLaw.Create(control, binder, Law);
        Limits = new InputLimits(control.Part(controller => controller.Limits));
        equations = new WeightedEquations(control);
        referenceFilter = ReferenceFilter.Of(control);
        NeedsProjection = control.Structure(controller => !controller.Law.Space.Region.IsEverything);
    }

    public override SimulatedPlant Plant { get; }

    public override Law Law { get; }

    public override InputLimits Limits { get; }

    public override Var Time { get; } = TimeVar("t");

    public override bool NeedsProjection { get; }

    private Real[] NoInput => Each<Real>(loop.Model.Inputs.Count, _ => 0);

    public override void Start()
    {
        Plant.Start();

        // A sensor with a delay gives its first value from the start.
        Delays?.TakeFirstValues.Call();
        Real[] signals = Plant.At(0, NoInput)[Plant.Model.Read];
        referenceFilter?.Set(referenceFilter.StartingOn(signals, hasRates: loop.Tracking!.Form.Order == 2));
        ControlAt(0, signals).StartStates(beginsRun: true);
        Law.Start();
        Project();
    }

    public override void Derivative(Real t)
    {
        Instant now = At(t, isFeasible: false);
        Plant.Derivative(now.Plant);
        Law.Adapt(EvidenceAt(t, now));
        now.Control.AdvanceStates(0, now.Input, now.Estimate);
        referenceFilter?.Derivative(binder.Reference(t, now.Signals));
    }

    public override void Project() => Law.EndIntegrationStep();

    public override Flag Event(Real t, Real elapsed)
    {
        Law.StoreData(EvidenceAt(t, At(t, isFeasible: false)), elapsed);
        return true;
    }

    public override Snapshot Observe(Real t, Real elapsed)
    {
        Law.RestoreFeasibility();
        Instant now = At(t, isFeasible: true);
        Law.MonitorExcitation(
            new Evidence(0, equations: null, now.Control.ErrorToLearnFrom(now.Input, now.Estimate)),
            elapsed
        );
        return new Snapshot(
            now.Control,
            now.Control.Reference(now.Input.Applied, now.Estimate, lag: 0),
            now.Input.Applied,
            now.Estimate
        );
    }

    // An integrator's trial stage may lie outside the inequalities, and z is then taken as it is.
    private Instant At(Real t, bool isFeasible)
    {
        // The plan has checked that the command reads nothing that it changes at once, so it can be found first.
        IControlInstant control = ControlAt(t, Plant.At(t, NoInput)[Plant.Model.Read]);
        var estimate = MovingEstimate.AtRest(Law.Space.Expand(Law.Z.Values, isFeasible));
        if (loop.ControlLaw.ReadsEstimateRates)
            estimate = estimate with { Rates = EstimateRates(control, estimate) };
        Real[] asked = control.Command(estimate);
        var input = new Actuation(asked, Limits.Apply(asked));

        Expressions plant = Plant.At(t, input.Applied);
        Real[] signals = plant[Plant.Model.Read];
        return new Instant(
            plant,
            signals,
            Plant.Model.Feedthrough.Length > 0 ? ControlAt(t, signals) : control,
            estimate,
            input
        );
    }

    private IControlInstant ControlAt(Real t, Real[] signals)
    {
        Real[] target = binder.Reference(t, signals);
        return controlLaw.At(t, signals, referenceFilter?.Output(referenceFilter.Present, target) ?? target);
    }

    // A law's rate depends on the plant's equation only through its filters and its stack. So a pass with no equation
    // and no input gives the rates that the command reads, and the pass that counts comes after the command.
    private Real[] EstimateRates(IControlInstant control, MovingEstimate estimate)
    {
        Mat? rows = Law.NeedsEquations
            ? Scratch("no_equations", loop.ControlLaw.Equations!.Rows.Length, estimate.Values.Length + 1)
            : null;
        rows?.Cells.Clear();
        Law.Adapt(new Evidence(0, rows, control.ErrorToLearnFrom(new Actuation(NoInput, NoInput), estimate)));
        return Law.Space.Velocity(Law.Z.Rates);
    }

    private Evidence EvidenceAt(Real t, Instant now)
    {
        Mat? rows = null;
        if (Law.NeedsEquations)
        {
            ModelEquations model = loop.ControlLaw.Equations!;
            Expressions terms = binder.At(
                t,
                [
                    .. loop.Signals.Read,
                    .. model.Derivatives,
                    .. loop.Model.InputSymbols,
                    .. loop.Model.ParameterSymbols,
                ],
                [.. now.Signals, .. now.Plant[Plant.Model.Derivatives!], .. now.Input.Applied, .. now.Estimate.Values]
            );
            rows = equations.Rows(terms[model.Rows]);
        }

        return new Evidence(0, rows, now.Control.ErrorToLearnFrom(now.Input, now.Estimate));
    }

    private sealed record Instant(
        Expressions Plant,
        Real[] Signals,
        IControlInstant Control,
        MovingEstimate Estimate,
        Actuation Input
    );
}
