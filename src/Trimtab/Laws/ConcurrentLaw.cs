using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Learning;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// Dani's equality-constrained concurrent-learning law (arXiv 2602.18376). Once the stack is exciting, it adds to the
/// gradient law either (k_cl/γ̄)·Γz(b − Gz), the paper's term, or rate·(z* − z), where z* is the stack's best feasible
/// fit. With <c>history.partial</c> either term acts before that, along the directions that are excited.
/// </summary>
internal sealed class ConcurrentLaw : GradientLaw
{
    private readonly FitUncertainty uncertainty;
    private readonly CandidateSource source;

    // k_cl/γ̄, or the rate.
    private readonly Var termGain;

    // z*. Null for the paper's term, and where the partial fit serves however many directions are excited.
    private readonly Vec? bestFit;

    // What the stack says in the directions that it excites. Null if the law waits until every direction is.
    private readonly PartialFit? partial;

    // Finds that for a robot, and is otherwise null.
    private readonly BackgroundFit? background;

    // Whether a full stack has more rows than unknowns, and so a residual that shows the noise.
    private readonly bool canMeasureNoise;

    private ConcurrentLaw(LawContext context)
        : base(context)
    {
        PlanReader<HistoryPlan> history = context.Plan.Part(plan => plan.History!);
        Usage usage = context.Usage;
        uncertainty = new FitUncertainty(context);
        ExcitedDirections? splitter = null;
        bool fitsInBackground = context.Plan.Structure(plan => plan.FitsInBackground);
        if (context.Plan.Structure(plan => plan.LearnsPartially) && !fitsInBackground)
            splitter = new ExcitedDirections(context, Z.Values, new StateOwner("partial"));
        Stack = new HistoryStack(
            new StateOwner("history"),
            history,
            Space,
            usage.Equations,
            context.Recent,
            context.Plan.Structure(plan => plan.ExcitableDirections) == Space.Dimension ? DeterminesParameters : null
        );
        if (splitter is not null)
            Stack.AfterChange = new Procedure("split_history", () => SplitStack(splitter));
        if (fitsInBackground)
            background = new BackgroundFit(context, Stack, Z.Values);
        partial = splitter?.Fit ?? background?.Fit;

        var candidates = new StateOwner("candidates");
        source = history.Structure(plan => plan.IsIntegral)
            ? new IntegralSource(candidates, history, usage, Stack)
            : new InstantSource(candidates, history, usage, Stack);
        canMeasureNoise =
            !usage.IsContinuous && (long)history.Structure(plan => plan.Capacity) * usage.Equations > Space.Dimension;

        termGain = context.Plan.Number("history_gain", TermGain);
        if (history.Structure(plan => plan.Gain is not null))
            Stiffness = new Stiffness(Stack.Total.Gram, ActiveGain, Stack.IsUnchanged);
        else if (!fitsInBackground)
            bestFit = context.State.Vector("best_fit", Space.Dimension);
    }

    public static new LawDefinition Definition { get; } =
        new(LawKind.Concurrent, context => new ConcurrentLaw(context))
        {
            SupportsBarrier = true,
            MovesAtGain = true,
            NeedsEquations = true,
            NeedsAffineModel = true,
            UsesHistory = true,
            Proof = Prove,
            Warnings = Warnings,
        };

    public override HistoryStack Stack { get; }

    protected override Stiffness? Stiffness { get; }

    public override Real CountExcitedDirections() =>
        partial is null
            ? base.CountExcitedDirections()
            : Select(Stack.IsExcited(), Space.Dimension, partial.Count.Value);

    // No data determine all of a robot's parameters, so its base ones are judged.
    public override Flag IsTrusted(Vec estimate)
    {
        if (background is null || Context.Recent is not { } recent)
            return base.IsTrusted(estimate);
        return background.Confirms(estimate)
            & !new EstimateTrust(Space, Z.Values, estimate, recent).HasChangedSince(Stack);
    }

    public override void StoreData(Evidence evidence, Real elapsed)
    {
        Stack.Age(elapsed);

        // When sampled, a fit starts one step after its candidate, so that the two do not add up to one long step.
        if (!Context.IsContinuous)
            background?.Advance();
        source.Advance(elapsed, evidence.Equations);
        if (Context.IsContinuous)
            background?.Advance();
    }

    public override void Interrupt(Real elapsed)
    {
        Stack.Age(elapsed);
        source.Interrupt();
    }

    protected override void AddTerm(Evidence evidence, Drive drive)
    {
        source.Accumulate(evidence.Step, evidence.Equations);
        Real gain = ActiveGain();
        Vec force = drive.Force;
        if (Stiffness is null)
        {
            // rate·(z* − z)
            drive.PullToward(bestFit is null ? partial!.Nearest(Z.Values) : Target(bestFit), gain);
            return;
        }

        // (k_cl/γ̄)·(b − Gz)
        Information data = Stack.Total;
        force.Set(a => force[a] + gain * (data.Moment[a] - data.Gram.SymmetricRowTimes(a, Z.Values)));
    }

    private static double TermGain(LawPlan plan) =>
        plan.History!.Gain is { } gain ? gain / plan.MeanGain : plan.History.Rate;

