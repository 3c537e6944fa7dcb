using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>What a slow disturbance explains.</summary>
/// <param name="Left">The share of the misfit that is left, over the share of y.</param>
/// <param name="Values">The estimate that the fast part of the rows gives, if that is clearly another.</param>
internal sealed record Disturbance(double Left, string? Values);

/// <summary>
/// Gives each equation an offset of its own in each block of rows, which takes a slow disturbance out. If the inputs do
/// not depend on it, the estimate changes only by chance.
/// </summary>
internal static class DisturbanceTest
{
    private static readonly int[] BlockCounts = [256, 64, 24];

    // A block holds at least this many independent samples.
    private const double SamplesInBlock = 4;

    // A direction is left out if the offsets leave under this share of its information, and a parameter if that takes
    // over this share of its variance away.
    private const double LeastInformation = 1e-3;
    private const double MostLost = 0.05;

    // The error of the change comes from its scatter over this many parts of the log.
    private const int Parts = 12;
    private const double LeastErrors = 4;

    public static Disturbance? Run(FitData data, Assessment fit)
    {
        var identification = new Identification(data.Total, fit.Equalities);
        if (identification.Whitener.ColumnCount == 0)
            return null;
        double most = Math.Min(data.Segments.Count, data.Total.Rows / (SamplesInBlock * data.RowsPerSample));
        Disturbance[] all =
        [
            .. BlockCounts
                .Select(count => (int)Math.Min(count, most))
                .Distinct()
                .Where(count => count >= 2 * Parts)
                .Select(count => Run(data, identification, fit, count)),
        ];
        return all.OrderBy(one => (one.Values is null, one.Left)).FirstOrDefault();
    }

    private static Disturbance Run(FitData data, Identification identification, Assessment fit, int count)
    {
        Matrix<double>[] blocks =
        [
            .. Segment.Coarsen(data.Segments, count).Select(one => Centred(one, identification)),
        ];
        Matrix<double> total = blocks.Aggregate((sum, block) => sum + block);
        int k = identification.Whitener.ColumnCount;

        // δ = G⁺·g in the whitened coordinates, where [G g; gᵀ e] is the sum of the blocks.
        var eigen = total.SubMatrix(0, k, 0, k).Evd(Symmetricity.Symmetric);
        double[] shares = [.. eigen.EigenValues.Select(value => value.Real)];
        Matrix<double> Spectral(Func<double, double> map) =>
            eigen.EigenVectors
            * Matrix<double>.Build.DenseOfDiagonalArray(Array.ConvertAll(shares, map.Invoke))
            * eigen.EigenVectors.Transpose();
        Matrix<double> inverse = Spectral(share => share > LeastInformation ? 1 / share : 0);
        Matrix<double> lost = Spectral(share => share > LeastInformation ? 0 : 1);
        Vector<double> g = total.Column(k, 0, k);
        Vector<double> delta = inverse * g;
        double left = (total[k, k] - (g * delta)) / data.Total.Misfit(identification.Estimate);

        // The offsets take most of a slow motion away too. What is left must be fitted better, and not only be smaller.
        if (!data.IsTangent)
            left /= total[k + 1, k + 1] / data.Total.Size(identification.Estimate);

        Vector<double>[] influences =
        [
            .. blocks
                .Chunk((blocks.Length + Parts - 1) / Parts)
                .Select(part => part.Aggregate((sum, block) => sum + block))
                .Select(part =>
                    identification.Whitener * (inverse * (part.Column(k, 0, k) - (part.SubMatrix(0, k, 0, k) * delta)))
                ),
        ];
        Vector<double> change =
            identification.Estimate + (identification.Whitener * delta) - fit.Fit.Identification.Estimate;
        for (int j = 0; j < change.Count; j++)
        {
            Vector<double> row = identification.Whitener.Row(j);
            double error = Math.Sqrt(influences.Sum(influence => influence[j] * influence[j]));
            bool isClear = Math.Abs(change[j]) > LeastErrors * error && row * (lost * row) <= MostLost * (row * row);
            change[j] = isClear ? change[j] : 0;
        }
        return new Disturbance(left, fit.DescribeMove(change, leastErrors: 1.5));
    }

    // ZᵀZ for Z = [WT e y], with each equation's mean over the segment taken out.
    private static Matrix<double> Centred(Segment segment, Identification fit)
    {
        Block block = Block.Of(segment, fit);
        Vector<double> known = block.Residual + (block.Regressor * fit.Estimate);
        Matrix<double> z = block.Whitened.Append(block.Residual.ToColumnMatrix()).Append(known.ToColumnMatrix());
        Matrix<double> products = z.TransposeThisAndMultiply(z);
        foreach ((Vector<double> w, double y) in segment.Sum.ColumnSums())
        {
            var sum = Vector<double>.Build.Dense([
                .. fit.Whitener.TransposeThisAndMultiply(w),
                y - (w * fit.Estimate),
                y,
            ]);
            products -= sum.OuterProduct(sum) / segment.Sum.Rows;
        }
        return products;
    }
}
