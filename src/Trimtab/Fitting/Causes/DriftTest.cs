using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>A parameter that drifts.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Low">The least value that it takes.</param>
/// <param name="High">The greatest.</param>
/// <param name="Left">The share of the misfit that is left.</param>
/// <param name="Values">The other parameters that change with it, if any do.</param>
internal sealed record Drift(string Name, double Low, double High, double Left, string? Values);

/// <summary>
/// Lets each parameter in turn follow a cubic along the log, and finds the one for which that helps most.
/// </summary>
internal static class DriftTest
{
    private const int Degree = 3;

    // The cubic is taken as constant over each block of rows. There are as many as this work allows.
    private const double MostWork = 1e7;
    private const int FewestBlocks = 24;
    private const int MostBlocks = 256;

    // The drift must take this many variances of one row off the misfit.
    private const double LeastVariances = 60;

    /// <summary>Null unless some drift is clear, and large beside its parameter's value and standard error.</summary>
    public static Drift? Run(FitData data, Assessment fit)
    {
        Identification identification = fit.Fit.Identification;
        int p = identification.Estimate.Count;
        int count = (int)Math.Clamp(MostWork / Math.Pow(p + Degree, 4), FewestBlocks, MostBlocks);
        if (data.Segments.Count < FewestBlocks)
            return null;
        Block[] blocks =
        [
            .. Segment.Coarsen(data.Segments, count).Select(segment => Block.Of(segment, identification)),
        ];

        int[] candidates =
        [
            .. Enumerable.Range(0, fit.Unknowns.Plain.Count).Where(j => fit.Parameters[j].StandardError > 0),
        ];
        if (candidates.Length == 0)
            return null;
        (int best, TriangularFactor factor) = candidates
            .Select(j => (Parameter: j, Factor: Augmented(blocks, j)))
            .OrderBy(one => one.Factor.Residual)
            .First();

        double misfit = data.Total.Misfit(identification.Estimate);
        double left = factor.Residual * factor.Residual / misfit;
        if (!((1 - left) * ((data.Total.Rows / data.RowsPerSample) - factor.Width) > LeastVariances * left))
            return null;

        double[] solution = factor.Solve();
        Vector<double> change = identification.Whitener * Vector<double>.Build.Dense(solution[..^Degree]);
        double[] path =
        [
            .. blocks.Select(
                (_, b) => change[best] + Numerics.Dense.Dot(solution.AsSpan(^Degree), Basis(b, blocks.Length))
            ),
        ];
        change[best] = 0;
        string? others = fit.DescribeMove(change);
        bool isLarge = fit.MovedBy([.. (identification.Unit(best) * (path.Max() - path.Min()) / 2)]).Length > 0;
        double centre = identification.Estimate[best];
        return isLarge || others is not null
            ? new Drift(fit.Parameters[best].Name, centre + path.Min(), centre + path.Max(), left, others)
            : null;
    }

    // Legendre's polynomials of degree 1 to 3, at the middle of a block.
    private static double[] Basis(int block, int blocks)
    {
        double s = (((2.0 * block) + 1) / blocks) - 1;
        return [s, (1.5 * s * s) - 0.5, ((2.5 * s * s) - 1.5) * s];
    }

    // The factor of [WT  W_j·P₁…P₃  e].
    private static TriangularFactor Augmented(Block[] blocks, int parameter)
    {
        int directions = blocks[0].Whitened.ColumnCount;
        int rows = blocks[0].Residual.Count;
        var factor = new TriangularFactor(directions + Degree + 1);
        var columns = new double[factor.Width * rows];
        foreach ((int b, Block block) in blocks.Index())
        {
            block.Whitened.AsColumnMajorArray().CopyTo(columns, 0);
            foreach ((int q, double weight) in Basis(b, blocks.Length).Index())
            {
                for (int i = 0; i < rows; i++)
                    columns[((directions + q) * rows) + i] = weight * block.Regressor[i, parameter];
            }
            block.Residual.AsArray().CopyTo(columns, (directions + Degree) * rows);
            factor.Absorb(columns, rows, rows);
        }
        return factor;
    }
}
