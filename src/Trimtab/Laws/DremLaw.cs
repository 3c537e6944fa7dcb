using Trimtab.Kernels;
using Trimtab.Keys;
using Trimtab.Learning;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// Dynamic regressor extension and mixing. The extension is Ω̇ = −ℓΩ + W̄ᵀW̄ and ḃ = −ℓb + W̄ᵀȳ. With Δ = det Ω, mixing
/// gives the term κΔ(adj(Ω)b − Δz) = κΔ²(Ω⁻¹b − z). It stands beside Φᵀe in a loop, and alone in an estimator.
/// </summary>
internal sealed class DremLaw : GradientLaw
{
    // Roughly how many independent rows a filtered regression holds within the memory 1/ℓ.
    private const double IndependentRows = 10;

    // With no forgetting given, the memory is a second, but at least this many samples.
    private const double LeastMemorySamples = 100;

    private readonly FitUncertainty uncertainty;
    private readonly FilteredEquations equations;

    // Null where there are no samples to have noise.
    private readonly NoiseVeto? noiseVeto;

    // Ω and b, with the other sums of an Information.
    private readonly Evolving extension;

    // ℓ and κ.
    private readonly Var forgetting;
    private readonly Var rate;
    private readonly bool isNormalized;
    private readonly bool learnsPartially;

    private DremLaw(LawContext context)
        : base(context)
    {
        extension = context.Evolving("extension", Information.Length(Space));
        equations = new FilteredEquations(context);
        uncertainty = new FitUncertainty(context);
        if (context.Recent is { } recent && !context.Usage.IsStatic)
            noiseVeto = new NoiseVeto(new StateOwner("noise_veto"), recent);
        forgetting = context.Plan.Number("forgetting", ForgettingRate);
        rate = context.Settings.Number("drem_rate", law => law.Drem.Rate);
        isNormalized = context.Settings.Structure(law => law.Drem.Normalize);
        learnsPartially = context.Plan.Structure(plan => plan.LearnsPartially);
    }

    public static new LawDefinition Definition { get; } =
        new(LawKind.Drem, context => new DremLaw(context))
        {
            Keys =
            [
                Key<LawSettings>.Number(
                    "drem.rate",
                    Allowed.Positive,
                    law => law.Drem.Rate,
                    (law, rate) => law with { Drem = law.Drem with { Rate = rate } }
                ),
                Key<LawSettings>.Flag("drem.normalize", (law, normalize) =>
                    law with
                    {
                        Drem = law.Drem with { Normalize = normalize },
                    }
                ),
            ],
            MovesAtGain = true,
            NeedsEquations = true,
            NeedsAffineModel = true,
            Proof = _ => LawProof.Stable,
        };

    // δ: the term is at half strength where Ω is this far, relative to D, from singular. It stays well above rounding.
    private static double HalfStrength => Math.Max(1e-4, 10 * Precision.Excitation);

    public override void Interrupt(Real elapsed) => equations.Interrupt();

    protected override Drive Gradient(Evidence evidence) => Context.Errors.GradientOfLoopOnly(evidence, Z.Values);

    protected override void AddTerm(Evidence evidence, Drive drive)
    {
        Real h = evidence.Step;
        int n = Space.Dimension;

        // Ω̇ = −ℓΩ + W̄ᵀW̄ and ḃ = −ℓb + W̄ᵀȳ, stepped implicitly

        Information now = Information.Of(Space, equations.Take(evidence));
        Real implicitShare = 1 / (1 + h * forgetting.Value);
        extension.Advance(h, k => implicitShare * (now.Cells[k] - forgetting.Value * extension[k]));

        var extended = new Information(Space, extension.Values);
        if (learnsPartially)
        {
            AddPartialTerm(extended, evidence, drive);
            return;
        }

        noiseVeto?.Update(extended, equations.Pole, h);
        var omega = new Ldl(Scratch("omega_factors", n, n));
        Real rank = omega.FactorAndCountPositive((a, b) => extended.Gram[a, b]);
        using (If(rank.Is(n) & !IsMostlyNoise()))
        {
            // κ·w·(Ω⁻¹b − z), where w is Δ² or its normalised form
            Vec fit = Scratch("target", n);
            fit.Set(extended.Moment);
            omega.Solve(fit);
            Real weight = isNormalized
                ? NormalizedWeight(omega, extended, fit)
                : Min(Square(omega.Determinant()), Precision.Largest);
            Real share = Context.Errors.ShareOfPrediction(evidence, drive);
            drive.PullToward(fit, rate.Value * weight * share);
        }
    }

