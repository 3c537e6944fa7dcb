using Trimtab.Backends;

namespace Trimtab.Integration;

/// <summary>
/// The classical Runge-Kutta method. The time to each target is cut into equal steps no longer than a given one.
/// </summary>
internal sealed class FixedStepIntegrator(
    OdeKernel kernel,
    Machine machine,
    double longestStep,
    DelayHistory? delays = null
) : Integrator
{
    // A span that is a whole number of steps, but for rounding, needs no extra one.
    private const double RatioRounding = 1e-6;

    private readonly Routine step = machine.Executable[kernel.Step];

    /// <summary>The number of equal steps that cover a span of time.</summary>
    public static int StepsIn(double seconds, double longestStep) =>
        (int)Math.Max(1, Math.Ceiling((seconds / longestStep) - RatioRounding));

    public override bool Reach(double target, double nextEvent)
    {
        int count = StepsIn(target - Time, longestStep);
        double h = (target - Time) / count;
        machine[kernel.Interval] = h;
        for (int i = 0; i < count; i++)
        {
            double t = Time + (i * h);
            machine[kernel.Time] = t;
            delays?.PrepareFixedStep(t, h);
            machine.Run(step);
            delays?.KeepFixedStep(t, h);
        }
        Time = target;
        return true;
    }
}
