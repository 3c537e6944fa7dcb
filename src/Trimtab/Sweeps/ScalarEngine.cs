using Trimtab.Backends;
using Trimtab.Loops;

namespace Trimtab.Sweeps;

/// <summary>Runs one trial at a time, exactly as <see cref="Simulator"/> does.</summary>
internal sealed class ScalarEngine : TrialEngine
{
    private readonly Lazy<Executable> executable;

    public ScalarEngine(SimulationPlan example, bool spaceVaries)
        : base(example, spaceVaries, onLanes: false) => executable = new(() => Executable.Scalar(Kernel.Kernel));

    public override Finished[] Run(
        IReadOnlyList<SimulationPlan> plans,
        double bandsDuration,
        CancellationToken cancellation
    ) => [.. plans.Select(plan => RunOne(plan, bandsDuration, cancellation))];

    private Finished RunOne(SimulationPlan plan, double bandsDuration, CancellationToken cancellation)
    {
        var machine = new Machine(executable.Value);
        Load(plan, machine, lane: 0);
        var samples = new ErrorSamples(bandsDuration);
        Outcome outcome = new ScalarRun(Kernel, machine, plan).Run(
            samples.Take,
            excitationStride: long.MaxValue,
            cancellation
        );
        return new Finished(outcome, samples);
    }
}
