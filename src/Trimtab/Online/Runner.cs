using Trimtab.Backends;
using Trimtab.Kernels;
using Trimtab.Numerics;
using Trimtab.Online;
using Trimtab.Persistence;
using Trimtab.Signals;

namespace Trimtab;

/// <summary>
/// What a <see cref="Controller"/> and an <see cref="Estimator"/> share. A runner owns its buffers: a step allocates
/// nothing, does bounded work and never throws on data. Use each from one thread at a time.
/// </summary>
public abstract class Runner
{
    private readonly RunnerProgram program;
    private readonly Routine step;
    private readonly Place timePort;
    private readonly Place statusPort;
    private readonly SavedState savedState;

    private protected Runner(RunnerProgram program, Machine machine, StateIdentity identity)
    {
        this.program = program;
        Machine = machine;
        savedState = new SavedState(identity, machine, program.Estimate, program.Law.Z.Values);
        step = machine.Executable[program.Step];
        timePort = machine.PlaceOf(program.Time.Cell);
        statusPort = machine.PlaceOf(program.Status.Cell);
    }

    /// <summary>
    /// The parameters, in the order of the scenario's <see cref="Scenario.Parameters"/>. The view is live: copy it to
    /// keep it.
    /// </summary>
    public ReadOnlySpan<double> Estimate => Machine[program.Estimate];

    /// <summary>
    /// Whether the estimate can be trusted: the data determine every free parameter, well above their noise, and the
    /// estimate agrees with them. The data are the history stack for the concurrent law, and about the last 10 s for
    /// the others. It is worked out when asked, in time cubic in the number of parameters.
    /// </summary>
    public bool IsExcited => Ask(program.CheckExcitation, program.Excited) > 0;

    /// <summary>
    /// The smallest eigenvalue of the information matrix behind <see cref="IsExcited"/>. It is worked out when asked.
    /// </summary>
    public double Excitation => Ask(program.MeasureExcitation, program.Excitation);

    /// <summary>
    /// In how many directions those data determine the estimate, from 0 to the number of free parameters. It is worked
    /// out when asked.
    /// </summary>
    public int ExcitedDirections => (int)Ask(program.CountDirections, program.Excitation);

    /// <summary>Whether learning is paused.</summary>
    public bool IsFrozen => Machine[program.Frozen] > 0;

    /// <summary>Why the last bad sample was refused.</summary>
    internal SampleFault Fault => (SampleFault)Machine[program.Gate.Fault];

    /// <summary>Whether the times are taken to arrive in bursts, and each sample is given the mean step.</summary>
    internal bool FindsBursts => program.Clock.FindsBursts is { } found && Machine[found] > 0;

    private protected Machine Machine { get; }

    /// <summary>Pauses learning. The estimate stays, nothing is stored, and a controller goes on controlling.</summary>
    public void Freeze() => Machine[program.Frozen] = 1;

    /// <summary>Ends a <see cref="Freeze"/>.</summary>
    public void Resume() => Machine[program.Frozen] = 0;

    /// <summary>Returns to the state at creation: the starting estimate, no stored data, not frozen.</summary>
    public void Reset()
    {
        Machine.ClearState();
        Machine.Run(program.Start);
    }

    /// <summary>
    /// Begins a new run and keeps what was learned. The next sample may have any time, and no filter or window reaches
    /// back before it.
    /// </summary>
    public void Restart() => Machine.Run(program.Restart);

    /// <summary>The whole state, as versioned JSON.</summary>
    /// <exception cref="TrimtabException">The runner has diverged.</exception>
    public string SaveState() => savedState.Save();

    /// <summary>
    /// Takes on a saved state, and then continues exactly as the runner that saved it would have. If the clock has
    /// begun anew, call <see cref="Restart"/> next.
    /// </summary>
    /// <exception cref="TrimtabException">
    /// The text is damaged, or comes from another model or law. Nothing has changed.
    /// </exception>
    public void RestoreState(string json) => savedState.Restore(json);

    private protected static void RequireLength(int given, int wanted, string name)
    {
        if (given != wanted)
            throw WrongLength(given, wanted, name);
    }

    private protected static bool AreFinite(ReadOnlySpan<double> values) =>
        double.IsFinite(Dense.LargestMagnitude(values));

    private protected StepStatus RunStep(double time)
    {
        Machine[timePort][0] = time;
        Machine.Run(step);
        return (StepStatus)double.ConvertToIntegerNative<int>(Machine[statusPort][0]);
    }

    // Apart from the check, which is then small enough to be inlined.
    private static ArgumentException WrongLength(int given, int wanted, string name) =>
        new($"Expected {wanted} values but got {given}.", name);

    private double Ask(Procedure question, Var answer)
    {
        Machine.Run(question);
        return Machine[answer];
    }
}
