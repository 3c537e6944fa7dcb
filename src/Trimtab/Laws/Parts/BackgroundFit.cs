using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Learning;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// Fits a robot's history stack as <see cref="ExcitedDirections"/> does, but a little at each step: with 70 parameters
/// the whole takes milliseconds. It works on a copy of the stack, and the law aims at the last fit until the next is
/// ready. A direction's standard error is judged in the parameters' own sizes.
/// </summary>
internal sealed class BackgroundFit
{
    // The work of a step, and the cost of each kind of stage. The unit is a few passes over a matrix.
    private const double Allowance = 8;
    private const double LightCost = 1;
    private const double HeavyCost = 3;

    // The cutting planes need only come near the feasible set, since the estimate is kept inside by itself.
    private const int MostCuts = 100;

    private readonly LawContext context;
    private readonly HistoryStack stack;
    private readonly Vec z;
    private readonly int n;
    private readonly Job job;
    private readonly PlantChange change;
    private readonly Var isStale;

    // What the job starts from: the stack, the estimate, and what the noise could account for in G and in a residual.
    private readonly Information data;
    private readonly Vec start;
    private readonly Mat noise;
    private readonly Var noiseVariance;

    // What its stages pass on.
    private readonly PartialFit next;
    private readonly PivotedElimination elimination;
    private readonly Mat threshold;
    private readonly Var residual;
    private readonly Var spareRows;

    public BackgroundFit(LawContext context, HistoryStack stack, Vec z)
    {
        this.context = context;
        this.stack = stack;
        this.z = z;
        n = z.Length;
        var state = new StateOwner("background");
        job = new Job(state.Part("job"), context.IsContinuous ? int.MaxValue : Allowance);
        change = new PlantChange(state.Part("change"), context.Usage.Equations);
        isStale = state.Variable("is_stale");
        data = new Information(context.Space, state.Vector("data", Information.Length(context.Space)));
        start = state.Vector("start", n);
        noise = state.Matrix("noise", n, n);
        noiseVariance = state.Variable("noise_variance");
        Fit = PartialFit.Declare(state.Part("fit"), state.Vector("fit.gains", n));

        Vec gains = state.Vector("gains", n);
        next = job.Keep(() => PartialFit.Declare(state: null, gains));
        elimination = job.Keep(() => new PivotedElimination(next.Rows, next.Values, next.Count));
        threshold = job.Keep(() => Scratch("threshold", n, n));
        residual = job.Keep(() => ScratchVar("residual"));
        spareRows = job.Keep(() => ScratchVar("spare_rows"));

        stack.AfterChange = new Procedure("note_change", () => isStale.IsSet = true);
        stack.AfterLoss = new Procedure("drop_fit", Drop);
    }

    /// <summary>The last fit that was finished.</summary>
    public PartialFit Fit { get; }

    /// <summary>Does one step's share of the work.</summary>
    public void Advance()
    {
        IfRare(isStale.IsSet & !job.IsRunning, Begin);
        job.Continue(() =>
        {
            // The first elimination only finds the residual, and so s. The second finds the excited directions.
            job.Stage(HeavyCost, StartPlainFit);
            Eliminate();
            job.Stage(HeavyCost, StartCautiousFit);
            Eliminate();
            job.Stages(
                n,
                LightCost,
                fromEnd => next.Has(n - 1 - fromEnd),
                fromEnd => next.Orthonormalise(n - 1 - fromEnd)
            );
            if (context.Set is not null)
                MakeFeasible();
            job.Stage(HeavyCost, Publish);
        });
    }

    /// <summary>
    /// Whether the fit covers every base parameter, and the estimate is within a tenth of each parameter's size of it.
    /// A direction is in the fit only once its standard error is that small too.
    /// </summary>
    public Flag Confirms(Vec estimate)
    {
        Vec fitted = Scratch("fitted", estimate.Length);
        fitted.Set(context.Space.Expand(Fit.Nearest(z)));
        Vec weights = context.Plan.Vector("inverse_sizes", InverseSquaredSizes);
        Var agrees = Let(0);
        agrees.IsSet = Fit.Count.Value >= context.Plan.Structure(plan => plan.ExcitableDirections);
        foreach (Subscript j in Loop(estimate.Length))
            agrees.IsSet &= weights[j] * Square(fitted[j] - estimate[j]) <= Square(EstimateTrust.ShareOfItself);
        return agrees.IsSet;
    }

