namespace Trimtab.Fitting;

/// <summary>Changed copies of an excerpt, and measures of it.</summary>
internal static class ExcerptViews
{
    // The median size of a Gaussian's values, over its deviation.
    private const double MedianOverDeviation = 0.6745;

    // Noise is measured at about this many rows.
    private const int RowsForNoise = 2000;

    /// <summary>The unbroken pieces, each as its first row and the row after its last.</summary>
    public static IEnumerable<(int First, int End)> Pieces(this Excerpt excerpt)
    {
        int first = 0;
        for (int row = 1; row <= excerpt.Count; row++)
        {
            if (row < excerpt.Count && !excerpt.Restarts(row))
                continue;
            yield return (first, row);
            first = row;
        }
    }

    public static double MeanStep(this Excerpt excerpt) =>
        excerpt.Pieces().Sum(piece => excerpt.Time(piece.End - 1) - excerpt.Time(piece.First))
        / excerpt.Pieces().Sum(piece => piece.End - 1 - piece.First);

    /// <summary>A copy with some of the signals, in a new order.</summary>
    public static Excerpt Select(this Excerpt excerpt, int[] signals)
    {
        var copy = new Excerpt(signals.Length, excerpt.Count, isReserved: true);
        var sample = new double[signals.Length];
        for (int row = 0; row < excerpt.Count; row++)
        {
            for (int i = 0; i < sample.Length; i++)
                sample[i] = excerpt.Value(row, signals[i]);
            copy.Add(excerpt.Time(row), sample, excerpt.Restarts(row));
        }
        return copy;
    }

    /// <summary>A copy in which some signals come from so many rows later, or from the end of their piece.</summary>
    public static Excerpt Shifted(this Excerpt excerpt, int[] signals, int rows)
    {
        var sources = new int[excerpt.Count];
        foreach ((int first, int end) in excerpt.Pieces())
        {
            for (int row = first; row < end; row++)
                sources[row] = Math.Clamp(row + rows, first, end - 1);
        }
        return signals.Aggregate(excerpt, (copy, signal) =>
            copy.Changed(signal, row => excerpt.Value(sources[row], signal))
        );
    }

    /// <summary>
    /// The deviation of a signal's white noise. It comes from a median, so steps and corners do not count.
    /// </summary>
    public static double NoiseLevel(this Excerpt excerpt, int signal)
    {
        const int Reach = SyntheticNoise.Reach;
        int stride = Math.Max(1, excerpt.Count / RowsForNoise);
        List<double> sizes = [];
        foreach ((int first, int end) in excerpt.Pieces())
        {
            for (int row = first + Reach; row < end - Reach; row += stride)
                sizes.Add(SyntheticNoise.Roughness(excerpt, signal, row));
        }
        sizes.RemoveAll(double.IsNaN);
        sizes.Sort();
        return sizes.Count == 0 ? 0 : sizes[sizes.Count / 2] / MedianOverDeviation;
    }
}
