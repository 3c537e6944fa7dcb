namespace Trimtab.Fitting;

/// <summary>A least-squares problem: the weighted errors of a simulation of some windows.</summary>
/// <param name="Shooter">What simulates.</param>
/// <param name="Data">The samples.</param>
/// <param name="Length">The rows of a window.</param>
/// <param name="Report">Is told the work done, now and then. It may stop the fit by throwing.</param>
internal sealed record ShootingProblem(Shooter Shooter, SimulationData Data, int Length, Action<long> Report)
{
    /// <summary>The error of one step, as a share of a state's range, while a search is far from its end.</summary>
    public const double LoosestTolerance = 1e-4;

    private const int Batch = 64;

    // A simulation is given up if it takes more steps a row than this, on average, or this multiple of the last one's.
    private const long MostStepsPerRow = 2000;
    private const long MostExtraWork = 10;
    private const long WorkAlwaysAllowed = 200_000;

    // Memory is judged over the last part of a window, since one reading of an oscillation may pass through 0.
    private const double LastPart = 0.2;

    public Window[] Windows { get; } = Window.Cut(Data, Length);

    public OutputModel Model => Shooter.Model;

    public double[] Weights { get; init; } = Shooter.Model.Weights ?? [.. Shooter.Model.Outputs.Select(_ => 1.0)];

    public double Tolerance { get; init; } = LoosestTolerance;

    /// <summary>The number of errors, less that of the unknowns.</summary>
    public double Freedom => Math.Max(1, ((double)Data.Count * Weights.Length) - Model.Parameters - UnknownStarts);

    public int UnknownStarts => Windows.Sum(window => Model.States.Count(state => !window.Knows(state, Model)));

    public bool IsWhole => Windows.Length == Data.Stretches.Count;

    /// <summary>The same with other samples or other windows.</summary>
    public ShootingProblem On(SimulationData data, int length) =>
        new(Shooter, data, length, Report) { Weights = Weights, Tolerance = Tolerance };

    /// <summary>Simulates every window.</summary>
    /// <param name="point">The unknowns.</param>
    /// <param name="near">A simulation at a point near by, which gives the states' scales and bounds the work.</param>
    /// <param name="keepsSteps">Whether to keep that one's counts of steps.</param>
    /// <param name="limit">A cost at which to give up.</param>
    /// <param name="onRow">Is called at each row, with its window's place, once the shooter has observed it.</param>
    public Linearisation Evaluate(
        Point point,
        Linearisation? near = null,
        bool keepsSteps = false,
        double limit = double.PositiveInfinity,
        Action<int, int>? onRow = null
    )
    {
        double[] scales = near?.Ranges ?? new double[Model.States.Length];
        var schedule = new StepSchedule(Data.Rows.Count, Tolerance, scales, keepsSteps ? near!.Schedule.Counts : null);
        var result = new Linearisation(this, point, schedule) { Breakdown = Shooter.Prepare(Data, point.Theta) };
        long before = Shooter.Work;
        long allowed = MostStepsPerRow * Data.Count;
        if (double.IsFinite(limit))
            allowed = Math.Min(allowed, MostExtraWork * near!.Work);

        var sweep = new Sweep(result, limit, before + allowed + WorkAlwaysAllowed, onRow);
        for (int w = 0; w < Windows.Length && result.IsSound; w++)
            result.Breakdown = sweep.Run(w);
        result.Work = Shooter.Work - before;
        return result;
    }

    /// <summary>One pass through the windows, which gathers their rows in batches.</summary>
    private sealed class Sweep(Linearisation result, double limit, long mostWork, Action<int, int>? onRow)
    {
        private readonly ShootingProblem problem = result.Problem;
        private readonly Shooter shooter = result.Problem.Shooter;
        private readonly double[] weights = result.Problem.Weights;
        private readonly int longest = result.Problem.Windows.Max(window => window.End - window.First);
        private readonly double[] lows = [.. result.Ranges.Select(_ => double.PositiveInfinity)];
        private readonly double[] highs = [.. result.Ranges.Select(_ => double.NegativeInfinity)];

        // The rows that wait, column by column.
        private readonly int stride = Batch * result.Problem.Weights.Length;
        private readonly double[] batch = new double[
            (result.Problem.Shooter.Columns + 1) * Batch * result.Errors.Length
        ];
        private int waiting;
        private double cost;

        public Breakdown Run(int place)
        {
            Window window = problem.Windows[place];
            var factor = new TriangularFactor(shooter.Columns + 1);
            result.Factors.Add(factor);
            shooter.Begin(window, result.Point.Starts[place]);
            for (int row = window.First; row < window.End; row++)
            {
                result.Row = row;
                shooter.Observe(row);
                Gather();
                onRow?.Invoke(place, row);
                FollowStates(window, row);

                bool isLast = row == window.End - 1;
                Breakdown breakdown = waiting == stride || isLast ? Flush(factor, window) : Breakdown.None;
                if (breakdown == Breakdown.None && !isLast)
                    breakdown = double.IsFinite(cost) ? shooter.Advance(row, result.Schedule) : Breakdown.NotFinite;
                if (breakdown != Breakdown.None)
                    return breakdown;
            }
            for (int i = 0; i < lows.Length; i++)
                result.Ranges[i] = highs[i] - lows[i];
            return factor.IsFinite ? Breakdown.None : Breakdown.NotFinite;
        }

        private void Gather()
        {
            ReadOnlySpan<double> measured = shooter.Measured;
            for (int k = 0; k < weights.Length; k++)
            {
                ReadOnlySpan<double> observed = shooter.Observed(k);
                double weight = weights[k];
                double error = measured[k] - observed[^1];
                result.Errors[k].Add(measured[k], error);
                cost += weight * weight * error * error;

                int at = waiting;
                for (int column = 0; column < observed.Length - 1; column++, at += stride)
                    batch[at] = weight * observed[column];
                batch[at] = weight * error;
                waiting++;
            }
        }

        private void FollowStates(Window window, int row)
        {
            ReadOnlySpan<double> state = shooter.State;
            for (int i = 0; i < state.Length; i++)
            {
                lows[i] = state[i] < lows[i] ? state[i] : lows[i];
                highs[i] = state[i] > highs[i] ? state[i] : highs[i];
            }

            double trace = Math.Abs(shooter.Trace);
            if (trace > result.Growth * state.Length)
                result.Growth = trace / state.Length;
            int rows = window.End - window.First;
            if (trace > result.Memory && rows == longest && window.End - row <= 1 + (LastPart * rows))
                result.Memory = trace;
        }

        private Breakdown Flush(TriangularFactor factor, Window window)
        {
            OutputModel model = problem.Model;
            for (int i = 0; i < model.States.Length && model.Settings.Start.Count > 0; i++)
            {
                if (window.Knows(model.States[i], model))
                    batch.AsSpan(i * stride, stride).Clear();
            }
            factor.Absorb(batch, stride, waiting);
            waiting = 0;
            problem.Report(shooter.Work);
            if (!double.IsFinite(cost))
                return Breakdown.NotFinite;
            if (cost > limit)
                return Breakdown.Abandoned;
            return shooter.Work > mostWork ? Breakdown.TooStiff : Breakdown.None;
        }
    }
}
