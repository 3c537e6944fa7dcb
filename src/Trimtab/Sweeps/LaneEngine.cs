using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Trimtab.Backends;
using Trimtab.Integration;
using Trimtab.Kernels;
using Trimtab.Loops;

namespace Trimtab.Sweeps;

/// <summary>Runs a batch of fixed-step trials in lockstep, one a SIMD lane.</summary>
[RequiresDynamicCode("Makes IL at run time.")]
internal sealed class LaneEngine : TrialEngine
{
    // Trials of one timing are consecutive, so few sequences are in use at once, and each can take 128 MB.
    private const int MostKeptSequences = 4;

    private readonly Lazy<TimeTerms> timeTerms;

    // The two give the same bits for ordinary angles. The second takes over once any other has been met.
    private readonly Lazy<Executable> forOrdinaryAngles;
    private readonly Lazy<Executable> forAnyAngle;
    private readonly OrderedDictionary<Timing, CallSequence> sequences = [];

    public LaneEngine(SimulationPlan example, bool spaceVaries, LaneShape shape)
        : base(example, spaceVaries, onLanes: true)
    {
        timeTerms = new(() => new TimeTerms(Kernel.Kernel));
        forOrdinaryAngles = new(() =>
            LaneCompiler.Compile(Kernel.Kernel, timeTerms.Value, shape, mendsLargeAngles: false)
        );
        forAnyAngle = new(() => LaneCompiler.Compile(Kernel.Kernel, timeTerms.Value, shape));
    }

    public override Finished[] Run(
        IReadOnlyList<SimulationPlan> plans,
        double bandsDuration,
        CancellationToken cancellation
    )
    {
        if (!forAnyAngle.IsValueCreated)
        {
            var machine = new Machine(forOrdinaryAngles.Value);
            Finished[] results = RunOn(machine, plans, bandsDuration, cancellation);
            if (!LaneCompiler.HasMetLargeAngle(machine))
                return results;
        }

        return RunOn(new Machine(forAnyAngle.Value), plans, bandsDuration, cancellation);
    }

    private Finished[] RunOn(
        Machine machine,
        IReadOnlyList<SimulationPlan> plans,
        double bandsDuration,
        CancellationToken cancellation
    )
    {
        // Spare lanes repeat the last trial, so that they take no branch of their own.
        SimulationPlan PlanIn(int lane) => plans[Math.Min(lane, plans.Count - 1)];
        for (int lane = 0; lane < machine.Lanes; lane++)
            Load(PlanIn(lane), machine, lane);
        ErrorSamples[] samples = [.. plans.Select(_ => new ErrorSamples(bandsDuration))];
        NoiseSource[] noise = plans.Any(plan => plan.IsNoisy) ? [.. plans.Select(plan => new NoiseSource(plan))] : [];
        var batch = new Batch(machine, samples, noise);

        CallSequence sequence = SequenceFor(plans[0].Timing);
        Routine[] routines = Array.ConvertAll(sequence.Entries, entry => machine.Executable[entry]);
        machine.Run(Kernel.Start);
        DelayHistory? delays = Kernel.StartDelays(machine, PlanIn);
        foreach (CallChunk chunk in sequence.Chunks)
        {
            bool isAnyRunning = machine[Kernel.Observer.Failed.Cell].Contains(0);
            if (!isAnyRunning)
                break;
            cancellation.ThrowIfCancellationRequested();
            RunChunk(chunk, routines, sequence.Widths, batch, delays);
        }
        machine.Run(Kernel.MeasureExcitation);
        return [.. samples.Select((errors, lane) => new Finished(Kernel.Observer.Read(machine, lane), errors))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunChunk(CallChunk chunk, Routine[] routines, int[] widths, Batch batch, DelayHistory? delays)
    {
        int at = 0;
        foreach (CallKind call in chunk.Calls)
        {
            if (call == CallKind.Event && batch.Noise.Length > 0)
                DrawNoise(batch);
            if (delays is null)
                batch.Machine.Run(routines[(int)call], ref chunk.Numbers[at + CallChunk.FirstTerm]);
            else
                RunWithDelays(call, chunk.Numbers.AsSpan(at), routines[(int)call], batch.Machine, delays);
            if (call == CallKind.Observe && batch.Running.IsDue(chunk.Numbers[at]))
                TakeSamples(batch, chunk.Numbers[at]);
            at += widths[(int)call];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawNoise(Batch batch)
    {
        Vec port = ((SampledLoop)Kernel.Loop).Noise;
        Span<double> noise = batch.Machine[port];
        for (int lane = 0; lane < batch.Noise.Length; lane++)
        {
            for (int channel = 0; channel < port.Length; channel++)
                noise[(channel * batch.Machine.Lanes) + lane] = batch.Noise[lane].Next(channel);
        }
    }

    private static void RunWithDelays(
        CallKind call,
        Span<double> numbers,
        Routine routine,
        Machine machine,
        DelayHistory delays
    )
    {
        double t = numbers[0];
        double h = numbers[1];
        if (call == CallKind.Step)
            delays.PrepareFixedStep(t, h);
        else
            delays.PrepareInstant(t);
        machine.Run(routine, ref numbers[CallChunk.FirstTerm]);
        if (call == CallKind.Step)
            delays.KeepFixedStep(t, h);

        // The first value of a delayed command is the one that the first sample gives.
        if (call == CallKind.Event && t == 0)
            delays.TakeFirstValues();
    }

    private void TakeSamples(Batch batch, double t)
    {
        Span<double> row = batch.Machine[Kernel.Observer.Row];
        Span<double> failed = batch.Machine[Kernel.Observer.Failed.Cell];
        int lanes = batch.Machine.Lanes;
        for (int lane = 0; lane < batch.Samples.Length; lane++)
        {
            if (failed[lane] > 0)
                continue;
            double trackingError = row[(RowLayout.TrackingError * lanes) + lane];
            double parameterError = row[(RowLayout.ParameterError * lanes) + lane];
            batch.Samples[lane].Take(t, trackingError, parameterError);
            batch.Running = batch.Samples[lane];
        }
    }

    private CallSequence SequenceFor(Timing timing)
    {
        lock (sequences)
        {
            if (sequences.TryGetValue(timing, out CallSequence? known))
                return known;
            if (sequences.Count == MostKeptSequences)
                sequences.RemoveAt(0);
            sequences[timing] = new CallSequence(Kernel, timeTerms.Value, timing);
            return sequences[timing];
        }
    }

    private sealed record Batch(Machine Machine, ErrorSamples[] Samples, NoiseSource[] Noise)
    {
        /// <summary>The samples of a trial that is still running, which tell when the next is due.</summary>
        public ErrorSamples Running { get; set; } = Samples[0];
    }
}
