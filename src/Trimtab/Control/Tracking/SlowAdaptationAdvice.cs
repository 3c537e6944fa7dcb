using Trimtab.Messages;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>
/// Judges whether Γ is too low to learn. The tracking error settles near K⁻¹Y·θ̃, so the gradient law removes an error
/// in the estimate at the rate Γ·YᵀK⁻¹Y at best. Least squares adds Γ·WᵀW for its weighted equations.
/// </summary>
internal static class SlowAdaptationAdvice
{
    // A parameter is not learned if it loses less than this share of its error in the run, or in a minute.
    private const double LeastProgress = 0.25;
    private const double LeastSeconds = 60;

    // The gain is to blame, and not the reference, if the automatic one is this many times as high.
    private const double FarLower = 4;

    public static IEnumerable<string> Warnings(ControlPlan control, ReferenceSamples samples, ReferenceSurvey survey)
    {
        // The other laws pull the estimate toward a fit, at a rate that does not depend on Γ.
        bool learnsAtGain = control.Law.Kind is LawKind.Gradient or LawKind.Momentum or LawKind.LeastSquares;
        if (!learnsAtGain || control.AutomaticGain is not null || control.ControlLaw is not TrackingPlan gains)
            return [];

        double[] rates = LearningRates(control, gains, samples);
        double seconds = Math.Max(samples.Duration, LeastSeconds);
        IReadOnlyList<string> names = control.Loop.Model.Parameters;
        List<string> slow = [];
        double[]? automatic = null;
        for (int j = 0; j < names.Count; j++)
        {
            bool isSlow = rates[j] > 0 && rates[j] * seconds < LeastProgress;
            if (!isSlow || survey.Undetermined.Contains(names[j]))
                continue;
            automatic ??= AutomaticGain.Of(control, control.Law.Space.Constraints).Gains;
            if (FarLower * control.FullGain[j][j] < automatic[j])
                slow.Add(names[j]);
        }
        if (slow.Count == 0)
            return [];
        string subject = Spelling.List(control.Loop.Model.Unknowns.Describe(slow));
        return
        [
            $"law.gain is too low to learn {subject}: along the reference, most of the starting error "
                + $"is still there after {Spelling.Number(seconds)} s. "
                + "Set law.gain = \"auto\", which gives each parameter a gain that suits its units.",
        ];
    }

    // For each parameter, the mean over the samples of Σᵢ cᵢ·(Γ·yᵢ)ⱼ²/Γⱼⱼ, which is Γⱼⱼ·Σᵢ cᵢ·yᵢⱼ² for a diagonal Γ.
    private static double[] LearningRates(ControlPlan control, TrackingPlan gains, ReferenceSamples samples)
    {
        double[][] gain = control.FullGain;
        var sums = new double[gain.Length];
        int count = 0;
        foreach (double[][] rows in samples.Regressors(ReferenceSamples.Few, control.Smoothing))
        {
            count++;
            for (int i = 0; i < rows.Length; i++)
            {
                double weight = control.Law.Kind == LawKind.LeastSquares ? control.Weights[i] : 0;
                double c = (1 / gains.Feedback[i][i]) + (weight * weight);
                double[] push = Dense.Combine(gain, rows[i], gain.Length);
                for (int j = 0; j < sums.Length; j++)
                    sums[j] += c * push[j] * push[j];
            }
        }

        // A parameter that the equalities fix has no rate.
        return Dense.Vector(sums.Length, j => IsFixed(control, j) ? 0 : sums[j] / count / gain[j][j]);
    }

    private static bool IsFixed(ControlPlan control, int parameter)
    {
        RowReduction reduction = control.Law.Space.Constraints.Affine.Reduction;
        if (Array.IndexOf(reduction.Dependent, parameter) < 0)
            return false;
        double[] relation = reduction.Relation(parameter);
        return Array.TrueForAll(reduction.Free, j => relation[j] == 0);
    }
}
