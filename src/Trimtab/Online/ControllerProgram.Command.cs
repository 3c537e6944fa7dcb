using Trimtab.Control;
using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Online;

// The last part of the step: the command, and the fall back to a sound state if it is out of all reason.
internal sealed partial class ControllerProgram
{
    // Using the new estimate tolerates a much higher gain than using the old one.
    private void GiveCommand(IControlInstant control, MovingEstimate estimate, Real error, Flag fellShort)
    {
        Real[] unlimited = control.Command(estimate);
        Vec soundCommand = Scratch("sound_command", unlimited.Length);
        Real SizeOfSoundCommand()
        {
            soundCommand.Set(control.Command(MovingEstimate.AtRest(Law.Space.Expand(Sound.Z))));
            return SumOfMagnitudes(soundCommand.Read());
        }

        // An estimate or a state that has left all reason counts as a command that has overflowed.
        Real size = Select(
            InRange([.. Law.Z.Values.Read(), .. control.States], Precision.LargestEstimate),
            SumOfMagnitudes(unlimited),
            2 * Precision.Overflow
        );
        Flag isReasonable = sanity.IsReasonable(size, error, SizeOfSoundCommand);
        IfRare(!isReasonable, () => FallBack(control, soundCommand.Read()));
        hasDiverged.IsSet = !isReasonable;
        Gate.Require(isReasonable, StepStatus.Diverged);

        Estimate.Set(estimate.Values);
        SetCommand(unlimited, fellShort);
        using (IfRare(Sound.EndsEpoch()))
        {
            If(sanity.EndEpoch(), Sound.Keep);
            If(sanity.IsRecovering, monitor.Usual.ForgetRanges);
        }
    }

    private void SetCommand(Real[] unlimited, Flag fellShort)
    {
        Real[] command = Limits.Apply(unlimited);
        asked.Set(unlimited);
        Command.Set(command);
        Saturated.IsSet = fellShort | Limits.HaveCut(unlimited, command);
    }

    private void FallBack(IControlInstant control, Real[] soundCommand)
    {
        Sound.FallBack();
        PublishEstimate();
        sanity.NoteFall();
        monitor.Forget();
        estimateRates.Clear();
        control.StartStates(beginsRun: true);

        // The last command is repeated once, as after any failed step. It cannot be held for longer.
        If(hasDiverged.IsSet & InRange(soundCommand, Precision.Overflow), () =>
            SetCommand(soundCommand, fellShort: false)
        );
    }
}
