namespace Trimtab.Fitting;

/// <summary>How an input that is not held moves between its samples.</summary>
internal enum InputShape
{
    Spline,
    Lines,

    /// <summary>A spline, but held if its samples are a staircase.</summary>
    Steps,
}

/// <summary>
/// An input between its samples: a cubic spline wherever it is smooth, and a straight line across a jump, a corner into
/// a flat part, or a step far longer than the next. A spline would ring at each of those.
/// </summary>
internal sealed class InputSpline
{
    // A change is a jump if its slope is this many times that of both neighbours, and of three in four around it.
    private const double JumpRatio = 10;
    private const int Reach = 4;

    private const double UnevenRatio = 4;

    // In a staircase, at least this share of the changes have a flat step on both sides.
    private const double IsolatedShare = 0.8;

    private readonly Excerpt rows;
    private readonly int channel;

    // For each row, the coefficients of s, s² and s³ until the next. All are 0 for a held input.
    private readonly double[] coefficients;

    public InputSpline(SimulationData data, int channel, bool isHeld, InputShape shape)
    {
        rows = data.Rows;
        this.channel = channel;
        isHeld |= shape == InputShape.Steps && IsStaircase(rows, channel);
        coefficients = new double[isHeld ? 0 : 3 * rows.Count];
        foreach (Stretch stretch in isHeld ? [] : data.Stretches)
        {
            int last = stretch.End - 1;
            for (int row = stretch.First; row < last; row++)
                coefficients[3 * row] = (Value(row + 1) - Value(row)) / Step(row);
            if (shape != InputShape.Lines)
                BendSmoothParts(stretch.First, last);
        }
    }

    /// <summary>Whether a signal changes, and stands exactly still before and after nearly every change.</summary>
    public static bool IsStaircase(Excerpt rows, int channel)
    {
        bool Changes(int row) => rows.Value(row, channel) != rows.Value(row - 1, channel);
        int[] changes = [.. Enumerable.Range(2, Math.Max(0, rows.Count - 3)).Where(Changes)];
        int isolated = changes.Count(row => !Changes(row - 1) && !Changes(row + 1));
        return isolated > 0 && isolated >= IsolatedShare * changes.Length;
    }

    /// <summary>The cubic that starts some seconds after a row, in the time since then.</summary>
    public void Load(int row, double offset, Span<double> cubic)
    {
        bool isHeld = coefficients.Length == 0;
        double c1 = isHeld ? 0 : coefficients[3 * row];
        double c2 = isHeld ? 0 : coefficients[(3 * row) + 1];
        double c3 = isHeld ? 0 : coefficients[(3 * row) + 2];
        cubic[0] = Value(row) + (offset * (c1 + (offset * (c2 + (offset * c3)))));
        cubic[1] = c1 + (offset * ((2 * c2) + (3 * offset * c3)));
        cubic[2] = c2 + (3 * offset * c3);
        cubic[3] = c3;
    }

    public double Value(int row) => rows.Value(row, channel);

    private double Step(int row) => rows.Time(row + 1) - rows.Time(row);

    private void BendSmoothParts(int first, int last)
    {
        double[] slopes = new double[last - first];
        for (int k = 0; k < slopes.Length; k++)
            slopes[k] = coefficients[3 * (first + k)];

        int start = 0;
        for (int k = 0; k <= slopes.Length; k++)
        {
            if (k < slopes.Length && !StaysStraight(slopes, k, first))
                continue;
            if (k - start >= 2)
                Bend(first + start, slopes.AsSpan(start..k));
            start = k + 1;
        }
    }

    private bool StaysStraight(double[] slopes, int k, int first)
    {
        int before = k > 0 ? k - 1 : Math.Min(1, slopes.Length - 1);
        int after = k + 1 < slopes.Length ? k + 1 : before;
        if (slopes[k] == 0 && (slopes[before] == 0 || slopes[after] == 0))
            return true;
        if (Step(first + k) > UnevenRatio * Math.Min(Step(first + before), Step(first + after)))
            return true;

        double least = Math.Abs(slopes[k]) / JumpRatio;
        if (Math.Abs(slopes[before]) >= least || Math.Abs(slopes[after]) >= least)
            return false;
        ReadOnlySpan<double> around = slopes.AsSpan(Math.Max(0, k - Reach)..Math.Min(slopes.Length, k + Reach + 1));
        int gentler = 0;
        foreach (double slope in around)
            gentler += Math.Abs(slope) < least ? 1 : 0;
        return 4 * gentler >= 3 * (around.Length - 1);
    }

    // The slopes m at the rows solve h_k·m_{k−1} + 2(h_{k−1} + h_k)·m_k + h_{k−1}·m_{k+1} = 3(h_k·d_{k−1} +
    // h_{k−1}·d_k), where d are the chords' slopes. The first and the last piece are parabolas: m₀ + m₁ = 2d₀.
    private void Bend(int first, ReadOnlySpan<double> chords)
    {
        int pieces = chords.Length;
        var upper = new double[pieces + 1];
        var m = new double[pieces + 1];
        upper[0] = 1;
        m[0] = 2 * chords[0];
        for (int k = 1; k < pieces; k++)
        {
            double left = Step(first + k - 1);
            double right = Step(first + k);
            double pivot = (2 * (left + right)) - (right * upper[k - 1]);
            upper[k] = left / pivot;
            m[k] = ((3 * ((right * chords[k - 1]) + (left * chords[k]))) - (right * m[k - 1])) / pivot;
        }
        m[pieces] = ((2 * chords[^1]) - m[pieces - 1]) / (1 - upper[pieces - 1]);

        for (int k = pieces - 1; k >= 0; k--)
        {
            m[k] -= upper[k] * m[k + 1];
            double rate = 1 / Step(first + k);
            int at = 3 * (first + k);
            coefficients[at] = m[k];
            coefficients[at + 1] = ((3 * chords[k]) - (2 * m[k]) - m[k + 1]) * rate;
            coefficients[at + 2] = (m[k] + m[k + 1] - (2 * chords[k])) * rate * rate;
        }
    }
}
