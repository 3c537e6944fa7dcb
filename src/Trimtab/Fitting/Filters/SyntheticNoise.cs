namespace Trimtab.Fitting;

/// <summary>
/// Makes new noise as large as a signal's own. Filtering the signal with and without it added shows what noise does to
/// the regression.
/// </summary>
internal static class SyntheticNoise
{
    /// <summary>The rows on each side of the middle one in a fourth difference.</summary>
    public const int Reach = 2;

    // Sizes are limited to this quantile, since glitches and corners are not noise.
    private const double LimitQuantile = 0.99;

    /// <summary>
    /// Each row's fourth divided difference, scaled to have the variance of white noise, with a random sign. A cubic
    /// leaves none, and neither does a sensor at rest.
    /// </summary>
    public static double[] Of(Excerpt excerpt, int signal)
    {
        var noise = new double[excerpt.Count];
        int unbroken = 0;
        for (int row = 0; row < noise.Length; row++)
        {
            unbroken = excerpt.Restarts(row) ? 0 : unbroken + 1;
            if (unbroken >= 2 * Reach)
                noise[row - Reach] = Roughness(excerpt, signal, row - Reach);
        }

        double[] sizes = [.. noise.Where(size => size > 0)];
        Array.Sort(sizes);
        double most = sizes.Length == 0 ? 0 : sizes[(int)(LimitQuantile * (sizes.Length - 1))];
        var signs = new Random(signal);
        return Array.ConvertAll(noise, size => (2 * signs.Next(2) - 1) * Math.Min(size, most));
    }

    /// <summary>|Σ w_i x_i| / ‖w‖, with w_i = 1 / Π_{j≠i} (t_i − t_j).</summary>
    public static double Roughness(Excerpt excerpt, int signal, int middle)
    {
        double span = excerpt.Time(middle + Reach) - excerpt.Time(middle - Reach);
        double sum = 0;
        double squares = 0;
        for (int i = middle - Reach; i <= middle + Reach; i++)
        {
            double product = 1;
            for (int j = middle - Reach; j <= middle + Reach; j++)
            {
                if (j != i)
                    product *= (excerpt.Time(i) - excerpt.Time(j)) / span;
            }
            sum += (excerpt.Signals(i)[signal] - excerpt.Signals(middle)[signal]) / product;
            squares += 1 / (product * product);
        }
        return Math.Abs(sum) / Math.Sqrt(squares);
    }
}
