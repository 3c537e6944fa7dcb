using Trimtab.Constraints;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>
/// <c>law.gain = "auto"</c> in a controller. Adaptation is integral action: M·s̈ + K·ṡ + YΓYᵀ·s = 0, which is
/// critically damped at YΓYᵀ = K·ω/4, where ω = K/M. Γ is the diagonal gain that shares this target among the
/// parameters.
/// </summary>
internal sealed class AutomaticGain
{
    /// <summary>The highest <c>law.cutoff</c> that suits this gain, as a share of the sample rate.</summary>
    public const double CutoffShare = 0.004;

    // A weighted equation teaches this many times as fast as the tracking error, which is about its residual over K.
    private const double PredictionRatio = 100;

    // Holding the command for a sample biases the gradient, whose rate is about ω/4. The stored data have no such bias,
    // and outweigh it if they act at this many times ω.
    private const double HistoryRateRatio = 2;

    // The rates are ω, for each state.
    private AutomaticGain(TrackingPlan feedback, double[] gains, double[] rates, IReadOnlyList<string> warnings)
    {
        Gains = gains;
        Weights = Dense.Vector(rates.Length, i => Math.Sqrt(PredictionRatio / feedback.Feedback[i][i]));
        HistoryRate = Math.Max(1, HistoryRateRatio * rates.Max());
        Warnings = warnings;
    }

    /// <summary>The diagonal of Γ.</summary>
    public double[] Gains { get; }

    /// <summary>
    /// A weight for each of the form's rows, which gives its residual the units of the tracking error's drive.
    /// </summary>
    public double[] Weights { get; }

    /// <summary>The <c>history.rate</c> that suits this gain, which is never below the usual default of 1.</summary>
    public double HistoryRate { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Chooses the gain. It reads nothing of the plan's update law, which may not exist yet.</summary>
    /// <exception cref="TrimtabException">There is nothing to choose it from.</exception>
    public static AutomaticGain Of(ControlPlan control, ConstraintSet constraints)
    {
        if (control.Loop.Tracking is not { } tracking || control.ControlLaw is not TrackingPlan gains)
        {
            throw new TrimtabException(
                "law.gain = \"auto\" serves only the tracking controller, "
                    + $"and this is a {control.Loop.ControlLaw.Name} one. "
                    + "Give law.gain as numbers, and let a sweep over it find good ones.",
                "law.gain"
            );
        }

        if (control.Loop.Model.Robot is null)
            RequireReference(tracking);

        double[] settings =
        [
            control.SampleTime ?? 0,
            control.Smoothing ?? 0,
            .. control.PointValues,
            .. Dense.Flatten(gains.Feedback),
            .. Dense.Flatten(gains.Lambda),
        ];
        return tracking.AutomaticGain.Get(constraints, settings, () => Choose(control, gains, constraints));
    }

    private static AutomaticGain Choose(ControlPlan control, TrackingPlan gains, ConstraintSet constraints)
    {
        if (control.Loop.Model.Robot is not null)
        {
            var ofRobot = new RobotGain(control, gains, constraints);
            return new(gains, ofRobot.Gains, ofRobot.Rates, warnings: []);
        }

        var ofPlant = new GainFromReference(control, gains, constraints);
        return new(gains, ofPlant.Gains, ofPlant.Rates, ofPlant.Warnings);
    }

    private static void RequireReference(TrackingModel tracking)
    {
        if (!tracking.HasFixedRegressor || tracking is { Reference: not null, FixedReference: null })
        {
            throw new TrimtabException(
                "law.gain = \"auto\" needs the plant's equations, and cannot see into a regressor that code computes, "
                    + "or know the size of a signal from outside. Give law.gain as numbers, "
                    + "or write all of it as equations.",
                "law.gain"
            );
        }
        if (tracking.Reference is null)
        {
            throw new TrimtabException(
                "law.gain = \"auto\" takes the size of the signals from [reference], and there is none. Add a typical "
                    + "one, which a reference given at each step still overrides, or give law.gain as numbers.",
                "law.gain"
            );
        }
    }
}