    // A barrier slows the estimate near a boundary, and a maximum age can take the excitation away, so neither has a
    // rate. Nor has a robot, whose fit may leave out its weakest directions.
    private static LawProof Prove(LawPlan plan)
    {
        HistoryPlan history = plan.History!;
        if (plan.UsesBarrier || history.MaxAge is not null || plan.FitsInBackground)
            return LawProof.Stable;
        if (history.Gain is not { } gain)
            return LawProof.Stable with { DecayRate = _ => history.Rate };

        // ρ = (k_cl/γ̄)·λmin(Γz)·λmin(G)
        return LawProof.Stable with
        {
            DecayRate = excitation => gain * plan.Space.Gains.Min() * excitation / plan.MeanGain,
        };
    }

    private static IEnumerable<string> Warnings(LawPlan plan)
    {
        HistoryPlan history = plan.History!;
        if ((long)history.Capacity * plan.Usage.Equations < plan.ExcitableDirections)
        {
            string outcome = plan.LearnsPartially
                ? "so some directions will not be learned from it. Raise history.size, or set it to \"all\"."
                : "so only the gradient law will run. Raise history.size, "
                    + "or set history.partial = true to learn along the directions that it has.";
            yield return $"A stack of {history.Slots} entries can never "
                + $"determine {plan.ExcitableDirections} free parameters, "
                + outcome;
        }
        if (plan.Usage is { IsRobot: true, IsContinuous: false } && history.Replaces)
        {
            yield return "For a robot, choosing which entry of a full stack to replace can make one step take "
                + "milliseconds. On hardware leave history.size out, which keeps all the data in constant time.";
        }
    }

    private Real ActiveGain() => Select(Stack.IsExcited() | (partial?.Count.IsSet ?? false), termGain.Value, 0);

    private Vec Target(Vec fullFit)
    {
        if (partial is null)
            return fullFit;
        Vec target = Scratch("target", fullFit.Length);
        target.Set(fullFit);
        If(!Stack.IsExcited(), () => target.Set(partial.Nearest(Z.Values)));
        return target;
    }

    private void SplitStack(ExcitedDirections directions)
    {
        Stack.IsUnchanged.IsSet = false;
        SkipRestUnless(!Stack.IsExcited());
        Information data = Stack.Total;
        ExcitedDirections.Split split = directions.Find(
            data,
            Precision.Excitation,
            Stack.NoiseAllowance(),
            Stack.NoiseOfResidual(Z.Values),
            fitted => data.Rows.Value - fitted
        );
        if (bestFit is null)
            return;

        // With no row to spare yet, s is unknown and the fit can be judged only by its size.
        Vec fit = directions.Fit.Nearest(Z.Values);
        if (!Context.IsContinuous)
            If(
                (data.Rows.Value <= directions.Fit.Count.Value) & !(uncertainty.Implausibility(fit, Z.Values) <= 1),
                () => directions.Fit.Count.Value = 0
            );
        if (Context.Set is not { } set)
            return;

        // Exact data agree with the constraints. Where others conflict with them, the weakest data must give way.
        SkipRestUnless(!split.IsExact & directions.Fit.Count.IsSet);
        var metric = new Ldl(Scratch("partial_metric", fit.Length, fit.Length));
        metric.FactorDefinite((a, b) => data.Gram[a, b] + split.Threshold[a, b]);
        If(new Projector("project_partial_fit", set, metric).TryProject(fit), () => directions.Fit.PassThrough(fit));
    }

    // Recorded after each change of the stack.
    private Flag DeterminesParameters(Flag isDefinite)
    {
        if (bestFit is null)
            return isDefinite;

        Var isTrusted = Let(0);
        If(isDefinite, new Procedure("fit_history", () => FitStack(bestFit, isTrusted)).Call);
        return isTrusted.IsSet;
    }

    // z* minimises ½zᵀGz − bᵀz over the feasible set: it is G⁻¹b projected in the metric G.
    private void FitStack(Vec target, Var isTrusted)
    {
        Information data = Stack.Total;
        int n = target.Length;
        var gram = new Ldl(Scratch("gram_factors", n, n));
        gram.FactorDefinite((a, b) => data.Gram[a, b]);
        Vec fit = Scratch("fit", n);
        fit.Set(data.Moment);
        gram.Solve(fit);

        isTrusted.IsSet = IsTrustworthy(data, fit);
        SkipRestUnless(isTrusted.IsSet);
        target.Set(fit);
        if (Context.Set is { } set)
        {
            Flag isInside = new Projector("project_fit", set, gram).TryProject(target);
            If(!isInside, () => set.PullInside(target, 0));
        }
    }

    private Flag IsTrustworthy(Information data, Vec fit)
    {
        // G − (s²/τ²)·I ≻ 0
        int n = fit.Length;
        Mat margin = Scratch("margin", n, n);
        margin.SetLower((a, b) => data.Gram[a, b]);
        Real leastEigenvalue = uncertainty.LeastTrustedEigenvalue(data, fit, Z.Values, spareRows: data.Rows.Value - n);
        For(n, a => margin[a, a] -= leastEigenvalue);
        Flag isPrecise = Inertia.CountPositive(n, (a, b) => margin[a, b]).Is(n);
        if (!canMeasureNoise)
            return isPrecise;

        // With no row to spare yet, s is unknown and the fit can be judged only by its size.
        return isPrecise & ((data.Rows.Value > n) | (uncertainty.Implausibility(fit, Z.Values) <= 1));
    }
}
