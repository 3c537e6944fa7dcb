using Trimtab.Control;
using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Online;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Loops;

/// <summary>The live controller around a plant that moves between samples under the held command.</summary>
internal sealed class SampledLoop : ClosedLoop
{
    // The plant's values of the signals in a sample.
    private readonly Expr[] sample;

    public SampledLoop(PlanReader<SimulationPlan> plan, bool spaceVaries, bool onLanes)
    {
        PlanReader<ControlPlan> control = plan.Part(simulation => simulation.Control);
        Controller = new ControllerProgram(control, spaceVaries, takesOptions: !onLanes);
        Plant = new SimulatedPlant(plan, Controller.Binder, firstCommand: Controller.Command.Read);
        Noise = Port("noise", Controller.Measured.Length);
        Symbol[] read = control.Structure(controller => controller.Loop).Signals.Read;
        sample = Array.ConvertAll(control.Structure(controller => controller.Sample), signal =>
            Plant.Model.Read[read.IndexOf(signal)]
        );
    }

    public ControllerProgram Controller { get; }

    /// <summary>What <see cref="Measure"/> adds to the next sample.</summary>
    public Vec Noise { get; }

    public override SimulatedPlant Plant { get; }

    public override Law Law => Controller.Law;

    public override InputLimits Limits => Controller.Limits;

    public override Var Time => Controller.Time;

    public override void Start()
    {
        Plant.Start();
        Controller.Start.Call();
        Delays?.TakeFirstValues.Call();
    }

    public override Real[] LastSample() => Controller.Measured.Read();

    public override void Derivative(Real t) => Plant.Derivative(PlantAt(t));

    /// <summary>Puts a sample in the controller's port. The plant is still under the last command.</summary>
    public void Measure(Real t) => Controller.Measured.Set(Add(PlantAt(t)[sample], Noise.Read()));

    /// <summary>
    /// Whether the loop goes on after a step. It rides out a sample that is wild or out of its sensor's range, as it
    /// would on hardware.
    /// </summary>
    public Flag GoesOn()
    {
        Real status = Controller.Status.Value;
        Flag isOnlySkipped =
            status.Is((int)StepStatus.BadSample) & InRange(Controller.Measured.Read(), Precision.LargestSample);
        return status.Is((int)StepStatus.Ok) | isOnlySkipped;
    }

    public override Flag Event(Real t, Real elapsed)
    {
        Measure(t);
        Controller.Step.Call();
        return GoesOn();
    }

    public override Snapshot Observe(Real t, Real elapsed)
    {
        Real[] signals = PlantAt(t)[Plant.Model.Read];
        Real[] reference = Controller.Binder.Reference(t, signals);
        Real lag = Controller.Clock.Since(t);
        if (Controller.ReferenceFilter is { } filter)
            reference = filter.Output(filter.After(lag), reference);
        IControlInstant control = Controller.ControlLaw.At(t, signals, reference);
        Real[] command = Controller.Command.Read();
        MovingEstimate estimate = Controller.PublishedEstimate;
        return new Snapshot(control, control.Reference(command, estimate, lag), command, estimate);
    }

    private Expressions PlantAt(Real t) => Plant.At(t, Controller.Command.Read());
}
