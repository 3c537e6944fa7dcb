using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Trimtab.Backends;
using Trimtab.Loops;
using Trimtab.Numerics;

namespace Trimtab.Sweeps;

/// <summary>
/// One shard of a sweep on several threads. Each thread prepares trials, sorts them into batches that can share lanes,
/// and runs a batch when it is full.
/// </summary>
internal sealed class SweepRun(
    TrialFactory factory,
    SweepOptions options,
    LaneShape? lanes,
    CancellationToken cancellation
)
{
    // Recording a deeply nested expression needs more stack than a new thread has by default.
    private const int StackBytes = 16 << 20;

    // Guards the waiting batches, the trials and the counts.
    private readonly Lock gate = new();
    private readonly Dictionary<BatchKey, List<TrialSetup>> waiting = [];
    private readonly SweepTrial?[] trials = new SweepTrial?[options.TrialsIn(factory.Count)];
    private int finished;

    // Guarded by itself.
    private readonly List<TrialEngine> engines = [];

    // How many of the shard's trials the threads have taken to prepare.
    private int claimed;
    private ExceptionDispatchInfo? fault;

    /// <summary>The errors over time, by point of the grid. Empty if more points run than can each have them.</summary>
    public ConcurrentDictionary<int, ErrorBands> Bands { get; } = [];

    /// <summary>How many kernels were recorded.</summary>
    public int Kernels => engines.Count;

    /// <summary>How many trials' drawn true parameters had to move to keep an inequality.</summary>
    public int MovedTruths { get; private set; }

    /// <summary>How many trials' true parameters break a constraint.</summary>
    public int FalseConstraints { get; private set; }

    /// <summary>How many trials reached their end with feedback too high for their sample time.</summary>
    public int Unstable { get; private set; }

    /// <summary>How many trials reached their end without tracking.</summary>
    public int Lost { get; private set; }

    /// <summary>The trials that finished, in order.</summary>
    public SweepTrial[] Run(int threads)
    {
        Thread[] others =
        [
            .. Enumerable.Range(1, threads - 1).Select(_ => new Thread(Work, StackBytes) { IsBackground = true }),
        ];
        Array.ForEach(others, thread => thread.Start());
        Work();
        Array.ForEach(others, thread => thread.Join());
        fault?.Throw();
        return [.. trials.OfType<SweepTrial>()];
    }

    private void Work()
    {
        try
        {
            while (fault is null && NextBatch() is { } batch)
                RunBatch(batch);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // What has finished is kept.
        }
        catch (Exception error)
        {
            fault = ExceptionDispatchInfo.Capture(error);
        }
    }

    private void RunBatch(Batch batch)
    {
        double duration = factory.Prototype.Timing.Duration;
        Finished[] results = batch.Engine.Run([.. batch.Trials.Select(setup => setup.Plan!)], duration, cancellation);
        bool keepsBands = options.Point is not null || factory.Points <= Sweep.MostPointsWithBands;
        foreach ((int k, Finished result) in results.Index())
        {
            if (keepsBands)
            {
                int point = factory.PointOf(batch.Trials[k].Number);
                ErrorBands bands = Bands.GetOrAdd(point, _ => new ErrorBands(duration));
                bands.Add(result.Samples, result.Outcome.FailedAt is not null);
            }

            Keep(batch.Trials[k], result.Outcome);
        }
    }

    // A full batch while there are trials to prepare, and then the partly filled ones.
    private Batch? NextBatch()
    {
        while (PrepareNext() is { } setup)
        {
            if (setup.Plan is null)
                Keep(setup, NotRun());
            else if (AddToBatch(setup, setup.Plan) is { } full)
                return full;
        }

        lock (gate)
            return waiting.Count == 0 ? null : TakeBatch(waiting.Keys.First());
    }

    private TrialSetup? PrepareNext()
    {
        int Claim() => Interlocked.Increment(ref claimed) - 1;
        for (int index = Claim(); index < trials.Length; index = Claim())
        {
            cancellation.ThrowIfCancellationRequested();
            int number = options.Shard + (index * options.Shards);
            if (options.Point is null || options.Point == factory.PointOf(number))
                return factory.Prepare(number);
        }

        return null;
    }

    // Gives the batch if the trial fills it.
    private Batch? AddToBatch(TrialSetup setup, SimulationPlan plan)
    {
        var key = new BatchKey(EngineFor(plan), plan.Timing);
        int batchSize = lanes?.Lanes ?? 1;
        lock (gate)
        {
            waiting.TryAdd(key, []);
            waiting[key].Add(setup);
            return waiting[key].Count == batchSize ? TakeBatch(key) : null;
        }
    }

    private Batch TakeBatch(BatchKey key)
    {
        var batch = new Batch(key.Engine, waiting[key]);
        waiting.Remove(key);
        return batch;
    }

    private TrialEngine EngineFor(SimulationPlan plan)
    {
        lock (engines)
        {
            // Neighbouring trials are alike, so the newest kernel is tried first.
            if (engines.FindLast(engine => engine.Fits(plan)) is { } known)
                return known;
            engines.Add(CreateEngine(plan));
            return engines[^1];
        }
    }

    private TrialEngine CreateEngine(SimulationPlan plan)
    {
        if (RuntimeFeature.IsDynamicCodeSupported && lanes is not null)
            return new LaneEngine(plan, factory.SpaceVaries, lanes);
        return new ScalarEngine(plan, factory.SpaceVaries);
    }

    private void Keep(TrialSetup setup, Outcome outcome)
    {
        var trial = new SweepTrial(setup.Number, setup.Values, outcome, setup.Problem?.Message);
        bool reachedEnd = trial.Status == TrialStatus.Ok;
        bool isUnstable =
            reachedEnd
            && setup.Plan!.Control.SampleTime is not null
            && setup.Plan.JudgeFeedback() is { IsUnstable: true };
        lock (gate)
        {
            trials[setup.Number / options.Shards] = trial;
            MovedTruths += setup.TruthWasMoved ? 1 : 0;
            FalseConstraints += setup.Plan is { Broken.Length: > 0 } ? 1 : 0;
            Unstable += isUnstable ? 1 : 0;
            Lost += reachedEnd && outcome.IsLost ? 1 : 0;
            finished++;
            options.Progress?.Report((double)finished / trials.Length);
        }
    }

    private Outcome NotRun()
    {
        const double Nothing = double.NaN;
        double[] estimate = Dense.Vector(factory.Prototype.Plant.Truth.Length, _ => Nothing);
        return new Outcome(estimate, Nothing, Nothing, Nothing, Nothing, Nothing, ExcitedAt: null, FailedAt: null);
    }

    // Trials can share lanes if they share a kernel and a timing.
    private sealed record BatchKey(TrialEngine Engine, Timing Timing);

    private sealed record Batch(TrialEngine Engine, List<TrialSetup> Trials);
}
