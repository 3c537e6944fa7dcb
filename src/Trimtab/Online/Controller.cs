using Trimtab.Backends;
using Trimtab.Kernels;
using Trimtab.Online;
using Trimtab.Persistence;

namespace Trimtab;

/// <summary>A sampled adaptive controller. Make one with <see cref="ControllerDesign.CreateController"/>.</summary>
public sealed class Controller : Runner
{
    private readonly ControllerProgram program;
    private readonly PlantRegressor? regressor;
    private readonly Place measuredPort;
    private readonly Place commandPort;
    private readonly Place hasReference;
    private readonly Place hasApplied;

    internal Controller(
        ControllerProgram program,
        Machine machine,
        StateIdentity identity,
        PlantRegressor? regressor = null
    )
        : base(program, machine, identity)
    {
        this.program = program;
        this.regressor = regressor;
        measuredPort = machine.PlaceOf(program.Measured);
        commandPort = machine.PlaceOf(program.Command);
        hasReference = machine.PlaceOf(program.HasReference.Cell);
        hasApplied = machine.PlaceOf(program.HasApplied.Cell);
    }

    /// <summary>
    /// Whether the last command was cut by a limit, or the last applied input fell short of what was asked by a tenth
    /// or more.
    /// </summary>
    public bool IsSaturated => Machine[program.Saturated] > 0;

    /// <summary>
    /// Takes one sample and gives the command to hold until the next, tracking the scenario's reference.
    /// </summary>
    /// <param name="time">Seconds, on any clock that advances. Steps may be uneven.</param>
    /// <param name="measured">The values of <see cref="ControllerDesign.Measured"/>.</param>
    /// <param name="command">Receives the inputs. They are never NaN.</param>
    /// <exception cref="ArgumentException">A span has the wrong length.</exception>
    public StepStatus Step(double time, ReadOnlySpan<double> measured, Span<double> command) =>
        Step(time, measured, [], [], command);

    /// <summary>Takes one sample and gives the command to hold until the next.</summary>
    /// <param name="time">Seconds, on any clock that advances. Steps may be uneven.</param>
    /// <param name="measured">The values of <see cref="ControllerDesign.Measured"/>.</param>
    /// <param name="reference">
    /// Every state's reference, then each derivative up to the plant's order. Empty: the scenario's. Only the tracking
    /// controller takes one.
    /// </param>
    /// <param name="applied">What the actuators really did since the last step. Empty: the last command.</param>
    /// <param name="command">Receives the inputs. They are never NaN.</param>
    /// <exception cref="ArgumentException">A span has the wrong length.</exception>
    public StepStatus Step(
        double time,
        ReadOnlySpan<double> measured,
        ReadOnlySpan<double> reference,
        ReadOnlySpan<double> applied,
        Span<double> command
    )
    {
        RequireLength(measured.Length, measuredPort.Length, nameof(measured));
        RequireLength(command.Length, commandPort.Length, nameof(command));
        measured.CopyTo(Machine[measuredPort]);
        SetOptional(reference, program.Reference, hasReference, nameof(reference));
        SetOptional(applied, program.Applied, hasApplied, nameof(applied));
        if (regressor is not null)
        {
            Machine[program.Supplied].Clear();
            if (double.IsFinite(time) && AreFinite(measured))
                regressor(time, measured, Machine[program.Supplied]);
        }
        StepStatus status = RunStep(time);
        Machine[commandPort].CopyTo(command);
        return status;
    }

    private void SetOptional(ReadOnlySpan<double> values, Vec port, Place isGiven, string name)
    {
        Machine[isGiven][0] = values.IsEmpty ? 0 : 1;
        if (values.IsEmpty)
            return;
        RequireLength(values.Length, port.Length, name);
        values.CopyTo(Machine[port]);
    }
}
