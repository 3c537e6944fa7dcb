using Trimtab.Backends;

namespace Trimtab.Fitting;

/// <summary>Why a simulation stopped short.</summary>
internal enum Breakdown
{
    None,
    NotFinite,
    TooStiff,
    LooksAhead,

    /// <summary>Its error had already passed what could be accepted.</summary>
    Abandoned,
}

/// <summary>Simulates windows with their sensitivities, row by row. Not for sharing between threads.</summary>
internal sealed class Shooter
{
    // What has decayed below this is set to 0 every so many rows, since subnormal numbers are slow.
    private const double Tiny = 1e-100;
    private const int RowsBetweenFlushes = 16;

    private readonly Machine machine;
    private readonly CurveReader curves;
    private readonly Routine prepare;
    private readonly Routine observe;
    private readonly Routine step;
    private readonly KernelPorts ports;
    private readonly (Place Motion, Place Sample, Place Clock, Place Errors, Place Measured, Place Observed) places;
    private readonly int states;
    private readonly double[] saved;

    private SimulationData data = null!;
    private Window window = null!;
    private double[] start = [];

    public Shooter(OutputModel model)
    {
        SensitivityKernel kernel = model.Kernel;
        Model = model;
        ports = kernel.Ports;
        machine = new Machine(kernel.Executable);
        curves = new CurveReader(model, machine);
        prepare = kernel.Executable[kernel.Prepare];
        observe = kernel.Executable[kernel.Observe];
        step = kernel.Executable[kernel.Step];
        places = (
            machine.PlaceOf(ports.Motion),
            machine.PlaceOf(ports.Sample),
            machine.PlaceOf(ports.Clock),
            machine.PlaceOf(ports.Errors),
            machine.PlaceOf(ports.Measured),
            machine.PlaceOf(ports.Observed)
        );
        states = model.States.Length;
        Columns = ports.Columns;
        saved = new double[ports.Motion.Length];
    }

    public OutputModel Model { get; }

    public int Columns { get; }

    /// <summary>The rows and the steps so far, as a measure of work that does not depend on the machine.</summary>
    public long Work { get; private set; }

    public ReadOnlySpan<double> State => machine[places.Motion][..states];

    public ReadOnlySpan<double> Measured => machine[places.Measured];

    public ReadOnlySpan<double> Arguments => machine[ports.Arguments];

    /// <summary>
    /// The trace of ∂x/∂x₀. It falls to 0 if the plant forgets its start, and grows if it is unstable.
    /// </summary>
    public double Trace
    {
        get
        {
            double sum = 0;
            for (int i = 0; i < states; i++)
                sum += machine[places.Motion][states + (i * (ports.Stride + 1))];
            return sum;
        }
    }

    /// <summary>An output's sensitivities, and then its value.</summary>
    public ReadOnlySpan<double> Observed(int output) =>
        machine[places.Observed].Slice(output * (Columns + 1), Columns + 1);

    public Breakdown Prepare(SimulationData samples, double[] theta)
    {
        data = samples;
        theta.CopyTo(machine[ports.Theta]);
        machine.Run(prepare);
        return curves.TakeDelays(StepAfter(data.Stretches[0].First, data.Stretches[0]))
            ? Breakdown.None
            : Breakdown.LooksAhead;
    }

    public void Begin(Window rows, double[] state)
    {
        window = rows;
        start = state;
        Span<double> motion = machine[places.Motion];
        motion.Clear();
        state.CopyTo(motion);
        for (int i = 0; i < states; i++)
            motion[states + (i * (ports.Stride + 1))] = 1;
        curves.Begin(rows);
    }

    /// <summary>Works out the outputs at the row that the simulation has come to.</summary>
    public void Observe(int row)
    {
        Work++;
        data.Rows.Signals(row).CopyTo(machine[places.Sample]);
        LoadRow(row, hasArrived: row > window.First);
        machine.Run(observe);

        // An echo with a short delay reads this very row, which is known only now.
        for (int round = 0; round < curves.Echoes.Length; round++)
        {
            foreach ((int k, EchoHistory history) in curves.Echoes.Index())
                history.Set(row - window.First, Observed(Model.Outputs.Length + k));
            LoadRow(row, hasArrived: false);
            machine.Run(observe);
        }
    }

    /// <summary>Simulates from the row that was observed to the next.</summary>
    public Breakdown Advance(int row, StepSchedule schedule)
    {
        if (states == 0)
            return Breakdown.None;
        Span<double> motion = machine[places.Motion];
        if (row % RowsBetweenFlushes == 0)
        {
            foreach (ref double value in motion)
                value = Math.Abs(value) < Tiny ? 0 : value;
        }

        motion.CopyTo(saved);
        double length = data.Rows.Time(row + 1) - data.Rows.Time(row);
        int count = schedule.FirstTry(row, length);
        while (true)
        {
            Span<double> errors = machine[places.Errors];
            errors.Clear();
            if (curves.HasDelays)
                StepThroughPieces(row, length, count);
            else
                TakeSteps(length, count);

            double needed = schedule.Needed(count, errors, motion[..states], start);
            if (needed <= count)
            {
                schedule.Accept(row, count, needed, length);
                return Breakdown.None;
            }
            if (count >= StepSchedule.MostSteps)
                return double.IsFinite(Numerics.Dense.Norm(State)) || errors[KernelPorts.Stiffness] > 1
                    ? Breakdown.TooStiff
                    : Breakdown.NotFinite;
            count = Math.Min(StepSchedule.MostSteps, StepSchedule.Retry(needed));
            saved.CopyTo(motion);
        }
    }

    private double StepAfter(int row, Stretch stretch) =>
        row + 1 < stretch.End ? data.Rows.Time(row + 1) - data.Rows.Time(row) : 0;

    private void LoadRow(int row, bool hasArrived)
    {
        double time = data.Rows.Time(row);
        machine[places.Clock][0] = time;
        if (curves.HasDelays)
            curves.Load(data, window, time, StepAfter(row, window.Stretch), hasArrived);
        else
            curves.LoadRow(data, row);
    }

    // No step crosses a row of a delayed input, where it may jump or turn a corner.
    private void StepThroughPieces(int row, double length, int count)
    {
        double time = data.Rows.Time(row);
        double end = data.Rows.Time(row + 1);
        double sliver = (1e-9 * length) + (1e-15 * Math.Abs(end));
        for (bool isFirst = true; time < end; isFirst = false)
        {
            machine[places.Clock][0] = time;
            double until = Math.Max(curves.Load(data, window, time, length, hasArrived: !isFirst), time + sliver);
            until = until > end - sliver ? end : until;
            TakeSteps(until - time, (int)Math.Ceiling(count * (until - time) / length));
            time = until;
        }
    }

    private void TakeSteps(double length, int count)
    {
        Span<double> clock = machine[places.Clock];
        clock[1] = 0;
        clock[2] = length / count;
        for (int k = 0; k < count; k++)
            machine.Run(step);
        Work += count;
    }
}
