using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Integration;

/// <summary>How a system's steps are recorded.</summary>
internal enum StepKind
{
    /// <summary>Attempts with an error estimate, for <see cref="AutomaticIntegrator"/>.</summary>
    Adaptive,

    /// <summary>Whole RK4 steps, for <see cref="FixedStepIntegrator"/>.</summary>
    Fixed,

    /// <summary>
    /// RK4 with each stage spelled out, for SIMD lanes. A stage's time then stays visible, so that the terms that
    /// depend on it alone can be shared between trials.
    /// </summary>
    FixedInlined,
}

/// <summary>The procedures with which an <see cref="Integrator"/> steps a recorded system.</summary>
internal sealed class OdeKernel
{
    private readonly IDynamicSystem system;
    private readonly bool inlinesStages;
    private readonly Var stageTime = ScratchVar("stage_time");
    private readonly Procedure derivative;

    /// <param name="system">The equation. All of its states must have been declared.</param>
    /// <param name="time">The argument that holds the time at which a step starts.</param>
    /// <param name="kind">The method.</param>
    public OdeKernel(IDynamicSystem system, Var time, StepKind kind)
    {
        this.system = system;
        Time = time;
        inlinesStages = kind == StepKind.FixedInlined;
        derivative = new Procedure("derivative", () => system.Derivative(stageTime.Value));
        if (kind != StepKind.Adaptive)
        {
            Step = new Procedure("integrate", RecordRk4Step);
            return;
        }

        var stages = new RungeKuttaStep(Tableau.DormandPrince, Derivative, StorageKind.Port);
        Stages = stages;
        Begin = new Procedure("begin_step", () => stages.Begin(Time.Value));
        Step = new Procedure("integrate", () => RecordAttempt(stages));
        if (system.NeedsProjection)
            Project = new Procedure("project_state", system.Project);
    }

    public Var Time { get; }

    /// <summary>The argument that holds the step to take.</summary>
    public Var Interval { get; } = TimeVar("h");

    /// <summary>The error estimate that an adaptive attempt leaves.</summary>
    public Var Error { get; } = PortVar("step_error");

    /// <summary>A whole RK4 step, or an attempt at an adaptive one.</summary>
    public Procedure Step { get; }

    /// <summary>The adaptive method's stages.</summary>
    public RungeKuttaStep? Stages { get; }

    /// <summary>
    /// For the adaptive method: takes the present y as the origin of the attempts, and finds its rate.
    /// </summary>
    public Procedure? Begin { get; }

    /// <summary>For the adaptive method, if the system needs it after an accepted step.</summary>
    public Procedure? Project { get; }

    /// <summary>The procedures that the kernel must have as entries.</summary>
    public IEnumerable<Procedure?> Entries => [Begin, Step, Project, system.Delays?.TakeFirstValues];

    private void Derivative(int stage, Real t)
    {
        system.Delays?.BeginStage(stage);
        if (inlinesStages)
        {
            system.Derivative(t);
        }
        else
        {
            stageTime.Value = t;
            derivative.Call();
        }

        system.Delays?.EndStage(stage);
    }

    private void RecordAttempt(RungeKuttaStep stages)
    {
        Real t = Time.Value;
        Real h = Interval.Value;
        stages.Take(t, h);
        Error.Value = stages.Error(h);
    }

    private void RecordRk4Step()
    {
        Real t = Time.Value;
        Real h = Interval.Value;
        var stages = new RungeKuttaStep(Tableau.Rk4, Derivative, StorageKind.Scratch);
        stages.Begin(t);
        stages.Take(t, h);
        if (system.NeedsProjection)
            system.Project();
    }
}
