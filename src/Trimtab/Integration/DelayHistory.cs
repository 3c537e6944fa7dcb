using Trimtab.Backends;
using Trimtab.Numerics;

namespace Trimtab.Integration;

/// <summary>
/// The host's half of a system's delays: one <see cref="DelayLine"/> for each signal in each lane. No step may be
/// longer than the shortest delay, so that all that it reads lies in the past.
/// </summary>
internal sealed class DelayHistory
{
    private readonly DelayedSignals signals;
    private readonly Machine machine;

    // In the order of the machine's cells: signal by signal, with the lanes side by side.
    private readonly DelayLine[] lines;

    // When a jump that an event made will come out of a line.
    private readonly PriorityQueue<DelayLine, double> arrivals = new();

    /// <param name="signals">The kernel's half.</param>
    /// <param name="machine">Runs that kernel.</param>
    /// <param name="secondsInLane">Gives each signal's delay in a lane.</param>
    public DelayHistory(DelayedSignals signals, Machine machine, Func<int, double[]> secondsInLane)
    {
        this.signals = signals;
        this.machine = machine;
        lines = new DelayLine[signals.Values.Length * machine.Lanes];
        for (int k = 0; k < lines.Length; k++)
            lines[k] = new DelayLine(secondsInLane(k % machine.Lanes)[k / machine.Lanes]);
    }

    /// <summary>At t = 0, finds what the signals were before the start.</summary>
    public void TakeFirstValues()
    {
        machine.Run(signals.TakeFirstValues);
        Span<double> values = machine[signals.Values];
        for (int k = 0; k < lines.Length; k++)
            lines[k].FirstValue = values[k];
    }

    /// <summary>Gives the kernel the signals for an event or an output row.</summary>
    public void PrepareInstant(double t)
    {
        Span<double> values = machine[signals.Values];
        for (int k = 0; k < lines.Length; k++)
            values[k] = lines[k].ValueFrom(t);
    }

    /// <summary>Gives the kernel the signals for a step of RK4.</summary>
    public void PrepareFixedStep(double t, double h)
    {
        Span<double> values = machine[signals.ValuesAtStages.Cells];
        int n = lines.Length;
        for (int k = 0; k < n; k++)
        {
            // RK4 integrates by Simpson's rule. This middle value makes that exact, even if a jump arrives in the step.
            double first = lines[k].ValueFrom(t);
            double last = lines[k].ValueUntil(t + h);
            double mean = lines[k].Mean(t, h);
            double middle = ((6 * mean) - first - last) / 4;

            // One that overshot could leave the domain of a function, so the mean stands for all three.
            bool overshoots = (middle - first) * (middle - last) > 0;
            values[k] = overshoots ? mean : first;
            values[n + k] = overshoots ? mean : middle;
            values[(2 * n) + k] = values[n + k];
            values[(3 * n) + k] = overshoots ? mean : last;
        }
    }

    /// <summary>Keeps the parabola through the sources at the start, the middle and the end of an RK4 step.</summary>
    public void KeepFixedStep(double t, double h)
    {
        Span<double> sources = machine[signals.SourcesAtStages.Cells];
        int n = lines.Length;
        for (int k = 0; k < n; k++)
        {
            double toMiddle = (0.5 * (sources[n + k] + sources[(2 * n) + k])) - sources[k];
            double toEnd = sources[(3 * n) + k] - sources[k];
            lines[k].Append(new SignalPiece(t, h, sources[k], (4 * toMiddle) - toEnd, (2 * toEnd) - (4 * toMiddle), 0));
        }
    }

    /// <summary>Notes an event, at which a source may jump.</summary>
    public void NoteEvent(double t)
    {
        foreach (DelayLine line in lines)
            arrivals.Enqueue(line, t + line.Seconds);
    }

    /// <summary>
    /// How far an adaptive step from t may go: to the next event, or to where an earlier one arrives.
    /// </summary>
    public double NextBreak(double t, double nextEvent)
    {
        while (arrivals.TryPeek(out DelayLine? line, out double arrival))
        {
            double resolution = 0.5 * line.Resolution(arrival);
            if (arrival > t + resolution)
                return arrival < nextEvent - resolution ? arrival : nextEvent;
            arrivals.Dequeue();
        }

        return nextEvent;
    }

    /// <summary>Gives the kernel the signals for an attempt of the adaptive method.</summary>
    public void PrepareAdaptiveStep(double t, double h)
    {
        Span<double> values = machine[signals.ValuesAtStages.Cells];
        foreach ((int stage, double node) in Tableau.DormandPrince.Nodes.Index())
        {
            for (int k = 0; k < lines.Length; k++)
                values[(stage * lines.Length) + k] =
                    node < 1 ? lines[k].ValueFrom(t + (node * h)) : lines[k].ValueUntil(t + h);
        }
    }

    /// <summary>
    /// Keeps the slope of the dense output of each source's integral, which is the source to fourth order.
    /// </summary>
    public void KeepAdaptiveStep(double t, double h)
    {
        Span<double> sources = machine[signals.SourcesAtStages.Cells];
        Tableau method = Tableau.DormandPrince;
        Span<double> changes = stackalloc double[method.Nodes.Length];
        for (int k = 0; k < lines.Length; k++)
        {
            for (int stage = 0; stage < changes.Length; stage++)
                changes[stage] = sources[(stage * lines.Length) + k] - sources[k];

            // The slope is Δ + A(1 − 2θ) + B(2θ − 3θ²) + Q(2θ − 6θ² + 4θ³), in the terms of
            // DormandPrinceIntegrator.Interpolate. Measured from its first value, A = −Δ.
            double delta = Dense.Dot(changes, method.Rows[^1]);
            double b = (2 * delta) - changes[^1];
            double q = Dense.Dot(changes, method.Dense);
            lines[k].Append(new SignalPiece(t, h, sources[k], 2 * (delta + b + q), -3 * (b + (2 * q)), 4 * q));
        }
    }
}
