using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Trimtab.Fitting;

/// <summary>
/// Standard errors that hold for correlated residuals of uneven size. The error in cᵀθ is the sum over time of the
/// influence ψ = gᵀWᵀ(y − Wθ), with g = (WᵀW)⁻¹c, and its variance is ψ's power near zero frequency. That power is
/// averaged over the slowest few cosines.
/// </summary>
internal sealed class RobustErrors
{
    // n independent rows get 0.4·n^(2/3) cosines, within these limits. More cosines give a steadier error, but reach
    // to frequencies at which the power is no longer that at zero.
    private const double CosineFactor = 0.4;
    private const double CosineExponent = 2.0 / 3;
    private const int FewestCosines = 4;
    private const int MostCosines = 16;

    // With fewer degrees of freedom, an unfiltered fit has too little to average, and uses the textbook error too.
    private const int FewDegrees = 20;

    // The upper end of a two-sided 95% interval.
    private const double UpperQuantile = 0.975;

    // Beyond this many degrees of freedom, Student's t is taken to be normal.
    private const int ManyDegrees = 1000;

    private readonly IReadOnlyList<Segment> segments;
    private readonly Matrix<double> whitener;

    // Wᵀ(Wθ − y) over each segment.
    private readonly Vector<double>[] gradients;
    private readonly Vector<double>? noiseGradient;
    private readonly double[]? knownBias;
    private readonly double misfit;
    private readonly double degreesOfFreedom;
    private readonly double independentRows;
    private readonly bool isFiltered;

    public RobustErrors(FitData data, Identification fit, double[]? knownBias)
    {
        this.knownBias = knownBias;
        segments = data.Segments;
        whitener = fit.Whitener;
        isFiltered = data.RowsPerSample > 1;
        gradients = [.. segments.Select(segment => segment.Sum.Gradient(fit.Estimate, known: 1))];
        noiseGradient = data.Noise?.Gradient(fit.Estimate, data.Total.Rows);
        misfit = data.Total.Misfit(fit.Estimate);
        independentRows = data.Total.Rows / data.RowsPerSample;
        degreesOfFreedom = independentRows * data.Total.Shape.Equations - whitener.ColumnCount - data.OtherUnknowns;
    }

    /// <summary>Whether there are more independent rows than parameters.</summary>
    public bool HasResidual => degreesOfFreedom >= 1;

    /// <summary>
    /// The standard error of cᵀθ, widened so that ±1.96 of it is a 95% interval. NaN if the data leave no residual to
    /// judge by.
    /// </summary>
    public double Of(Vector<double> c)
    {
        Vector<double> g = whitener.TimesOwnTranspose(c);

        // cᵀ(WᵀW)⁻¹c: the variance of cᵀθ under white residuals of unit variance.
        double unitVariance = g * c;
        if (!(unitVariance > 0))
            return 0;
        if (!HasResidual)
            return double.NaN;

        (double power, double cosineDegrees) = LowFrequencyPower(g, unitVariance);
        double scatter = Scatter(power, cosineDegrees, unitVariance);

        // The bias from noise in W does not shrink as the log grows, so in a long log it is most of the error.
        double bias = noiseGradient is null ? 0 : g * noiseGradient;

        // A simulation shows that of the sampling too.
        if (knownBias is not null)
            bias = Math.Max(Math.Abs(bias), Math.Abs(Numerics.Dense.Dot(knownBias, c.ToArray())));
        return double.Hypot(scatter, bias);
    }

    // The deviation, times the ratio of Student's quantile to the normal one.
    private static double Widened(double variance, double degrees)
    {
        double deviation = Math.Sqrt(variance);
        if (degrees > ManyDegrees)
            return deviation;
        double ratio = StudentT.InvCDF(0, 1, degrees, UpperQuantile) / Normal.InvCDF(0, 1, UpperQuantile);
        return deviation * ratio;
    }

    private double Scatter(double power, double cosineDegrees, double unitVariance)
    {
        bool hasLittleToAverage = (!isFiltered && degreesOfFreedom < FewDegrees) || cosineDegrees < 1;
        if (!hasLittleToAverage)
            return Widened(power / cosineDegrees, Math.Min(cosineDegrees, degreesOfFreedom));

        // σ²cᵀ(WᵀW)⁻¹c.
        double textbook = misfit / degreesOfFreedom * unitVariance;
        double robust = cosineDegrees >= 1 ? power / cosineDegrees : 0;
        return Widened(Math.Max(textbook, robust), degreesOfFreedom);
    }

    // There is at most one cosine for every two segments that carry information. 1/Σs² counts those.
    private int CosineCount(double[] shares)
    {
        double informativeSegments = 1 / shares.Sum(share => share * share);
        double wanted = CosineFactor * Math.Pow(independentRows, CosineExponent);
        return (int)Math.Min(Math.Clamp(wanted, FewestCosines, MostCosines), informativeSegments / 2);
    }

    // Σ_j (Σ_k w_jk ψ_k)² over cosines j and segments k, and its mean in units of the variance when residuals are
    // white. That mean falls short of the number of cosines by what the fit itself absorbed.
    private (double Power, double Degrees) LowFrequencyPower(Vector<double> g, double unitVariance)
    {
        // For each segment: WᵀWg, its share s = gᵀWᵀWg / cᵀg of the information about cᵀθ, and ψ apart from its sign.
        Vector<double>[] information = [.. segments.Select(segment => segment.Sum.Gradient(g, known: 0))];
        double[] shares = [.. information.Select(part => part * g / unitVariance)];
        double[] influence = [.. gradients.Select(gradient => g * gradient)];

        int cosines = CosineCount(shares);
        double power = 0;
        double degrees = 0;
        for (int j = 1; j <= cosines; j++)
        {
            var absorbed = new double[g.Count];
            double sum = 0;

            // The position runs from 0 to 1 by information, not by time, so that idle hours take no part of a cosine.
            double position = 0;
            for (int k = 0; k < shares.Length; k++)
            {
                // w_jk = √2·cos(πj·τ_k), where τ_k is the middle of the segment.
                double weight = Math.Sqrt(2) * Math.Cos(Math.PI * j * (position + shares[k] / 2));
                sum += weight * influence[k];
                degrees += weight * weight * shares[k];
                TriangularFactor.Subtract(-weight, information[k].AsArray(), absorbed);
                position += shares[k];
            }
            power += sum * sum;

            // The fit absorbs ‖Tᵀ Σ_k w_jk WᵀWg‖² / cᵀg.
            double absorbedLength = Numerics.Dense.Norm(whitener.TransposeTimes(absorbed));
            degrees -= Math.Pow(absorbedLength, 2) / unitVariance;
        }
        return (power, degrees);
    }
}
