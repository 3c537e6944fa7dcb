using Trimtab.Kernels;
using Trimtab.Keys;
using Trimtab.Messages;

namespace Trimtab.Laws;

/// <summary>
/// The gradient law followed by an average: ν̇ = Γz·Φᵀe and ż = β(1 + μ‖Φ‖²)(ν − z), also called a high-order tuner.
/// Only ν is projected. z is an average of it, and so stays inside.
/// </summary>
internal sealed class MomentumLaw : Law
{
    private readonly Evolving nu;
    private readonly ProjectedMotion motion;
    private readonly Var beta;
    private readonly Var mu;

    private MomentumLaw(LawContext context)
        : base(context)
    {
        nu = context.Evolving("nu", Space.Dimension);
        motion = new ProjectedMotion(context, nu, context.GainMetric);
        beta = context.Settings.Number("beta", law => law.Momentum.Beta);
        mu = context.Plan.Number("mu", Mu);
    }

    public static LawDefinition Definition { get; } =
        new(LawKind.Momentum, context => new MomentumLaw(context))
        {
            Keys =
            [
                Key<LawSettings>.Number(
                    "momentum.beta",
                    Allowed.Positive,
                    law => law.Momentum.Beta,
                    (law, beta) => law with { Momentum = law.Momentum with { Beta = beta } }
                ),
                Key<LawSettings>.Number(
                    "momentum.mu",
                    Allowed.NotNegative,
                    law => law.Momentum.Mu,
                    (law, mu) => law with { Momentum = law.Momentum with { Mu = mu } }
                ),
            ],

            Proof = plan => Mu(plan) >= LeastProvedMu(plan) ? LawProof.Stable : LawProof.None,
            Warnings = Warnings,
            MixesDrives = true,
        };

    public override void Adapt(Evidence evidence)
    {
        Real h = evidence.Step;

        // ν̇ = Γz·Φᵀe
        Drive drive = Context.Errors.Gradient(evidence, Z.Values, moved: nu.Values);
        drive.AddLeakage(Context.Errors.Leakage(drive));
        motion.Move(drive, h);

        // ż = β(1 + μ‖Φ‖²)(ν − z), stepped implicitly
        Real rate = beta.Value * (1 + mu.Value * drive.SquaredRegressorNorm());
        Real implicitRate = rate / (1 + h * rate);
        Z.Advance(h, i => implicitRate * (nu[i] - Z[i]));
    }

    public override void RestoreFeasibility()
    {
        motion.RestoreFeasibility();
        motion.Project(Z.Values);
    }

    public override void EndIntegrationStep()
    {
        motion.EndIntegrationStep();
        motion.Project(Z.Values);
    }

    // ½(z* − ν)ᵀΓz⁻¹(z* − ν) + ½(ν − z)ᵀΓz⁻¹(ν − z)
    public override Real Lyapunov(Vec truth) =>
        Context.HalfSquareDistance(truth, nu.Values) + Context.HalfSquareDistance(nu.Values, Z.Values);

    private static double Mu(LawPlan plan) => plan.Settings.Momentum.Mu ?? LeastProvedMu(plan);

    // V̇ ≤ 0 needs μ ≥ 2·λmax(Γz) / (β·λmin(K)), so that the average outweighs the cross term between e and ν − z.
    private static double LeastProvedMu(LawPlan plan) =>
        2 * plan.Space.Gains.Max() / (plan.Settings.Momentum.Beta * plan.LeastFeedback);

    private static IEnumerable<string> Warnings(LawPlan plan)
    {
        if (Mu(plan) < LeastProvedMu(plan))
        {
            yield return $"law.momentum.mu is below {Spelling.Number(LeastProvedMu(plan))}, "
                + "the least value for which the law is proved stable.";
        }
    }
}
