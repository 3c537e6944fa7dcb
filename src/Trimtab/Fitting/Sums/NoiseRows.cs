using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>The part of the rows [W | y] that is due to measurement noise.</summary>
/// <param name="sample">Rows of noise alone.</param>
/// <param name="power">The factor by which their squares must be scaled.</param>
/// <param name="deviations">How much each column of W varies.</param>
internal sealed class NoiseRows(Regression sample, double power, double[] deviations)
{
    // Start-up and interpolation leave errors of about this share in every column, even of a log with no noise.
    // Without allowing for them, columns that are exactly dependent, as under a single sine, would look independent.
    private const double FilterError = 1e-4;

    private readonly Matrix<double> perRow = (sample.Stacked().R * Math.Sqrt(power / sample.Rows)).Stack(
        FilterError * Matrix<double>.Build.DenseOfDiagonalArray(deviations)
    );

    /// <summary>N for so many rows: noise adds NᵀN to WᵀW.</summary>
    public Matrix<double> Factor(long rows) => perRow * Math.Sqrt(rows);

    /// <summary>What noise adds, on average, to Wᵀ(Wθ − y) over so many rows.</summary>
    public Vector<double> Gradient(Vector<double> theta, long rows) =>
        sample.Gradient(theta, 1) * (power * rows / sample.Rows);

    /// <summary>The noise in some rows, once each equation has been weighted.</summary>
    public NoiseRows Weighted(double[] weights, Regression rows)
    {
        Vector<double> before = rows.Stacked().R.ColumnNorms(2);
        Vector<double> after = rows.Weighted(weights).Stacked().R.ColumnNorms(2);
        double[] scaled =
        [
            .. deviations.Select((deviation, j) => before[j] > 0 ? deviation * after[j] / before[j] : 0),
        ];
        return new NoiseRows(sample.Weighted(weights), power, scaled);
    }
}
