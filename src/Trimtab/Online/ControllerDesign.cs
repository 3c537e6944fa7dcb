using Trimtab.Backends;
using Trimtab.Constraints;
using Trimtab.Control;
using Trimtab.Kernels;
using Trimtab.Models;
using Trimtab.Online;
using Trimtab.Persistence;
using Trimtab.Symbolic;

namespace Trimtab;

/// <summary>Computes Y(x, t) of the plant ẋ = Y·θ + u.</summary>
/// <param name="time">Seconds.</param>
/// <param name="states">x.</param>
/// <param name="regressor">
/// Receives Y row by row, one row a state and one column a parameter. It arrives zeroed.
/// </param>
public delegate void PlantRegressor(double time, ReadOnlySpan<double> states, Span<double> regressor);

/// <summary>
/// A checked and compiled controller. It is immutable and safe to share; each <see cref="Controller"/> made from it has
/// its own state.
/// </summary>
public sealed class ControllerDesign
{
    private readonly ControllerProgram program;
    private readonly Executable executable;
    private readonly PlantRegressor? regressor;

    internal ControllerDesign(
        ControlPlan plan,
        PlantRegressor? regressor = null,
        Func<Kernel, Executable>? backEnd = null
    )
    {
        Plan = plan;
        this.regressor = regressor;
        using var recorder = new Recorder(Target.Managed);
        program = new ControllerProgram(new PlanReader<ControlPlan>(plan));
        backEnd ??= Executable.Scalar;
        executable = backEnd(recorder.Finish(program.Entries));
    }

    /// <summary>The parameters' names, in the order of the estimate.</summary>
    public IReadOnlyList<string> Parameters => Plan.Loop.Model.Parameters;

    /// <summary>
    /// The states, in the order in which their derivatives first appear in the equations. A controller with no model
    /// has none.
    /// </summary>
    public IReadOnlyList<string> States => Plan.Loop.Model.States;

    /// <summary>
    /// What each step is given: the states, then their rates (<c>q'</c>) unless a filter finds those, then any signals
    /// from outside. With no model, the signals as they first appear in the controller's equations.
    /// </summary>
    public IReadOnlyList<string> Measured => Plan.Measured;

    /// <summary>The inputs, in the order of the command.</summary>
    public IReadOnlyList<string> Inputs => Plan.Loop.Model.Inputs;

    /// <summary>
    /// The model's highest order, or 0 with no model. The tracking controller's reference comes with this many
    /// derivatives, 1 or 2.
    /// </summary>
    public int Order => Plan.Loop.Model.Signals.Select(signal => signal.Order).DefaultIfEmpty().Max();

    /// <summary>What was accepted but deserves a look, such as a starting estimate that had to move.</summary>
    public IReadOnlyList<string> Warnings => Plan.Warnings;

    internal ControlPlan Plan { get; }

    /// <summary>Designs a controller from a scenario's equations.</summary>
    /// <exception cref="TrimtabException">
    /// The scenario is wrong, or its plant is not one that this controller can handle.
    /// </exception>
    public static ControllerDesign From(Scenario scenario) => new(ControlPlan.From(scenario, isContinuous: false));

    /// <summary>Designs a controller for ẋ = Y(x, t)·θ + u, where C# code computes Y.</summary>
    /// <param name="scenario">
    /// Everything but the equations. Without <see cref="ModelSettings.Inputs"/>, the input of state x is named
    /// <c>u_x</c>.
    /// </param>
    /// <param name="states">The states' names.</param>
    /// <param name="regressor">Called once a step, and only with finite arguments.</param>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static ControllerDesign FromRegressor(
        Scenario scenario,
        IReadOnlyList<string> states,
        PlantRegressor regressor
    )
    {
        ArgumentNullException.ThrowIfNull(scenario);
        ArgumentNullException.ThrowIfNull(states);
        ArgumentNullException.ThrowIfNull(regressor);
        IReadOnlyList<string> inputs =
            scenario.Model.Inputs.Count > 0 ? scenario.Model.Inputs : [.. states.Select(state => $"u_{state}")];
        if (inputs.Count != states.Count)
            throw new TrimtabException(
                $"There are {inputs.Count} inputs for {states.Count} states. Give one for each, or none.",
                "model.inputs"
            );
        if (!LoopModel.TakesReference(scenario.Controller ?? new()))
            throw new TrimtabException(
                "A regressor that code computes serves only the tracking controller. Write the model as equations.",
                "controller"
            );
        scenario = scenario with { Model = scenario.Model with { Inputs = inputs } };
        var model = Model.FromRegressor(scenario, states.Count, (i, sum) =>
            new Equation(
                $"{states[i]}' = Y[{i}]·θ + {inputs[i]}",
                "model",
                Symbol.Signal(states[i], 1),
                sum + Symbol.Signal(inputs[i])
            )
        );
        var constraints = ConstraintSet.From(scenario);
        Symbol[] entries = Model.RegressorEntries(states.Count, model.Parameters.Count);
        var loop = new LoopModel(scenario, model, constraints, supplied: entries);
        return new(new ControlPlan(scenario, loop, constraints, isContinuous: false), regressor);
    }

    /// <summary>A new controller at the starting estimate.</summary>
    public Controller CreateController()
    {
        var controller = new Controller(program, new Machine(executable), StateIdentity.Of(Plan), regressor);
        controller.Reset();
        return controller;
    }
}
