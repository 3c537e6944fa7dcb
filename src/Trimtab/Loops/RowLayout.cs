using Trimtab.Control;

namespace Trimtab.Loops;

/// <summary>Where each quantity starts in an output row.</summary>
/// <param name="Signals">The number of the plant's signals, and of the controller's own states.</param>
/// <param name="References">The number of references.</param>
/// <param name="Inputs">The number of inputs.</param>
/// <param name="Parameters">The number of parameters.</param>
/// <param name="Samples">The number of values in a sample, or 0 in continuous time.</param>
internal sealed record RowLayout(int Signals, int References, int Inputs, int Parameters, int Samples)
{
    public const int Time = 0;
    public const int TrackingError = 1;
    public const int ParameterError = 2;
    public const int Violation = 3;
    public const int Lyapunov = 4;

    /// <inheritdoc cref="ErrorEnergy.LargestWeight"/>
    public const int LargestWeight = 5;
    public const int Excitation = 6;
    public const int State = 7;

    public int Reference => State + Signals;

    public int Input => Reference + References;

    public int Estimate => Input + Inputs;

    public int Truth => Estimate + Parameters;

    public int Sample => Truth + Parameters;

    public int Length => Sample + Samples;

    public static RowLayout Of(SimulationPlan plan)
    {
        ControlPlan control = plan.Control;
        int samples = plan.Timing.SampleTime is null ? 0 : control.Measured.Count;
        int signals = plan.Plant.Shown.Length + control.Loop.Signals.States.Length;
        return new(
            signals,
            plan.Plant.Tracked.Length,
            control.Loop.Model.Inputs.Count,
            plan.Plant.Truth.Length,
            samples
        );
    }
}
