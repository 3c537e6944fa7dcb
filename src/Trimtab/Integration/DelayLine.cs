namespace Trimtab.Integration;

/// <summary>One step of a signal: c₀ + c₁θ + c₂θ² + c₃θ³, where θ runs from 0 to 1.</summary>
internal readonly record struct SignalPiece(double Start, double Length, double C0, double C1, double C2, double C3)
{
    public double End => Start + Length;

    public double ValueAt(double t)
    {
        double theta = ShareAt(t);
        return C0 + (theta * (C1 + (theta * (C2 + (theta * C3)))));
    }

    /// <summary>The integral from the piece's start up to a time.</summary>
    public double IntegralTo(double t)
    {
        double theta = ShareAt(t);
        return Length * theta * (C0 + (theta * ((C1 / 2) + (theta * ((C2 / 3) + (theta * C3 / 4))))));
    }

    private double ShareAt(double t) => Math.Clamp((t - Start) / Length, 0, 1);
}

/// <summary>
/// The recent past of one signal, which is read a fixed time later. Before t = 0 it has its first value.
/// </summary>
/// <param name="seconds">The delay.</param>
internal sealed class DelayLine(double seconds)
{
    // Two times are one if they differ by this share of the delay, plus the rounding of a time that large.
    private const double DelayShare = 1e-9;
    private const double Rounding = 1e-14;

    private readonly List<SignalPiece> pieces = [];

    // The piece that was read last. The next read is near it.
    private int cursor;

    public double Seconds => seconds;

    public double FirstValue { get; set; }

    /// <summary>Times closer than this to t differ from it only by rounding.</summary>
    public double Resolution(double t) => (DelayShare * seconds) + (Rounding * t);

    public void Append(SignalPiece piece)
    {
        // Old pieces are dropped in bulk, which moves each of the others only once.
        int half = pieces.Count / 2;
        if (half > 0 && pieces[half].End < piece.Start - seconds)
        {
            pieces.RemoveRange(0, half);
            cursor = Math.Max(0, cursor - half);
        }

        pieces.Add(piece);
    }

    /// <summary>The delayed signal at t, or just after it if it jumps there.</summary>
    public double ValueFrom(double t) => ValueAt(t - seconds, Resolution(t));

    /// <summary>The delayed signal at t, or just before it if it jumps there.</summary>
    public double ValueUntil(double t) => ValueAt(t - seconds, -Resolution(t));

    /// <summary>The mean of the delayed signal over a step.</summary>
    public double Mean(double t, double h)
    {
        double from = t - seconds;
        double to = from + h;
        double integral = FirstValue * (Math.Min(to, 0) - Math.Min(from, 0));
        for (int k = Find(from); k < pieces.Count && pieces[k].Start < to; k++)
            integral += pieces[k].IntegralTo(to) - pieces[k].IntegralTo(from);
        return integral / h;
    }

    private double ValueAt(double past, double nudge) =>
        past + nudge <= 0 || pieces.Count == 0 ? FirstValue : pieces[Find(past + nudge)].ValueAt(past);

    // The last piece that starts by a time, or else the first.
    private int Find(double past)
    {
        while (cursor + 1 < pieces.Count && pieces[cursor + 1].Start <= past)
            cursor++;
        while (cursor > 0 && pieces[cursor].Start > past)
            cursor--;
        return cursor;
    }
}
