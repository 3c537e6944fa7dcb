using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// Whether an estimate can be trusted, given data that determine the parameters. Each parameter's distance from the
/// data's best fit, plus what the fit's residual could hide, must be a small share of its size.
/// </summary>
/// <param name="space">The reduced coordinates.</param>
/// <param name="z">The estimate in them.</param>
/// <param name="estimate">θ̂.</param>
/// <param name="recent">The recent data and their noise.</param>
internal sealed class EstimateTrust(Coordinates space, Vec z, Vec estimate, RecentData recent)
{
    // A parameter may be off by this share of itself.
    public const double ShareOfItself = 0.1;

    // One whose true value is 0 could never pass that. So a parameter may be off by a further share of the value at
    // which its term would be as large as all the terms together, if the fit is within a much smaller share of 0. A
    // starting value that is not 0 gives a scale too, and the further part is at most ShareOfItself of that.
    private const double ShareOfAllTerms = 0.01;
    private const double ZeroShareOfAllTerms = 3e-4;

    // With fewer independent rows than this, any parameter may seem to be 0.
    private const double LeastRowsForZero = 5;

    // Noise in a regressor shrinks the fit by its share of the power, so the data must have ten times the noise's.
    private const double LeastSignalToNoise = 10;

    // The fit's error is taken as √(E·G⁻¹ⱼⱼ), with E = SystematicShare·(RSS − noise) + StandardErrors²·RSS/(independent
    // rows).
    // The first part covers a residual that is not noise, and so does not average out.
    private const double SystematicShare = 0.1;
    private const double StandardErrors = 3;

    // The residual of one or two rows can be very small by chance. The second part grows as Student's t does.
    private const double FewRowsPenalty = 100;

    // Recent data contradict the estimate if its error on them is this share of the terms, beyond the noise.
    private const double ContradictingShare = 0.1;
    private const double NoiseMargin = 4;

    /// <summary>For a law that stores no data.</summary>
    public Flag ByRecentData()
    {
        Information data = recent.Data;
        Flag isAboveNoise = recent.IsAboveNoise(data, LeastSignalToNoise * recent.NoiseUncertainty(), noiseScale: 1);
        return isAboveNoise
            & AgreesWith(data, TermEnergy(data), recent.IndependentRows.Value, recent.NoiseOfResidual(z));
    }

    /// <summary>
    /// For a law with a stack. That may describe a plant that has since changed, so the recent data have a say.
    /// </summary>
    public Flag ByStack(HistoryStack stack)
    {
        Information stored = stack.Total;
        Flag isAboveNoise = stack.IsAboveNoise(LeastSignalToNoise);
        Real terms = TermEnergy(stored);
        Real noise = recent.NoiseOfResidual(z);
        Real rowScale = Square(recent.RowSeconds.Value);
        Flag agrees = AgreesWith(stored, terms, stored.Rows.Value - space.Dimension, noise * rowScale);
        return isAboveNoise & agrees & !HasChangedSince(stack);
    }

    /// <summary>Whether the recent data contradict the estimate.</summary>
    public Flag HasChangedSince(HistoryStack stack)
    {
        // At rest the recent terms may be only noise, so those of the stack give a scale too.
        Information data = recent.Data;
        Real storedTermsOfRow = TermEnergy(stack.Total) / (stack.Total.Rows.Value * Square(recent.RowSeconds.Value));
        Real terms = TermEnergy(data) + storedTermsOfRow * data.Rows.Value;
        return data.SquaredResidual(z)
            > ContradictingShare * ContradictingShare * terms
                + NoiseMargin * recent.NoiseOfResidual(z) * data.Rows.Value;
    }

    private Flag AgreesWith(Information data, Real terms, Real independentRows, Real noiseOfRow)
    {
        // The best fit G⁻¹b, and its residual RSS = ȳᵀȳ − bᵀG⁻¹b. With few rows that can be less than the noise by
        // chance.
        int n = space.Dimension;
        var gram = new Ldl(Scratch("trust_factors", n, n));
        Flag isDefinite = gram.FactorAndCountPositive((a, b) => data.Gram[a, b]).Is(n);
        Vec offset = Scratch("fit_offset", n);
        offset.Set(data.Moment);
        gram.Solve(offset);
        Real noise = noiseOfRow * data.Rows.Value;
        Real residual = Max(data.TargetEnergy.Value - offset.Dot(data.Moment), noise);
        offset.Set(k => offset[k] - z[k]);

        Real rows = Max(independentRows, 1);
        Real studentFactor = 1 + FewRowsPenalty / Square(Square(rows));
        Real hiddenEnergy =
            SystematicShare * (residual - noise) + studentFactor * StandardErrors * StandardErrors * residual / rows;
        Var agrees = Let(1);
        Vec whitened = Scratch("whitened_direction", n);
        foreach (Subscript j in Loop(space.Parameters))
        {
            // With f the row of F for θⱼ, its error is at most |fᵀ(fit − z)| + √(E·fᵀG⁻¹f).
            Vec direction = space.DirectionOf(j);
            whitened.Set(direction);
            gram.Whiten(whitened);
            Real distance = direction.Dot(offset);
            Real doubt = Sqrt(hiddenEnergy * whitened.Dot(whitened));
            Real excess = Abs(distance) + doubt - ShareOfItself * Abs(estimate[j]);

            Real allTerms = Sqrt(terms / data.Energy[j]);
            Real start = Abs(space.StartOf(j));
            Flag mayBeZero = Abs(estimate[j] + distance) <= doubt + ZeroShareOfAllTerms * allTerms;
            Flag isNegligible =
                (excess <= ShareOfAllTerms * allTerms) & (start.Is(0) | (excess <= ShareOfItself * start));
            agrees.IsSet &= (excess <= 0) | (mayBeZero & isNegligible & (independentRows >= LeastRowsForZero));
        }
        return isDefinite & agrees.IsSet;
    }

    // Σⱼ θ̂ⱼ²·Σwⱼ²
    private Real TermEnergy(Information data)
    {
        Var sum = Let(0);
        foreach (Subscript j in Compact(space.Parameters))
            sum.Value += Square(estimate[j]) * data.Energy[j];
        return sum.Value;
    }
}
