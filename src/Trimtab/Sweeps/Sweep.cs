using Trimtab.Advice;
using Trimtab.Backends;
using Trimtab.Laws;
using Trimtab.Sweeps;

namespace Trimtab;

/// <summary>
/// A checked set of trials: grids and random draws over a scenario's settings. A trial's result depends on the seed and
/// its number only.
/// It is immutable, and may be run many times.
/// </summary>
public sealed class Sweep
{
    /// <summary>Each point's errors over time take 5 MB, and a chart can tell no more apart.</summary>
    internal const int MostPointsWithBands = 8;

    private const int MostThreads = 1024;

    // About what a trial's result takes, without its estimates and settings.
    private const int BytesOfTrial = 250;

    // Past this many parameters, SIMD code takes longer to compile and outgrows the cache. A law that fits the
    // plant's equation, or projects by iteration, works on whole matrices and gets there sooner.
    private const int LargestOnLanes = 200;
    private const int LargestWithMatricesOnLanes = 40;

    private readonly TrialFactory factory;

    private Sweep(Scenario scenario) => factory = new TrialFactory(scenario);

    /// <summary>The number of trials: <see cref="SweepSettings.Trials"/> at each point of the grid.</summary>
    public int Count => factory.Count;

    /// <summary>The varied keys, in the order of <see cref="SweepTrial.Values"/>.</summary>
    public IReadOnlyList<string> Keys => [.. Axes.Select(axis => axis.Key)];

    internal IReadOnlyList<SweepAxis> Axes => factory.Axes;

    internal IReadOnlyList<string> Parameters => factory.Prototype.Control.Loop.Model.Parameters;

    /// <summary>Prepares the sweep in a scenario's <see cref="Scenario.Sweep"/>.</summary>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static Sweep From(Scenario scenario) => new(scenario ?? throw new ArgumentNullException(nameof(scenario)));

    /// <summary>One trial as a scenario of its own, noise included, for a <see cref="Simulator"/> to replay.</summary>
    /// <exception cref="TrimtabException">There is no such trial, or its draws are invalid.</exception>
    public Scenario Trial(int number)
    {
        if (number < 0 || number >= Count)
            throw new TrimtabException(
                $"There is no trial {number}. This sweep's trials are numbered from 0 to {Count - 1}."
            );
        TrialSetup setup = factory.Prepare(number);
        if (setup.Problem is { } problem)
            throw new TrimtabException($"Trial {number} drew invalid settings: {problem.Message}", "sweep.vary");
        return setup.Scenario;
    }

    /// <summary>Runs the trials. On cancellation it returns those that have finished.</summary>
    /// <exception cref="TrimtabException">The options are out of range.</exception>
    public SweepResult Run(SweepOptions? options = null, CancellationToken cancellation = default) =>
        Run(options ?? new(), LaneShape.Best, cancellation);

    /// <inheritdoc cref="TrialFactory.PointOf"/>
    internal int PointOf(int number) => factory.PointOf(number);

    /// <summary>
    /// Whether the trials have a value of a measure. With no reference or no truth, some errors do not exist.
    /// </summary>
    internal bool Has(Measure measure) =>
        measure.Name switch
        {
            "tracking_error" or "tracking_rms" => factory.Prototype.HasReference,
            "parameter_error" => factory.Prototype.HasTruth,
            _ => true,
        };

    internal SweepResult Run(SweepOptions options, LaneShape? lanes, CancellationToken cancellation)
    {
        int threads = options.Threads ?? Math.Min(Environment.ProcessorCount, MostThreads);
        if (threads is < 1 or > MostThreads)
            throw new TrimtabException($"The number of threads is {threads}. Give one from 1 to {MostThreads}.");
        RefuseIfTooLarge(options.TrialsIn(Count));
        string? obstacle = ObstacleToLanes(lanes);
        LaneShape? usedLanes = obstacle is null ? lanes : null;
        if (Parameters.Count > LargestWithMatricesOnLanes)
            usedLanes = usedLanes?.ForLargeModel();
        var run = new SweepRun(factory, options, usedLanes, cancellation);
        SweepTrial[] trials = run.Run(threads);

        string onThreads = threads == 1 ? "1 thread" : $"{threads} threads";
        return new SweepResult(trials, options.TrialsIn(Count), run.Bands)
        {
            RanOnLanes = usedLanes is not null,
            Path = usedLanes is null
                ? $"one trial at a time on {onThreads}, because {obstacle}"
                : $"{usedLanes.Lanes} SIMD lanes ({usedLanes.Name}) on {onThreads}",
            Kernels = run.Kernels,
            Warnings = [.. SimulationWarnings.Of(factory.Prototype), .. SweepRemarks.Of(factory, run, trials)],
        };
    }

    // Memory would otherwise run out late, with the finished trials lost.
    private void RefuseIfTooLarge(int trials)
    {
        const int BytesInMegabyte = 1 << 20;
        long needed = trials * (BytesOfTrial + ((long)sizeof(double) * (Parameters.Count + Axes.Count)));
        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            throw new TrimtabException(
                $"The results of {trials} trials need {needed / BytesInMegabyte} MB of memory, and the process may "
                    + $"use {available / BytesInMegabyte} MB. Lower sweep.trials, or run the sweep in more shards."
            );
        }
    }

    // This depends on the scenario alone, never on the shard: the two paths round differently.
    private string? ObstacleToLanes(LaneShape? lanes)
    {
        if (lanes is null)
            return "this platform has no SIMD with fused multiply-add, or cannot make code at run time";
        if (factory.Prototype.Timing.Step is null)
        {
            return "the adaptive method gives each trial its own steps "
                + "(simulation.method = \"rk4\" runs on SIMD lanes, many times faster)";
        }
        if (Axes.FirstOrDefault(axis => !axis.IsGrid && SetsTiming(axis.Path)) is { } drawn)
            return $"drawing {drawn.Key} gives each trial its own steps (a grid over it runs on SIMD lanes)";
        LawPlan law = factory.Prototype.Control.Law;
        bool usesMatrices = law.Definition.NeedsEquations || law.Space.Constraints.Inequalities.Count > 1;
        int largest = usesMatrices ? LargestWithMatricesOnLanes : LargestOnLanes;
        return Parameters.Count > largest ? $"the model has more than {largest} parameters" : null;
    }

    private bool SetsTiming(string path) =>
        path switch
        {
            "simulation.duration" or "simulation.step" or "simulation.output_step" or "controller.sample_time" => true,
            "history.every" or "history.window" => factory.Prototype.Timing.SampleTime is null,
            _ => false,
        };
}
