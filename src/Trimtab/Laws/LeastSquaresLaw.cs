using Trimtab.Kernels;
using Trimtab.Learning;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// ż = P·(Φᵀe + W̄ᵀ(ȳ − W̄z)), where Φᵀe is present only in a loop. The covariance is kept as P = Γz^½·S·Sᵀ·Γz^½ with
/// S(0) = I, so it cannot lose its definiteness. Without forgetting, the sampled step is exactly recursive least
/// squares.
/// </summary>
internal sealed class LeastSquaresLaw : Law
{
    private readonly Covariance covariance;
    private readonly ProjectedMotion motion;
    private readonly FilteredEquations equations;

    // Null if nothing is forgotten.
    private readonly Forgetting? forgetting;

    // Null if nothing is forgotten, or no noise is measured.
    private readonly RowClarity? clarity;

    // Null unless the gain comes from the data.
    private readonly ScaledPrior? prior;

    private LeastSquaresLaw(LawContext context)
        : base(context)
    {
        covariance = new Covariance(context, Z.Values);
        motion = new ProjectedMotion(context, Z, covariance.Metric);
        equations = new FilteredEquations(context);
        if (context.Settings.Structure(law => law.Forgetting > 0))
            forgetting = new Forgetting(context);
        if (forgetting is not null && context.Recent is { Noise: not null } recent)
            clarity = new RowClarity(Space, Z.Values, recent);
        if (context.DataGain is { } gain)
            prior = new ScaledPrior(gain, covariance);
    }

    public static LawDefinition Definition { get; } =
        new(LawKind.LeastSquares, context => new LeastSquaresLaw(context))
        {
            DefaultEstimatorGain = Gain.Auto,
            GainBeforeData = ScaledPrior.GainBeforeData,
            StateDependsOnGain = true,
            MovesAtGain = true,
            NeedsEquations = true,
            MixesDrives = true,
            Proof = _ => LawProof.Stable,
        };

    public override void Start()
    {
        covariance.Start();
        prior?.Start();
    }

    public override void Interrupt(Real elapsed) => equations.Interrupt();

    public override void Adapt(Evidence evidence)
    {
        Real h = evidence.Step;
        Vec velocity = Scratch("velocity", Space.Dimension);
        velocity.Clear();
        Mat unreduced = equations.Take(evidence);
        prior?.Update(unreduced, h, velocity);

        Mat rows = Space.Reduce(unreduced);
        Drive drive = Context.Errors.GradientOfLoopOnly(evidence, Z.Values, rows);
        Real share = Context.Errors.ShareOfPrediction(evidence, drive);

        // Ṗ = λP − P·W̄ᵀW̄·P and ż = P·W̄ᵀ(ȳ − W̄z), a row at a time
        covariance.Grow(forgetting?.BeginStep(covariance.RelativeTrace(), h, clarity?.Of(unreduced) ?? 1) ?? 0, h);
        foreach (Subscript i in For(rows.Rows))
            covariance.TakeRow(rows.Row(i), share, h, velocity, forgetting);
        forgetting?.EndStep(h);

        // ż += P·(Φᵀe − σz)
        if (evidence.Loop is not null || Context.Errors.HasLeakage)
        {
            AddLeakage(drive, h, velocity);
            covariance.Metric.Solve(drive.Force);
            velocity.Set(i => velocity[i] + drive.Force[i]);
        }
        motion.MoveAtVelocity(velocity, h);
    }

    public override void RestoreFeasibility() => motion.RestoreFeasibility();

    public override void EndIntegrationStep() => motion.EndIntegrationStep();

    // ½z̃ᵀP⁻¹z̃
    public override Real Lyapunov(Vec truth) => 0.5 * covariance.SquaredDistance(truth, Z.Values);

    // Least squares rescales its covariance with the gain, so it fills the gains itself.
    protected override void SetGainsFromData(GainFromData gain, Evidence evidence) { }

    // The leakage acts on z as the rows have left it, and tr P bounds its gain, so the two together cannot overshoot.
    private void AddLeakage(Drive drive, Real h, Vec velocity)
    {
        if (!Context.Errors.HasLeakage)
            return;
        Real leakage = Context.Errors.Leakage(drive);
        Real damping = 1 + h * leakage * covariance.Trace();
        drive.Force.Set(i => drive.Force[i] - leakage * (Z[i] + h * velocity[i]) / damping);
    }
}
