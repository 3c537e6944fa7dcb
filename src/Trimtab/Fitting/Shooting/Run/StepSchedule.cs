namespace Trimtab.Fitting;

/// <summary>
/// How many equal steps a simulation takes from each row to the next. A row takes more until its error is small. Near
/// an optimum the counts are kept from one θ to the next, so that the cost is a smooth function of θ.
/// </summary>
internal sealed class StepSchedule
{
    /// <summary>A model that needs more steps than this in one row is too stiff for an explicit method.</summary>
    public const int MostSteps = 8192;

    // Beyond this many steps, as at a corner, a row settles for the rough tolerance. One on a ramp takes no more.
    private const int ManySteps = 256;
    private const double RoughTolerance = 1e-3;

    // The method is stable up to h·λ = 3.3. The estimate of λ may be low, so the count rises well before that.
    private const double LargestStiffness = 2;

    // A state that sticks on a ramp creeps in proportion to the step.
    private const int StepsOnRamp = 32;

    // Error and stiffness raise a count by at most the first factor at once. The second is a margin against retries.
    private const int FastestGrowth = 8;
    private const double Safety = 1.1;

    // A state's scale grows with how far it has moved, and rounding sets a floor to its error.
    private const double MoveShare = 0.1;
    private const double Rounding = 1e-14;

    private readonly double tolerance;
    private readonly double[] scales;
    private readonly bool isKept;

    // The steps a second that the last row called for.
    private double wantedRate;

    /// <param name="rows">The number of rows.</param>
    /// <param name="tolerance">The error of one step, as a share of a state's scale.</param>
    /// <param name="scales">How far each state ranges, as far as that is known.</param>
    /// <param name="earlier">Counts to keep, if any.</param>
    public StepSchedule(int rows, double tolerance, double[] scales, short[]? earlier)
    {
        this.tolerance = tolerance;
        this.scales = scales;
        isKept = earlier is not null;
        Counts = earlier is null ? new short[rows] : [.. earlier];
    }

    public short[] Counts { get; }

    public int FirstTry(int row, double step) =>
        isKept ? Counts[row] : (int)Math.Clamp(Math.Ceiling(wantedRate * step), 1, ManySteps);

    /// <summary>The count that a row needs, given what some count gave. It is no larger if that one will do.</summary>
    /// <param name="count">The steps that were taken.</param>
    /// <param name="errors">See <see cref="KernelPorts.Errors"/>.</param>
    /// <param name="state">The state after them.</param>
    /// <param name="start">The state at the start of the window.</param>
    public double Needed(int count, ReadOnlySpan<double> errors, ReadOnlySpan<double> state, ReadOnlySpan<double> start)
    {
        double worst = 0;
        for (int i = 0; i < state.Length; i++)
        {
            double scale = scales[i] + (MoveShare * Math.Abs(state[i] - start[i]));
            double allowed = (tolerance * scale) + (Rounding * Math.Abs(state[i])) + 1e-300;
            double ratio = errors[i] / allowed;
            if (!double.IsFinite(ratio + state[i]))
                return FastestGrowth * count;
            worst = ratio > worst ? ratio : worst;
        }

        // Most rows need no more, and a count that is kept is never lowered.
        if (
            isKept
            && worst <= 1
            && errors[KernelPorts.Stiffness] <= LargestStiffness * LargestStiffness
            && errors[KernelPorts.Ramps] * StepsOnRamp <= count
        )
            return count;

        // The error of a step goes as h⁵. The fourth root is quicker, and errs toward more steps.
        double forError = Math.Sqrt(Math.Sqrt(worst));
        if (count >= ManySteps)
            forError = Math.Max(Math.Min(forError, 1), forError * Math.Sqrt(Math.Sqrt(tolerance / RoughTolerance)));
        if (count >= ManySteps && errors[KernelPorts.Ramps] > 0)
            forError = Math.Min(forError, 1);
        double forStability = Math.Sqrt(errors[KernelPorts.Stiffness]) / LargestStiffness;
        double factor = Math.Min(FastestGrowth, forError > forStability ? forError : forStability);
        return Math.Max(count * factor, errors[KernelPorts.Ramps] * StepsOnRamp);
    }

    public static int Retry(double needed) => (int)Math.Ceiling(Safety * needed);

    public void Accept(int row, int count, double needed, double step)
    {
        Counts[row] = (short)count;
        if (!isKept)
            wantedRate = Safety * needed / step;
    }
}
