using Trimtab.Backends;
using Trimtab.Numerics;

namespace Trimtab.Fitting;

/// <summary>Keeps a kernel's cubics at the present time of a simulation, each with its own delay.</summary>
internal sealed class CurveReader
{
    private const int Terms = KernelPorts.Terms;

    // A delayed row this near to the present, as a share of the step, is taken to be at it.
    private const double SameTime = 1e-9;
    private const double Rounding = 1e-15;

    private readonly OutputModel model;
    private readonly Machine machine;
    private readonly KernelPorts ports;
    private readonly Place cubics;
    private readonly Curve[] curves;

    // By curve: its delay, the last row that it has reached, and its past if it is an echo.
    private readonly double[] delays;
    private readonly int[] reached;
    private readonly EchoHistory?[] histories;

    private readonly double[] slopeBefore;

    public CurveReader(OutputModel model, Machine machine)
    {
        this.model = model;
        this.machine = machine;
        ports = model.Kernel.Ports;
        cubics = machine.PlaceOf(ports.Cubics);
        curves = [.. model.Curves];
        delays = new double[curves.Length];
        reached = new int[curves.Length];
        histories = Array.ConvertAll(curves, curve => curve is Echo ? new EchoHistory(ports.Columns) : null);
        Echoes = [.. histories.OfType<EchoHistory>()];
        HasDelays = Array.Exists(curves, curve => !curve.Delay.IsZero);
        slopeBefore = new double[model.States.Length];
    }

    public EchoHistory[] Echoes { get; }

    public bool HasDelays { get; }

    /// <summary>Takes the delays of a new θ. False if one is no number, or looks ahead at what is simulated.</summary>
    public bool TakeDelays(double step)
    {
        for (int i = 0; i < curves.Length; i++)
            delays[i] = DelayEntries(i)[0];
        return delays
            .Select((delay, i) => double.IsFinite(delay) && (curves[i] is Feed || delay >= -step))
            .All(ok => ok);
    }

    public void Begin(Window window)
    {
        Array.Fill(reached, window.First);
        foreach (EchoHistory history in Echoes)
            history.Set(0, []);
    }

    /// <summary>Loads the cubics that start at a row, in a model with no delay.</summary>
    public void LoadRow(SimulationData data, int row)
    {
        Span<double> all = machine[cubics];
        for (int i = 0; i < curves.Length; i++)
            data.Inputs[((Feed)curves[i]).Channel]!.Load(row, 0, all.Slice(i * Terms, Terms));
    }

    /// <summary>Loads the cubics that start at a time, and gives the time until which they all hold.</summary>
    /// <param name="data">The samples.</param>
    /// <param name="window">The window that is being simulated.</param>
    /// <param name="time">The time.</param>
    /// <param name="step">The length of the present row's step.</param>
    /// <param name="hasArrived">Whether the simulation has just come to this time, so that an input may jump.</param>
    public double Load(SimulationData data, Window window, double time, double step, bool hasArrived)
    {
        double margin = (SameTime * step) + (Rounding * Math.Abs(time));
        double until = double.PositiveInfinity;
        int echo = 0;
        Span<double> jumps = stackalloc double[curves.Length];
        for (int i = 0; i < curves.Length; i++)
        {
            double past = time - delays[i];
            int first = histories[i] is null ? window.Stretch.First : window.First;
            int row = Reach(i, data.Rows, past + margin, first, window.Stretch.End);
            if (row + 1 < window.Stretch.End)
                until = Math.Min(until, data.Rows.Time(row + 1) + delays[i]);

            Span<double> cubic = machine[cubics].Slice(i * Terms, Terms);
            double before = cubic[0];
            if (histories[i] is { } history)
            {
                Span<double> own = machine[ports.EchoCubics].Slice(echo * Terms * ports.Stride, Terms * ports.Stride);
                history.Load(data.Rows, first, row, past, cubic, own);
                echo++;
            }
            else
            {
                LoadFeed((Feed)curves[i], data, row, first, past, cubic);
            }
            jumps[i] = hasArrived && IsTimedByTheta(i) ? cubic[0] - before : 0;
        }
        if (jumps.ContainsAnyExcept(0))
            PassJumps(jumps);
        return until;
    }

    // Before its first sample an input has that one's value. After its last, its cubic is constant anyway.
    private static void LoadFeed(Feed feed, SimulationData data, int row, int first, double past, Span<double> cubic)
    {
        InputSpline input = data.Inputs[feed.Channel]!;
        if (row >= first)
        {
            input.Load(row, past - data.Rows.Time(row), cubic);
            return;
        }
        cubic.Clear();
        cubic[0] = input.Value(first);
    }

    private Span<double> DelayEntries(int curve) =>
        machine[ports.Delays].Slice(curve * (1 + model.Parameters), 1 + model.Parameters);

    private bool IsTimedByTheta(int curve) =>
        curves[curve] is Feed { Delay.IsConstant: false } feed && model.Channels.IsHeld[feed.Channel];

    // The last row at or before a time, or one before the first.
    private int Reach(int curve, Excerpt rows, double time, int first, int end)
    {
        int row = reached[curve];
        while (row >= first && rows.Time(row) > time)
            row--;
        while (row + 1 < end && rows.Time(row + 1) <= time)
            row++;
        reached[curve] = row;
        return row;
    }

    // A held input that jumps later by δτ leaves x behind by (f⁺ − f⁻)·δτ. The jumps are taken one at a time.
    private void PassJumps(ReadOnlySpan<double> jumps)
    {
        int n = model.States.Length;
        for (int i = 0; i < curves.Length; i++)
            machine[cubics][i * Terms] -= jumps[i];
        for (int i = 0; i < curves.Length; i++)
        {
            if (jumps[i] == 0)
                continue;
            machine.Run(model.Kernel.FindSlope);
            machine[ports.Slope].CopyTo(slopeBefore);
            machine[cubics][i * Terms] += jumps[i];
            machine.Run(model.Kernel.FindSlope);
            for (int state = 0; state < n; state++)
            {
                Span<double> byTheta = machine[ports.Motion].Slice(n + (state * ports.Stride) + n, model.Parameters);
                Dense.AddScaled(slopeBefore[state] - machine[ports.Slope][state], DelayEntries(i)[1..], byTheta);
            }
        }
    }
}
