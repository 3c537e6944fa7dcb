using Trimtab.Keys;
using Trimtab.Models;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>The tracking controller's gains, checked.</summary>
internal sealed class TrackingPlan : IControlLawPlan
{
    private readonly PlantForm form;

    public TrackingPlan(PlantForm form, ControllerSettings settings)
    {
        this.form = form;
        if (settings.Gain is null)
            throw new TrimtabException(
                "controller.gain is missing. Set the feedback gain K, such as gain = 10.",
                "controller"
            );
        Feedback = GainMatrix.Resolve(settings.Gain, form.Model.States, "controller.gain", GainRows.States);
        (LeastFeedback, GreatestFeedback) = Dense.EigenvalueRange(Feedback);
        if (form.Order == 1)
            return;

        if (settings.Lambda is null)
        {
            throw new TrimtabException(
                "A second-order plant needs controller.lambda: "
                    + "the rate in 1/s at which its position error decays, such as lambda = 5.",
                "controller"
            );
        }
        Lambda = GainMatrix.Resolve(settings.Lambda, form.Model.States, "controller.lambda", GainRows.States);
    }

    /// <summary>K.</summary>
    public double[][] Feedback { get; }

    public double LeastFeedback { get; }

    public string FeedbackSetting => "controller.gain";

    /// <summary>λmax(K).</summary>
    public double GreatestFeedback { get; }

    /// <summary>Λ, which is empty at first order.</summary>
    public double[][] Lambda { get; } = [];

    // With a mass matrix, the error that saturation causes is unknown, and cannot be taken out of V.
    public bool IsProved(InputLimitsPlan limits) => !limits.Any || form.IsExplicit;

    // sᵀKs ≥ (λmin(K)/λmax(M))·sᵀMs
    public double DecayRate(double largestWeight) => LeastFeedback / largestWeight;

    public IEnumerable<string> Warnings(ControlPlan control) =>
        control.Loop.Tracking!.Gain is { IsKnown: false } gain ? VanishingGain.Warnings(gain, control) : [];
}
