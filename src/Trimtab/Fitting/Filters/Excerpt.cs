using System.Runtime.InteropServices;

namespace Trimtab.Fitting;

/// <summary>Consecutive samples held in memory, on which filters can be tried and simulations run.</summary>
internal sealed class Excerpt(int width, int capacity, bool isReserved = false)
{
    // Keeps the logarithm finite for a signal that is constant.
    private const double LeastVariation = 1e-200;

    private readonly List<double> times = new(isReserved ? capacity : 0);
    private readonly List<double> values = new(isReserved ? capacity * width : 0);
    private readonly List<bool> restarts = new(isReserved ? capacity : 0);

    public int Count => times.Count;

    public int Width => width;

    public bool IsFull => Count == capacity;

    public double Time(int row) => times[row];

    public double Value(int row, int signal) => values[row * width + signal];

    public bool Restarts(int row) => restarts[row];

    public ReadOnlySpan<double> Signals(int row) => CollectionsMarshal.AsSpan(values).Slice(row * width, width);

    public void Add(double time, ReadOnlySpan<double> signals, bool restart)
    {
        restarts.Add(restart || Count == 0);
        times.Add(time);
        values.AddRange(signals);
    }

    public void Clear()
    {
        times.Clear();
        values.Clear();
        restarts.Clear();
    }

    /// <summary>
    /// How much the signals move, as a sum of logarithms so that their units do not matter to a comparison.
    /// </summary>
    public double Activity(int first, int end)
    {
        if (end == first)
            return double.NegativeInfinity;
        double activity = 0;
        for (int signal = 0; signal < width; signal++)
            activity += Math.Log(Math.Max(Variation(signal, first, end), LeastVariation));
        return activity;
    }

    public double Variance(int signal) => Variation(signal, 0, Count) / Count;

    /// <summary>A copy of some rows.</summary>
    public Excerpt Part(int first, int end)
    {
        var part = new Excerpt(width, end - first, isReserved: true);
        part.times.AddRange(CollectionsMarshal.AsSpan(times)[first..end]);
        part.values.AddRange(CollectionsMarshal.AsSpan(values)[(first * width)..(end * width)]);
        part.restarts.AddRange(CollectionsMarshal.AsSpan(restarts)[first..end]);
        part.restarts[0] = true;
        return part;
    }

    /// <summary>A copy with other values of one signal.</summary>
    public Excerpt Changed(int signal, Func<int, double> valueAt)
    {
        Excerpt copy = Part(0, Count);
        for (int row = 0; row < Count; row++)
            copy.values[row * width + signal] = valueAt(row);
        return copy;
    }

    /// <summary>
    /// Marks restarts at the gaps, and gives the mean step and the length of the unbroken piece that a typical row lies
    /// in.
    /// </summary>
    public (double Step, double PieceRows) BreakAtGaps()
    {
        var steps = new StepHistogram();
        for (int row = 0; row < Count; row++)
        {
            if (!restarts[row])
                steps.Add(times[row] - times[row - 1]);
        }

        double gap = steps.Gap;
        for (int row = 1; row < Count; row++)
            restarts[row] |= times[row] - times[row - 1] > gap;
        return (steps.Mean, MeanPieceRows());
    }

    // Σn² / Σn over the unbroken pieces of n rows: the mean over all rows of the length of the row's piece.
    private double MeanPieceRows() => this.Pieces().Sum(piece => Math.Pow(piece.End - piece.First, 2)) / Count;

    // Σ(x − x̄)² = Σd² − (Σd)²/n, with d measured from the first row so that a large offset costs no digits.
    private double Variation(int signal, int first, int end)
    {
        double sum = 0;
        double squares = 0;
        for (int row = first; row < end; row++)
        {
            double change = Value(row, signal) - Value(first, signal);
            sum += change;
            squares += change * change;
        }
        return squares - sum * sum / (end - first);
    }
}