    // κ·w·(z* − z), where z* fits Ω's excited directions, and w is 1 or the square of their determinant.
    private void AddPartialTerm(Information extended, Evidence evidence, Drive drive)
    {
        var directions = new ExcitedDirections(Context, Z.Values, state: null);
        Func<Subscript, Subscript, Real> noise = noiseVeto?.Allowance(extended, equations.Pole, evidence.Step)
            ?? ((_, _) => 0);
        Real noiseOfRow = noiseVeto?.NoiseOfResidual(Z.Values, equations.Pole, evidence.Step) ?? 0;

        // Until Ω has filled, all of it is as one independent row.
        Real leastVariance = noiseOfRow * Min(extended.Rows.Value, 1 / (forgetting.Value * IndependentRows));
        ExcitedDirections.Split split = directions.Find(extended, HalfStrength, noise, leastVariance, _ =>
            IndependentRows
        );
        Vec fit = directions.Fit.Nearest(Z.Values);
        Real weight = isNormalized
            ? 1 / (1 + Square(StartUpDoubt(extended, fit)))
            : Min(Square(split.Determinant), Precision.Largest);
        drive.PullToward(fit, rate.Value * weight * Context.Errors.ShareOfPrediction(evidence, drive));
    }

    private Real StartUpDoubt(Information extended, Vec fit) =>
        Context.Usage.InLoop ? StartUpShare(extended) * uncertainty.Implausibility(fit, Z.Values) : 0;

    // The weight cannot tell noise from data where feedback makes the noise fit the equation.
    private Flag IsMostlyNoise() => noiseVeto?.IsMostlyNoise ?? false;

    private static double ForgettingRate(LawPlan plan)
    {
        if (plan.Settings.Forgetting > 0)
            return plan.Settings.Forgetting;
        return plan.SampleTime is { } h ? Math.Min(1, 1 / LeastMemorySamples / h) : 1;
    }

    // Δ² scales as the data to the power 4n. In its place stands w = 1/(1 + tr(Ω⁻¹(δ·D + (s²/τ²)·I))²), which has no
    // units and vanishes where Ω is singular or the fit uncertain.
    private Real NormalizedWeight(Ldl omega, Information extended, Vec fit)
    {
        int n = omega.Size;
        Mat scale = extended.Scale();
        Real leastEigenvalue = uncertainty.LeastTrustedEigenvalue(extended, fit, Z.Values, IndependentRows);

        Var trace = Let(StartUpDoubt(extended, fit));
        Vec column = Scratch("column", n);
        foreach (Subscript j in For(n))
        {
            // Column j of δ·D + (s²/τ²)·I, from D's lower triangle
            For(0, j, i => column[i] = HalfStrength * scale[j, i]);
            For(j, n, i => column[i] = HalfStrength * scale[i, j]);
            column[j] += leastEigenvalue;
            omega.Solve(column);
            trace.Value += column[j];
        }
        return 1 / (1 + Square(trace.Value));
    }

    // exp(−8ℓt): near 1 while the filter has given too few independent rows for a residual to show the noise.
    private Real StartUpShare(Information extended)
    {
        // The count of rows fills as (1 − exp(−ℓt))/ℓ for each equation.
        Real unfilled = 1 - extended.Rows.Value * forgetting.Value * (1.0 / Context.Usage.Equations);
        return Square(Square(Square(unfilled)));
    }
}
