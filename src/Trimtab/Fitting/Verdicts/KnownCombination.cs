using MathNet.Numerics.LinearAlgebra;
using Trimtab.Messages;
using Trimtab.Models;

namespace Trimtab.Fitting;

/// <summary>Something that the data decide of parameters that they do not, as in "a + b = -1".</summary>
internal sealed record KnownCombination(string Text, double StandardError)
{
    // Noise leaves the coefficients good to about a percent.
    private const int CleanDigits = 4;
    private const int NoisyDigits = 2;

    // A coefficient or an exponent is simple if it is within this of a half.
    private const double SimpleTolerance = 1e-4;

    /// <param name="c">The combination is cᵀθ, at least near the estimate.</param>
    /// <param name="fit">The fit.</param>
    /// <param name="names">The parameters.</param>
    /// <param name="error">The standard error of cᵀθ.</param>
    /// <param name="isTangent">Whether the model is not linear in the parameters.</param>
    public static KnownCombination Of(
        Vector<double> c,
        ConstrainedFit fit,
        IReadOnlyList<string> names,
        double error,
        bool isTangent
    )
    {
        Vector<double> theta = fit.Estimate;
        int digits = fit.Identification.HasNoisyDirections ? NoisyDigits : CleanDigits;
        string sum = LinearText.Sum([.. c.Select(factor => Spelling.Round(factor, digits))], names);
        var linear = new KnownCombination($"{sum} = {Wording.Rounded(c * theta, digits)}", error);
        if (!isTangent)
            return linear;

        // The tangent of Π θⱼ^eⱼ has cⱼ in proportion to eⱼ/θⱼ.
        int[] used = [.. Enumerable.Range(0, c.Count).Where(j => c[j] != 0)];
        double unit = c[used[0]] * theta[used[0]];
        double[] exponents = [.. used.Select(j => c[j] * theta[j] / unit)];
        bool isSimpleSum = used.All(j => IsSimple(c[j]));
        bool isSimpleProduct = Array.TrueForAll(exponents, IsSimple);

        // Where both are simple, as for two equal values, the tangent cannot tell a sum from a product.
        if (isSimpleSum && !isSimpleProduct)
            return linear;
        if (isSimpleSum || !isSimpleProduct)
            return linear with { Text = $"{linear.Text} near the estimate ({Wording.Values(used, names, theta, 3)})" };

        double[] powers = Array.ConvertAll(exponents, exponent => Math.Round(2 * exponent) / 2);
        double product = used.Select((j, k) => Math.Pow(theta[j], powers[k])).Aggregate((a, b) => a * b);
        string Factor(int j, int k) =>
            (
                k == 0 ? ""
                : powers[k] > 0 ? "*"
                : "/"
            )
            + names[j]
            + (Math.Abs(powers[k]) == 1 ? "" : $"^{Spelling.Number(Math.Abs(powers[k]))}");
        string text = $"{string.Concat(used.Select(Factor))} = {Wording.Rounded(product, digits)}";
        return new(text, Math.Abs(product / unit) * error);
    }

    private static bool IsSimple(double value) =>
        Math.Abs(value) > SimpleTolerance && Math.Abs((2 * value) - Math.Round(2 * value)) < SimpleTolerance;
}
