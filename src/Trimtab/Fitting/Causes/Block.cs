using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>A few rows that have the same sums of products as all those of a segment.</summary>
/// <param name="Regressor">W.</param>
/// <param name="Whitened">WT, along the determined directions.</param>
/// <param name="Residual">e = y − Wθ.</param>
internal sealed record Block(Matrix<double> Regressor, Matrix<double> Whitened, Vector<double> Residual)
{
    public static Block Of(Segment segment, Identification fit)
    {
        TriangularFactor all = segment.Sum.Joined();
        int p = all.Width - 1;
        var w = Matrix<double>.Build.Dense(p + 1, p, (i, j) => all.Row(i)[j]);
        var y = Vector<double>.Build.Dense(p + 1, i => all.Row(i)[p]);
        return new(w, w * fit.Whitener, y - (w * fit.Estimate));
    }
}
