using System.Globalization;

namespace Trimtab.Fitting;

/// <summary>
/// Notices a signal that runs into one end of its range and carries on from the other, as an angle or a register does.
/// </summary>
internal sealed class WrapDetector(string name, int index)
{
    // A wrap crosses at least this share of the signal's range, and is this many times the steps on either side.
    private const double LeastCrossing = 0.7;
    private const double LeastStepRatio = 4;

    // At least this share of the steps that cross the range must look like wraps. Noise hides the rest.
    private const double LeastShare = 0.25;

    // The crossings that are kept. The largest are preferred, since the range is known only at the end.
    private const int MostKept = 64;

    // A usual period is suggested if it is within this share of the measured one.
    private const double LoosestMatch = 0.02;
    private const double TightestMatch = 1e-3;

    private static readonly int[] RegisterBits = [16, 12, 32, 10, 14, 8, 24];

    private readonly PriorityQueue<Crossing, double> crossings = new();
    private double low = double.PositiveInfinity;
    private double high = double.NegativeInfinity;
    private double last;

    // The last two steps that were not zero.
    private double stepBefore;
    private double step;

    public int Index => index;

    public void Add(ReadOnlySpan<double> signals, bool restarts)
    {
        double value = signals[index];
        double stepAfter = value - last;
        last = value;
        low = value < low ? value : low;
        high = value > high ? value : high;
        if (restarts)
        {
            stepBefore = 0;
            step = 0;
        }
        if (restarts || stepAfter == 0)
            return;

        if (Math.Abs(step) > LeastCrossing * (high - low))
            Keep(new Crossing(stepBefore, step, stepAfter));
        stepBefore = step;
        step = stepAfter;
    }

    /// <summary>A warning that gives the line to add, or null if the signal does not seem to wrap.</summary>
    /// <param name="log">The log's name.</param>
    /// <param name="needsUsualPeriod">Whether only a period such as 2π or a register's range counts.</param>
    public string? Warning(string log, bool needsUsualPeriod = false)
    {
        Crossing[] all =
        [
            .. crossings
                .UnorderedItems.Select(item => item.Element)
                .Where(crossing => Math.Abs(crossing.Step) > LeastCrossing * (high - low)),
        ];
        Crossing[] wraps = Array.FindAll(all, crossing => crossing.LooksLikeWrap);
        if (wraps.Length == 0 || wraps.Length < LeastShare * all.Length)
            return null;

        double period = wraps.Average(wrap => wrap.Period);

        // What wraps never spans more than its period.
        if (high - low > (1 + LoosestMatch) * period)
            return null;
        double doubt = wraps.Max(wrap => Math.Abs(wrap.After - wrap.Before)) / period;
        string? usual = UsualPeriod(period, doubt);
        if (usual is null && needsUsualPeriod)
            return null;
        string key = name.Contains('\'') ? $"\"{name}\"" : name;
        return $"In {log}, {name} jumps from one end of its range to the other, as an angle or a register does "
            + $"when it wraps. If it does, set sensors.{key}.period = {usual ?? Wording.Rounded(period)}.";
    }

    private static string? UsualPeriod(double period, double doubt)
    {
        double tolerance = period * Math.Clamp(2 * doubt, TightestMatch, LoosestMatch);
        if (Math.Abs(period - 2 * Math.PI) <= tolerance)
            return "\"2*pi\"";

        // A register's range, a turn in degrees or a round number, each times a power of ten.
        IEnumerable<double> usual = RegisterBits
            .Select(bits => Math.Pow(2, bits))
            .Concat([360, 1])
            .Select(size => size * Math.Pow(10, Math.Round(Math.Log10(period / size))));
        double nearest = usual.MinBy(size => Math.Abs(size - period));
        return Math.Abs(nearest - period) <= tolerance ? nearest.ToString("g12", CultureInfo.InvariantCulture) : null;
    }

    private void Keep(Crossing crossing)
    {
        if (crossings.Count < MostKept)
            crossings.Enqueue(crossing, Math.Abs(crossing.Step));
        else
            crossings.EnqueueDequeue(crossing, Math.Abs(crossing.Step));
    }

    /// <summary>A large step, with the steps before and after it.</summary>
    private readonly record struct Crossing(double Before, double Step, double After)
    {
        // The signal moves slowly and in one direction, and the jump goes against it.
        public bool LooksLikeWrap =>
            Before * Step < 0
            && After * Step < 0
            && Math.Abs(Step) > LeastStepRatio * Math.Max(Math.Abs(Before), Math.Abs(After));

        public double Period => Math.Abs(Step - (Before + After) / 2);
    }
}
