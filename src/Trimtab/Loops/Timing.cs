using Trimtab.Control;
using Trimtab.Integration;
using Trimtab.Learning;
using Trimtab.Messages;

namespace Trimtab.Loops;

/// <summary>When things happen in a run. Trials with equal timing can share SIMD lanes.</summary>
/// <param name="Duration">Seconds.</param>
/// <param name="Step">RK4's longest step, or null for the adaptive method.</param>
/// <param name="OutputStep">Seconds between output rows.</param>
/// <param name="SampleTime">The controller's, or null in continuous time.</param>
/// <param name="HistoryEvery">In continuous time, seconds between a history stack's candidates.</param>
/// <param name="FirstOpening">In continuous time, when the first integral window opens, if there are windows.</param>
internal sealed record Timing(
    double Duration,
    double? Step,
    double OutputStep,
    double? SampleTime,
    double? HistoryEvery,
    double? FirstOpening
)
{
    // Counts of steps must fit an int.
    private const double MostPieces = 2e9;

    // No step is longer than a delay, and more steps than this would seem to hang.
    private const double MostDelays = 1e8;

    // A duration that is a whole number of output steps, but for rounding, needs no extra row.
    private const double RatioRounding = 1e-9;

    public long Rows => (long)Math.Ceiling((Duration / OutputStep) - RatioRounding) + 1;

    /// <summary>Seconds between samples, or between a stack's candidates. Null if the run has no events.</summary>
    public double? EventPeriod => SampleTime ?? HistoryEvery;

    /// <summary>The timing of settings whose values are in range.</summary>
    public static Timing From(SimulationSettings settings, ControlPlan control, double shortestDelay)
    {
        if (settings.Duration is not { } duration)
            throw new TrimtabException(
                "simulation.duration is missing. Set the seconds to simulate, such as duration = 20.",
                "simulation"
            );

        bool isContinuous = control.SampleTime is null;
        double? step = FixedStep(settings, control.SampleTime);
        HistoryPlan? history = isContinuous ? control.Law.History : null;
        CheckCount(duration, step, "simulation.step");
        CheckCount(duration, settings.OutputStep, "simulation.output_step");
        CheckCount(duration, control.SampleTime, "controller.sample_time");
        CheckCount(duration, history?.Every, "history.every");

        // RK4 has no dense output, so in continuous time rows come no faster than its steps.
        double outputStep = isContinuous && step is { } h ? Math.Max(settings.OutputStep, h) : settings.OutputStep;
        double? firstOpening = history is { IsIntegral: true } ? history.FirstOpening : null;
        CheckDelay(duration, shortestDelay);
        return new Timing(
            duration,
            Within(shortestDelay, step),
            outputStep,
            control.SampleTime,
            history?.Every,
            firstOpening
        );
    }

    /// <summary>The range of the adaptive method's steps.</summary>
    public StepLimits AdaptiveLimits(double tolerance, double shortestDelay)
    {
        // The floor allows a thousand steps a row, a million a run, and ten a sample.
        double shortestScale = Math.Min(OutputStep, Duration / 1000);
        if (SampleTime is { } h)
            shortestScale = Math.Min(shortestScale, 100 * h);

        shortestScale = Math.Min(shortestScale, 100 * shortestDelay);

        // No feature of the reference or the disturbance that lasts an output step can fall between two stages.
        double longest = Math.Min(2 * OutputStep, shortestDelay / StepSizeControl.Stretch);
        return new StepLimits(
            tolerance,
            First: Math.Min(1e-3 * OutputStep, longest),
            Floor: 1e-3 * shortestScale,
            longest
        );
    }

    // No step may be longer than a delay. Halving leaves few different steps, so that trials can still share lanes.
    private static double? Within(double delay, double? step)
    {
        while (step > delay * (1 + RatioRounding))
            step /= 2;
        return step;
    }

    private static double? FixedStep(SimulationSettings settings, double? sampleTime)
    {
        if (settings.Method != IntegrationMethod.Rk4)
            return null;
        if (settings.Step is null && sampleTime is null)
            throw new TrimtabException(
                "simulation.method = \"rk4\" needs simulation.step, such as step = 0.001.",
                "simulation.method"
            );
        return settings.Step ?? sampleTime;
    }

    private static void CheckDelay(double duration, double delay)
    {
        if (duration / delay > MostDelays)
        {
            throw new TrimtabException(
                $"A delay of {Spelling.Number(delay)} s would cut the run into more than "
                    + $"{Spelling.Number(MostDelays)} pieces, since no step is longer than a delay. "
                    + "Set it to 0, raise it, or shorten simulation.duration.",
                "plant.equations"
            );
        }
    }

    private static void CheckCount(double duration, double? period, string key)
    {
        if (period is { } seconds && duration / seconds > MostPieces)
        {
            throw new TrimtabException(
                $"{key} would cut the run into more than {Spelling.Number(MostPieces)} pieces. "
                    + "Raise it, or shorten simulation.duration.",
                key
            );
        }
    }
}
