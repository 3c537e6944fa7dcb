using Trimtab.Kernels;
using Trimtab.Signals;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// Tells when a command has left all reason, with no setting and in any units. The scale of the command is what calm
/// running has needed, or what the last sound estimate asks for. The scale of the error is that of the reference.
/// </summary>
internal sealed class CommandSanity
{
    // A command or an error is unreasonable at this many times its scale, if the other bears that out. At the square of
    // it, nothing else is asked.
    private const double Unreasonable = 1e4;

    // The learning is to blame if the command is this many times what the sound estimate gives.
    private const double BlamedFactor = 3;

    // As shares of its scale: the error of a loop that tracks, and of one that may be no more than slow.
    private const double SmallError = 0.1;
    private const double OrdinaryError = 2;

    // A reference below this is 0, and gives no scale. The unit of each signal is then the only one there is.
    private const double ZeroReference = 1e-9;

    // A motion that starts with some step may go on for about this many.
    private const double OnsetSteps = 100;

    // The error may overshoot a true jump by this factor.
    private const double JumpOvershoot = 10;

    // After a fall, learning waits for a number of samples that doubles each time.
    private const double ShortestPause = 100;
    private const double LongestPause = 1e5;
    private const double PauseRateAtLargeError = 0.1;

    private readonly bool hasOwnReference;
    private readonly Var commandScale;
    private readonly Var errorScale;
    private readonly Var referencePeak;

    // The error that the last true jump of a state, or the last fall, left.
    private readonly Var jumpError;

    // The peaks of this epoch, and of the last.
    private readonly Var commandPeak;
    private readonly Var errorPeak;
    private readonly Var lastErrorPeak;

    private readonly Var pause;
    private readonly Var pauseLeft;

    /// <param name="hasOwnReference">
    /// Whether the control law makes the reference itself. That starts on the plant and creeps away from 0, so its size
    /// is no scale for what the plant may do.
    /// </param>
    public CommandSanity(bool hasOwnReference)
    {
        this.hasOwnReference = hasOwnReference;
        var state = new StateOwner("sanity");
        commandScale = state.Variable("command_scale");
        errorScale = state.Variable("error_scale");
        referencePeak = state.Variable("reference_peak");
        jumpError = state.Variable("jump_error");
        commandPeak = state.Variable("command_peak");
        errorPeak = state.Variable("error_peak");
        lastErrorPeak = state.Variable("last_error_peak");
        pause = state.Variable("pause");
        pauseLeft = state.Variable("pause_left");
    }

    /// <summary>Whether learning is still waiting after a fall.</summary>
    public Flag IsPaused => pauseLeft.IsSet;

    /// <summary>Whether the error is still far above its scale, after a true jump or a fall.</summary>
    public Flag IsRecovering => jumpError.IsSet;

    private Real Floor => hasOwnReference ? 1 : Select(referencePeak.Value > ZeroReference, 0, 1);

    /// <summary>Takes in a sample's sizes.</summary>
    /// <param name="reference">The size of the reference.</param>
    /// <param name="error">The size of the tracking error.</param>
    /// <param name="signals">The monitor that has taken the sample in.</param>
    /// <param name="verdict">Its verdict.</param>
    public void Observe(Real reference, Real error, SignalMonitor signals, Verdict verdict)
    {
        errorScale.Value = Max(errorScale.Value, reference);
        referencePeak.Value = Max(referencePeak.Value, reference);
        errorPeak.Value = Max(errorPeak.Value, error);
        using (IfRare(verdict.IsFirst | verdict.IsTrueJump | signals.Onset.IsSet | IsPaused))
        {
            Real onset = Select(IsPaused, 0, OnsetSteps * signals.Onset.Value);
            errorScale.Value = Max(errorScale.Value, Select(verdict.IsFirst, error, onset));
            jumpError.Value = Max(jumpError.Value, Select(verdict.IsTrueJump, error, 0));
            Real waited = Select(error <= OrdinaryError * errorScale.Value, 1, PauseRateAtLargeError);
            pauseLeft.Value = Max(pauseLeft.Value - waited, 0);
        }
    }

    /// <param name="command">The size of the command, before any limit.</param>
    /// <param name="error">The size of the tracking error.</param>
    /// <param name="soundCommand">
    /// Records the size of the command that the sound estimate gives. It runs before any failure.
    /// </param>
    public Flag IsReasonable(Real command, Real error, Func<Real> soundCommand)
    {
        commandPeak.Value = Max(commandPeak.Value, command);
        Var isReasonable = Let(1);
        using (IfRare(!((command <= commandScale.Value) & (error <= errorScale.Value))))
        {
            Real sound = soundCommand();
            Real errorLimit = Unreasonable * (Floor + errorScale.Value) + JumpOvershoot * jumpError.Value;
            isReasonable.IsSet = (command <= Precision.Overflow) & (error <= Unreasonable * errorLimit);
            SkipRestUnless(isReasonable.IsSet & (command > commandScale.Value));

            commandScale.Value = Select(
                error <= OrdinaryError * errorScale.Value,
                Max(commandScale.Value, sound),
                commandScale.Value
            );

            Real limit = Unreasonable * (Floor + commandScale.Value);
            Flag isHuge =
                ((command > limit) & (error > SmallError * errorScale.Value)) | (command > Unreasonable * limit);
            Flag isRunaway = (command > BlamedFactor * sound) | (error > errorLimit);
            isReasonable.IsSet = !(isHuge & isRunaway);
        }
        return isReasonable.IsSet;
    }

    /// <summary>Ends an epoch, and gives whether the state that it leaves is sound.</summary>
    public Flag EndEpoch()
    {
        Flag isErrorSmall = errorPeak.Value <= SmallError * (Floor + errorScale.Value);
        Flag isCalm = !IsPaused & !IsRecovering & (isErrorSmall | (errorPeak.Value <= lastErrorPeak.Value));
        Flag isSound = isCalm & isErrorSmall & (commandPeak.Value <= 2 * commandScale.Value);

        commandScale.Value = Select(isCalm, Max(commandScale.Value, commandPeak.Value), commandScale.Value);
        jumpError.Value = Select(errorPeak.Value <= OrdinaryError * (Floor + errorScale.Value), 0, jumpError.Value);
        pause.Value = Select(isSound, Max(0.5 * pause.Value, 1), pause.Value);
        lastErrorPeak.Value = errorPeak.Value;
        ClearPeaks();
        return isSound;
    }

    /// <summary>Notes that the runner has fallen back to its sound state.</summary>
    public void NoteFall()
    {
        jumpError.Value = Select(IsPaused, jumpError.Value, Max(jumpError.Value, errorPeak.Value));
        pause.Value = Select(IsPaused, pause.Value, Clamp(2 * pause.Value, ShortestPause, LongestPause));
        pauseLeft.Value = pause.Value;
        lastErrorPeak.Value = 0;
        ClearPeaks();
    }

    private void ClearPeaks()
    {
        commandPeak.Value = 0;
        errorPeak.Value = 0;
    }
}
