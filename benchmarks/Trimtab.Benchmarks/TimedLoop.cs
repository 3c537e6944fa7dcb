using System.Diagnostics;

namespace Trimtab.Benchmarks;

/// <summary>
/// A closed loop at 1 kHz in which each step of the controller is timed, the clock's own cost included. Given an
/// estimator, which watches the states and the inputs, it times that instead.
/// </summary>
/// <remarks><see cref="StepComparison"/> runs it against two builds, so it may use only their public API.</remarks>
internal sealed class TimedLoop(Controller controller, IPlant plant, Estimator? estimator = null)
{
    private const double H = 0.001;

    private readonly double[] command = new double[plant.Inputs];
    private readonly double[] watched = new double[plant.State.Length + plant.Inputs];
    private long step;

    /// <summary>The bytes that the steps so far have allocated.</summary>
    public long AllocatedBytes { get; private set; }

    /// <summary>The mean nanoseconds of the steps that were last timed.</summary>
    public double MeanStep { get; private set; }

    /// <summary>Steps the loop on, and gives the median nanoseconds of a step.</summary>
    public double MedianStep(int steps)
    {
        var ticks = new double[steps];
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        for (int k = 0; k < steps; k++, step++)
        {
            double[] measured = plant.State;
            long start = Stopwatch.GetTimestamp();
            controller.Step(step * H, measured, command);
            if (estimator is not null)
            {
                measured.CopyTo(watched, 0);
                command.CopyTo(watched, measured.Length);
                start = Stopwatch.GetTimestamp();
                estimator.Update(step * H, watched);
            }
            ticks[k] = Stopwatch.GetTimestamp() - start;
            plant.Advance(H, command);
        }
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        MeanStep = ticks.Average() * 1e9 / Stopwatch.Frequency;
        return Bench.Median(ticks) * 1e9 / Stopwatch.Frequency;
    }
}
