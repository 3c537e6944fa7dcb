using Trimtab.Compilation;
using Trimtab.Learning;
using Trimtab.Numerics;
using static Trimtab.Compilation.Code;

namespace Trimtab.Laws;

/// <summary>
/// Dynamic regressor extension and mixing: Ω̇ = −ℓΩ + W̄ᵀW̄ and ḃ = −ℓb + W̄ᵀȳ, with the term κΔ(adj(Ω)b − Δz) = κΔ²(Ω⁻¹b − z), Δ = det Ω.
/// It stands beside Φᵀe in a loop, and alone in an estimator.
/// </summary>
internal sealed class DremLaw : GradientLaw
{
    private readonly Evolving extension;
    private readonly FilteredEquations equations;
    private readonly Var forgetting;
    private readonly Var rate;

    public DremLaw(LawContext context)
        : base(context)
    {
        extension = new Evolving("extension", Information.Length(Space), context.IsContinuous);
        equations = new FilteredEquations(context);
        (forgetting, rate) = (context.Tuning.Number("forgetting", plan => plan.Forgetting), context.Tuning.Number("drem_rate", plan => plan.DremRate));
    }

    public override bool NeedsEquations => true;

    // The term is at half strength where Ω is this far, in relative terms, from singular.
    private static double HalfStrength => Math.Max(1e-4, 10 * Precision.Excitation);

    public override void Interrupt(Real elapsed) => equations.Interrupt();

    protected override Drive Gradient(Evidence evidence) =>
        evidence.Tracking is null ? Context.Errors.PredictionAlone(Space.Reduce(evidence.Equations), Z.Values) : base.Gradient(evidence);

    protected override void AddTerm(Evidence evidence, Drive drive)
    {
        (Real h, int n) = (evidence.Step, Space.Dimension);
        Information now = Information.Of(Space, equations.Take(evidence));
        Real damping = 1 / (1 + h * forgetting.Value);
        extension.Advance(h, k => damping * (now.Cells[k] - forgetting.Value * extension[k]));

        var gathered = new Information(Space, extension.Values);
        var omega = new Ldl(Scratch("omega_factors", n, n));
        If(omega.FactorAndCountPositive((a, b) => gathered.Gram[a, b]).Is(n), () =>
        {
            Vec target = Scratch("target", n);
            target.Set(gathered.Moment);
            omega.Solve(target);
            Real strength = Context.Plan.NormalizesDrem ? Normalised(omega, gathered.Scale()) : Min(Square(omega.Determinant()), Precision.Largest);
            Real share = evidence.Tracking is null ? Context.Errors.OutsideDeadZone(drive.ErrorNorm) : 1;
            Context.PullToward(target, Z.Values, rate.Value * strength * share, h, drive.Force);
        });
    }

    // Δ² scales as the data to the power 4n, so it is replaced by 1/(1 + (δ·tr(Ω⁻¹D))²), which has no units and also vanishes where Ω is singular.
    private static Real Normalised(Ldl omega, Mat scale)
    {
        (int n, Var trace) = (omega.Size, Let(0));
        Vec column = Scratch("column", n);
        For(n, j =>
        {
            For(0, j, i => column[i] = scale[j, i]);
            For(j, n, i => column[i] = scale[i, j]);
            omega.Solve(column);
            trace.Value += column[j];
        });
        return 1 / (1 + Square(HalfStrength * trace.Value));
    }
}
