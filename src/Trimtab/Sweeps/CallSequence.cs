using Trimtab.Backends;
using Trimtab.Integration;
using Trimtab.Kernels;
using Trimtab.Loops;

namespace Trimtab.Sweeps;

/// <summary>The procedures of a fixed-step run.</summary>
internal enum CallKind : byte
{
    Step,
    Event,
    Observe,
}

/// <summary>
/// Part of a <see cref="CallSequence"/>. For each call, Numbers holds its time, its interval, and then its row of time
/// terms.
/// </summary>
internal sealed record CallChunk(CallKind[] Calls, double[] Numbers)
{
    public const int FirstTerm = 2;
}

/// <summary>
/// Every call of a fixed-step run in order, each with the terms that depend on time alone. It is computed once and used
/// for every batch of lanes. A run too long to keep is computed afresh for each batch, a chunk at a time.
/// </summary>
internal sealed class CallSequence
{
    // Between chunks a batch looks for cancellation, and stops if all its trials have failed.
    private const int ChunkLength = 8192;

    // 128 MB of doubles.
    private const double MostKeptNumbers = 16e6;

    private readonly LoopKernel kernel;
    private readonly TimeTerms timeTerms;
    private readonly Timing timing;
    private readonly double longestStep;

    // Null for a run too long to keep.
    private readonly Lazy<CallChunk[]>? kept;

    public CallSequence(LoopKernel kernel, TimeTerms timeTerms, Timing timing)
    {
        this.kernel = kernel;
        this.timeTerms = timeTerms;
        this.timing = timing;
        longestStep = timing.Step!.Value;

        // A run with no events never uses the second entry.
        Entries = [kernel.Ode.Step, kernel.Event ?? kernel.Observe, kernel.Observe];
        Widths = Array.ConvertAll(Entries, entry => CallChunk.FirstTerm + timeTerms.Columns(entry).Count);
        if (EstimateCalls() * Widths.Max() <= MostKeptNumbers)
            kept = new(() => [.. Compute()]);
    }

    /// <summary>The procedure for each <see cref="CallKind"/>.</summary>
    public Procedure[] Entries { get; }

    /// <summary>The count of numbers for each <see cref="CallKind"/>.</summary>
    public int[] Widths { get; }

    public IEnumerable<CallChunk> Chunks => kept is null ? Compute() : kept.Value;

    private double EstimateCalls()
    {
        double calls = (timing.Duration / longestStep) + timing.Rows;
        if (timing.SampleTime is { } h)
            return calls + (timing.Duration / h);

        // An integral window has two events: its opening and its closing.
        return timing.HistoryEvery is { } every ? calls + (2 * timing.Duration / every) : calls;
    }

    private IEnumerable<CallChunk> Compute()
    {
        var chunk = new ChunkBuilder(this);
        var stop = new Schedule(timing);
        double now = 0;
        while (stop.MoveNext())
        {
            int steps = stop.Time > 0 ? FixedStepIntegrator.StepsIn(stop.Time - now, longestStep) : 0;
            double h = (stop.Time - now) / steps;
            for (int i = 0; i < steps; i++)
            {
                if (chunk.IsFull)
                    yield return chunk.Take();
                chunk.Add(CallKind.Step, now + (i * h), h);
            }
            if (stop.IsEvent)
                chunk.Add(CallKind.Event, stop.Time, stop.SinceEvent);
            if (stop.IsOutput)
                chunk.Add(CallKind.Observe, stop.Time, stop.SinceOutput);
            now = stop.Time;
        }
        yield return chunk.Take();
    }

    private sealed class ChunkBuilder(CallSequence sequence)
    {
        // A stop's event and row may follow the step that fills a chunk.
        private const int Capacity = ChunkLength + 2;

        private readonly Machine machine = sequence.timeTerms.CreateMachine();
        private readonly CallKind[] calls = new CallKind[Capacity];
        private readonly double[] numbers = new double[(Capacity * sequence.Widths.Max()) + 1];
        private int callCount;
        private int numberCount;

        public bool IsFull => callCount >= ChunkLength;

        public void Add(CallKind call, double t, double interval)
        {
            TimeTerms terms = sequence.timeTerms;
            terms.SetArgument(machine, sequence.kernel.Time, t);
            terms.SetArgument(machine, sequence.kernel.Interval, interval);
            calls[callCount] = call;
            numbers[numberCount] = t;
            numbers[numberCount + 1] = interval;
            terms
                .Compute(machine, sequence.Entries[(int)call])
                .CopyTo(numbers.AsSpan(numberCount + CallChunk.FirstTerm));
            callCount++;
            numberCount += sequence.Widths[(int)call];
        }

        public CallChunk Take()
        {
            // One spare number, so that a last call with no terms still has a place to point to.
            var chunk = new CallChunk(calls[..callCount], numbers[..(numberCount + 1)]);
            callCount = 0;
            numberCount = 0;
            return chunk;
        }
    }
}
