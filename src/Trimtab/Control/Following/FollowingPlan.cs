using Trimtab.Messages;

namespace Trimtab.Control;

/// <summary>The settings of a model-reference or an L1 controller, checked.</summary>
internal sealed class FollowingPlan : IControlLawPlan
{
    // A held command rings once it corrects more than the whole error in one sample.
    private const double RingingLoad = 1;

    private readonly Lazy<L1Condition>? condition;

    /// <param name="model">The symbolic half.</param>
    /// <param name="trial">The settings.</param>
    /// <param name="wanted">The loop to follow.</param>
    /// <param name="leastEffectiveness">The least share of the starting input gain that the constraints allow.</param>
    public FollowingPlan(FollowingModel model, TrialSettings trial, WantedLoop wanted, double leastEffectiveness)
    {
        Wanted = wanted;
        Start = trial.Constraints.Start;
        FeedbackSetting = wanted.Regulator is null ? "the speed of controller.follow" : "controller.lqr.states";
        if (!model.IsL1)
            return;

        Bandwidth = trial.Controller.Bandwidth
            ?? throw new TrimtabException(
                "The l1 controller needs controller.bandwidth: the low-pass on its command in 1/s, such as bandwidth = 50.",
                "controller"
            );
        if (trial.Loop.Obstacle is not null)
            return;
        condition = new(() => L1Condition.Of(model, trial, wanted.A, Bandwidth * leastEffectiveness));
    }

    public WantedLoop Wanted { get; }

    /// <summary>The starting estimate, at which b and G₀ are taken.</summary>
    public double[] Start { get; }

    /// <summary>L1's low-pass, in 1/s.</summary>
    public double Bandwidth { get; }

    /// <summary>Null for the model-reference controller, and for a model that is not affine.</summary>
    public L1Condition? Condition => condition?.Value;

    public double LeastFeedback => Wanted.LeastFeedback;

    public string FeedbackSetting { get; }

    // The error that the law is given has the same dynamics with saturation as without.
    public bool IsProved(InputLimitsPlan limits) => true;

    // ½eᵀQe ≥ (λmin(Q)/λmax(P))·½eᵀPe
    public double DecayRate(double largestWeight) => 0.5 * Wanted.LeastErrorWeight / largestWeight;

    public IEnumerable<string> Warnings(ControlPlan control)
    {
        double fastest = Wanted.Poles.Max(pole => pole.Magnitude);
        if (control.SampleTime is { } h && h * fastest >= RingingLoad)
        {
            yield return $"The wanted loop is too fast for the sample time: it has a pole of {Spelling.Number(Spelling.Round(fastest, 3))}/s. "
                + $"Lower {FeedbackSetting}, or set controller.sample_time under {Spelling.Number(Spelling.Round(0.5 / fastest, 1))}.";
        }

        if (Condition is { Product: >= 1 and < double.PositiveInfinity and var product })
        {
            yield return $"The L1-norm condition fails: ‖G‖·L is {Spelling.Number(Spelling.Round(product, 3))}, and stability is proved only below 1. "
                + "Raise controller.bandwidth, or tighten the bounds on the parameters.";
        }
    }
}
