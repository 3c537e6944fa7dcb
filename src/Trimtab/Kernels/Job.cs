using static Trimtab.Kernels.Code;

namespace Trimtab.Kernels;

/// <summary>
/// Work that is spread over many steps, so that none of them is long. It is a fixed list of stages, and each step does
/// the next few. A stage passes its results on in arrays that were declared by <see cref="Keep"/>.
/// </summary>
/// <remarks>
/// Those arrays are not saved. So the stages must read nothing that changes while the job runs, and only the last may
/// change saved state. A restored runner then finds them empty, does the stages again in its first step, and goes on
/// exactly as the saved one would have.
/// </remarks>
/// <param name="state">Owns its arrays.</param>
/// <param name="allowance">The cost that one step may spend, in the units that the stages state theirs in.</param>
internal sealed class Job(StateOwner state, double allowance)
{
    private readonly Var isRunning = state.Variable("is_running");

    // How many stages have been done, and of how many the results are at hand. They differ only after a restore.
    private readonly Var done = state.Variable("stages_done");
    private readonly Var atHand = new(state.Cache("stages_at_hand", 1));

    // Within a step: how many stages have been passed on the way down the list, and what is left to spend.
    private readonly Var passed = ScratchVar("stages_passed");
    private readonly Var left = ScratchVar("allowance");

    public Flag IsRunning => isRunning.IsSet;

    /// <summary>Makes something whose working space lasts from one stage to the next.</summary>
    public T Keep<T>(Func<T> create) => Recorder.Current.KeepingScratch(state.Cache, create);

    /// <summary>Starts from the first stage.</summary>
    public void Begin()
    {
        isRunning.IsSet = true;
        done.Value = 0;
        atHand.Value = 0;
    }

    public void Abandon() => isRunning.IsSet = false;

    /// <summary>Does this step's share.</summary>
    /// <param name="stages">Records the list, by calls of <see cref="Stage"/> and <see cref="Stages"/> alone.</param>
    public void Continue(Action stages)
    {
        using (If(IsRunning))
        {
            passed.Value = 0;
            left.Value = allowance;
            stages();
            done.Value = atHand.Value;
            isRunning.IsSet &= done.Value < passed.Value;
        }
    }

    public void Stage(double cost, Action work) => Stages(1, cost, _ => true, _ => work());

    /// <summary>A loop with a stage for each pass. A pass that is not needed costs nothing.</summary>
    public void Stages(int count, double cost, Func<Subscript, Flag> isNeeded, Action<Subscript> work)
    {
        foreach (Subscript k in Loop(count))
        {
            Real stage = passed.Value;
            passed.Value = stage + 1;
            Flag isRepeat = stage < done.Value;
            SkipRestUnless(stage.Is(atHand.Value) & (isRepeat | (left.Value > 0)));
            atHand.Value = stage + 1;
            SkipRestUnless(isNeeded(k));
            left.Value -= Select(isRepeat, 0, cost);
            work(k);
        }
    }
}
