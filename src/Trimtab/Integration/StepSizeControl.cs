namespace Trimtab.Integration;

/// <summary>What an adaptive method aims at, and the range of its steps in seconds.</summary>
/// <param name="Tolerance">The relative and absolute error allowed in a step.</param>
/// <param name="First">The first step to try.</param>
/// <param name="Floor">Steps that stay below this mean that the method does not suit the system.</param>
/// <param name="Longest">No step is longer.</param>
internal sealed record StepLimits(double Tolerance, double First, double Floor, double Longest)
{
    // Two units in the last place.
    private const double TimeResolution = 4e-16;

    /// <summary>Whether a step is so short that the time would hardly change.</summary>
    public bool HasVanished(double step, double t) => step < TimeResolution * Math.Max(t, Floor);
}

/// <summary>
/// Sizes the explicit method's steps to meet a tolerance, and gives up when they vanish or stay below the floor.
/// </summary>
internal sealed class StepSizeControl(StepLimits limits)
{
    // Progress is judged over this many attempts, so that passing one discontinuity does not count as stiffness.
    private const int AttemptsPerWindow = 5000;

    // The next step is this share of the one that would just meet the tolerance, which makes rejections rare.
    private const double Safety = 0.9;

    // One error estimate is not trusted to change the step by more than these factors.
    private const double LeastFactor = 0.2;
    private const double GreatestFactor = 5;

    /// <summary>A step may be this much longer than planned, so that no sliver is left before an event.</summary>
    public const double Stretch = 1.01;

    private double size = limits.First;
    private double windowStart;
    private int attemptsInWindow;
    private bool wasRejected;
    private bool staysBelowFloor;

    public StepLimits Limits => limits;

    /// <summary>When the steps were first held at the floor, if they were.</summary>
    public double? FlooredAt { get; private set; }

    public bool GivesUp(double t) => staysBelowFloor || limits.HasVanished(size, t);

    /// <summary>
    /// From now on accepts a step as short as the floor, whatever its error. That cannot help if the steps vanished, or
    /// are held already.
    /// </summary>
    public bool TryHoldAtFloor(double t)
    {
        if (!staysBelowFloor)
            return false;
        FlooredAt = t;
        size = limits.Floor;
        staysBelowFloor = false;
        return true;
    }

    /// <summary>The next step, which ends on the next event or leaves a fair step before it.</summary>
    public double Propose(double remaining) =>
        size * Stretch >= remaining ? remaining : Math.Min(size, 0.5 * remaining);

    /// <summary>Judges an attempt of length h from the time t, and sizes the next.</summary>
    public bool Accepts(double error, double h, double t)
    {
        CountAttempt(t);
        double factor = GrowthFactor(error);
        bool isHeld = FlooredAt is not null;
        bool isForced = isHeld && h <= Stretch * limits.Floor;
        if (isForced && !double.IsFinite(error))
        {
            size = 0;
            return false;
        }

        bool isAccepted = error <= limits.Tolerance || isForced;
        wasRejected = !isAccepted;

        // A step that an event cut short says nothing against the longer one that was planned.
        double next = wasRejected || factor < 1 ? h * factor : Math.Max(size, h * factor);
        size = Math.Clamp(next, isHeld ? limits.Floor : 0, limits.Longest);
        return isAccepted;
    }

    private void CountAttempt(double t)
    {
        attemptsInWindow++;
        if (attemptsInWindow < AttemptsPerWindow)
            return;
        staysBelowFloor = FlooredAt is null && t - windowStart < AttemptsPerWindow * limits.Floor;
        windowStart = t;
        attemptsInWindow = 0;
    }

    // Safety·(tolerance/error)^(1/5). The exponent is taken as 3/16, since square roots cost far less than a power.
    private double GrowthFactor(double error)
    {
        if (double.IsNaN(error))
            return LeastFactor;
        double eighthRoot = Math.Sqrt(Math.Sqrt(Math.Sqrt(limits.Tolerance / error)));
        return Math.Clamp(Safety * eighthRoot * Math.Sqrt(eighthRoot), LeastFactor, wasRejected ? 1 : GreatestFactor);
    }
}
