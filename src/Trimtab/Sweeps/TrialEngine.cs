using Trimtab.Backends;
using Trimtab.Kernels;
using Trimtab.Loops;

namespace Trimtab.Sweeps;

/// <summary>A finished trial: its measures, and its errors over time.</summary>
internal sealed record Finished(Outcome Outcome, ErrorSamples Samples);

/// <summary>
/// One kernel, which runs every trial that it <see cref="Fits"/>. It is recorded at once and compiled at its first run.
/// Safe for several threads.
/// </summary>
internal abstract class TrialEngine
{
    private readonly PlanReads reads = new();

    protected TrialEngine(SimulationPlan example, bool spaceVaries, bool onLanes) =>
        Kernel = new LoopKernel(example, new LoopPurpose(reads, spaceVaries, onLanes));

    protected LoopKernel Kernel { get; }

    /// <inheritdoc cref="PlanReads.Fits"/>
    public bool Fits(SimulationPlan plan) => reads.Fits(plan);

    /// <summary>Runs trials of equal timing, no more than there are lanes.</summary>
    public abstract Finished[] Run(
        IReadOnlyList<SimulationPlan> plans,
        double bandsDuration,
        CancellationToken cancellation
    );

    protected void Load(SimulationPlan plan, Machine machine, int lane) =>
        reads.Load(plan, (storage, values) => machine.Write(storage, lane, values));
}
