using Trimtab.Messages;
using Trimtab.Numerics;

namespace Trimtab.Control;

/// <summary>The settings of a model-reference or an L1 controller, checked.</summary>
internal sealed class FollowingPlan : IControlLawPlan
{
    // A held command rings once it corrects more than the whole error in one sample.
    private const double RingingLoad = 1;

    // A state's shift is only rounding if it is under this share of the largest.
    private const double RoundingShare = 1e-9;

    private readonly FollowingModel model;
    private readonly Lazy<L1Condition>? condition;

    /// <param name="model">The symbolic half.</param>
    /// <param name="trial">The settings.</param>
    /// <param name="wanted">The loop to follow.</param>
    /// <param name="leastEffectiveness">The least share of the starting input gain that the constraints allow.</param>
    public FollowingPlan(FollowingModel model, TrialSettings trial, WantedLoop wanted, double leastEffectiveness)
    {
        this.model = model;
        Wanted = wanted;
        Start = trial.Constraints.Start;
        FeedbackSetting = wanted.Regulator is null ? "the speed of controller.follow" : "controller.lqr.states";
        if (!model.IsL1)
            return;

        Bandwidth = trial.Controller.Bandwidth
            ?? throw new TrimtabException(
                "The l1 controller needs controller.bandwidth: the low-pass on its command in 1/s, "
                    + "such as bandwidth = 50.",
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
            yield return "The wanted loop is too fast for the sample time: "
                + $"it has a pole of {Spelling.Number(Spelling.Round(fastest, 3))}/s. "
                + $"Lower {FeedbackSetting}, or set controller.sample_time under "
                + $"{Spelling.Number(Spelling.Round(0.5 / fastest, 1))}.";
        }

        if (Condition is { Product: >= 1 and < double.PositiveInfinity and var product })
        {
            yield return "The L1-norm condition fails: ‖G‖·L is "
                + $"{Spelling.Number(Spelling.Round(product, 3))}, "
                + "and stability is proved only below 1. "
                + "Raise controller.bandwidth, or tighten the bounds on the parameters.";
        }

        foreach (string warning in VanishingGain.Warnings(model.Gain, control).Concat(OffsetWarnings()))
            yield return warning;
    }

    // A constant in an equation that no input acts on is left out: it is most often an integrator's set point.
    private IEnumerable<string> OffsetWarnings()
    {
        bool IsActuated(int i) => model.Gain.Matrix[i].Any(entry => !entry.IsZero);
        double[] constant = Dense.Vector(Wanted.A.Length, i => IsActuated(i) ? Wanted.Constant[i] : 0);
        if (Dense.LargestMagnitude(constant) == 0)
            yield break;

        // 0 = A_m·x + b
        double[] rest = Dense.Scaled(-1, Dense.Times(Dense.Inverse(Wanted.A), constant));
        IEnumerable<string> shifts = Enumerable
            .Range(0, rest.Length)
            .Where(i => Math.Abs(rest[i]) > RoundingShare * Dense.LargestMagnitude(rest))
            .Select(i => $"{model.StateNames[i]} by {Spelling.Number(Spelling.Round(rest[i], 4))}");
        yield return "At the starting estimate the model has a constant term, which stays in the LQR's wanted loop "
            + $"and shifts its equilibrium: {Spelling.List(shifts)}. Start an unknown offset at 0, "
            + "measure the states and inputs from a trim point, or write the loop in controller.follow.";
    }
}