    // The data behind the fit, and behind the one under way, are gone.
    private void Drop()
    {
        job.Abandon();
        change.Restart();
        Fit.Count.Value = 0;
    }

    private void Begin()
    {
        isStale.IsSet = false;
        data.Cells.Set(stack.Total.Cells);
        start.Set(z);
        next.Gains.Set(context.Gains);
        noise.SetLower(stack.NoiseAllowance());
        noiseVariance.Value = stack.NoiseOfResidual(z);
        job.Begin();
    }

    private void Eliminate() => job.Stages(n, LightCost, elimination.GoesOnTo, elimination.TakePivot);

    // T = εD
    private void StartPlainFit()
    {
        Mat scale = data.Scale();
        threshold.SetLower((a, b) => Precision.Excitation * scale[a, b]);
        elimination.Start(data.Gram, data.Moment, threshold);
    }

    // T = εD + (the noise in G) + caution·s²·Fᵀ·diag(1/size²)·F
    private void StartCautiousFit()
    {
        residual.Value = Max(data.TargetEnergy.Value - elimination.Explained, 0);
        spareRows.Value = data.Rows.Value - next.Count.Value;
        Real variance =
            Max(residual.Value / Max(spareRows.Value, 1), noiseVariance.Value)
            + Precision.Epsilon * data.TargetEnergy.Value;
        Mat prior = Scratch("scale", n, n);
        context.Space.ReduceDiagonal(context.Plan.Vector("inverse_sizes", InverseSquaredSizes), prior);
        threshold.SetLower(
            (a, b) => threshold[a, b] + noise[a, b] + ExcitedDirections.Caution * variance * prior[a, b]
        );
        elimination.Start(data.Gram, data.Moment, threshold);
    }

    private static double[] InverseSquaredSizes(LawPlan plan) =>
        Array.ConvertAll(plan.Space.Constraints.Unknowns.Sizes, size => 1 / (size * size));

    // Where the data conflict with the constraints, the weakest must give way: the fit is projected in the metric G +
    // T.
    private void MakeFeasible()
    {
        Ldl metric = job.Keep(() => new Ldl(Scratch("metric", n, n)));
        FeasibleSet set = job.Keep(() => new FeasibleSet(context.Region));
        Projector projector = job.Keep(() => new Projector("project_fit", set, metric));
        Var goesOn = job.Keep(() => ScratchVar("goes_on"));
        job.Stages(
            n,
            LightCost / 2,
            _ => next.Count.IsSet,
            i => metric.FactorDefiniteRow(i, (a, b) => data.Gram[a, b] + threshold[a, b])
        );
        job.Stage(HeavyCost, () => goesOn.IsSet = Where(next.Count.IsSet, () => projector.Begin(next.Nearest(start))));
        job.Stages(MostCuts, HeavyCost, _ => goesOn.IsSet, _ => goesOn.IsSet = projector.Iterate());
        job.Stage(LightCost, () => If(next.Count.IsSet, () => next.PassThrough(set.Point)));
    }

    private void Publish()
    {
        Fit.Rows.Cells.Set(next.Rows.Cells);
        Fit.Values.Set(next.Values);
        Fit.Gains.Set(next.Gains);

        // With no rows to spare, s is unknown.
        Fit.Count.Value = Select(spareRows.Value >= context.Usage.Equations, next.Count.Value, 0);

        Vec estimate = Scratch("estimate", context.Space.Parameters);
        estimate.Set(context.Space.Expand(start));
        Real terms = Sum(estimate.Length, j => Square(estimate[j]) * data.Energy[j]);
        If(change.IsShownBy(data, residual.Value, spareRows.Value, terms), stack.Clear);
    }
}
