using Trimtab.Constraints;
using Trimtab.Estimation;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>An affine model, checked for the equation error, and the compiled parts that its fits share.</summary>
internal sealed class FitModel
{
    private readonly Scenario scenario;

    // Settings under which every signal and derivative counts as measured, since Differences supplies them all.
    private readonly LogSettings differenced;
    private readonly Lazy<RegressionFilter> filter;
    private readonly Lazy<RegressionFilter> differencedFilter;

    // One immutable object, so that concurrent fits never see the settings of one with the design of another.
    private CachedDesign? lastDesign;

    public FitModel(Scenario scenario, Model model, ConstraintSet constraints, RestGate? gate = null)
    {
        Gate = gate;
        this.scenario = scenario;
        Model = model;
        Constraints = constraints;
        Plan = new RegressionPlan(Model, scenario.Log, factors: gate?.Factors);
        Online = new EstimatorPlan(scenario, Plan, Constraints);
        Map = new SignalMap(scenario, Plan.ChannelNames, needsTime: Plan.IsSmoothed || Model.UsesTime);
        Shape = new RegressionShape(Model.Parameters.Count, [.. Plan.Rows.Select(UsedColumns)])
        {
            Functions = [.. Model.Unknowns.Functions.Select(Model.Unknowns.PlaceOf)],
        };
        StateChannels = [.. Enumerable.Range(0, Plan.Channels.Count).Where(IsUnheldState)];

        IEnumerable<Symbol> symbols = Expr.Symbols(Plan.Rows.SelectMany(row => row));
        Symbol[] used = [.. symbols.Where(symbol => symbol.Kind == SymbolKind.Signal)];
        Order = used.Select(symbol => symbol.Order - Plan.SourceOf(symbol).Order).DefaultIfEmpty().Max();
        HeldWithDerivative =
        [
            .. used.Where(symbol => symbol.Order > Plan.SourceOf(symbol).Order)
                .Select(Plan.SourceOf)
                .Intersect(Plan.Channels.Where((_, channel) => Plan.IsHeld[channel])),
        ];
        Logs = new LogPlan(
            scenario,
            Model,
            Map,
            Online.Sensors,
            StateChannels,
            Plan.IsSmoothed,
            Plan.IsSmoothed ? Order + 2 : 1
        );
        differenced = new LogSettings
        {
            Cutoff = 1,
            Signals = new(used.Select(symbol => KeyValuePair.Create(symbol.ToString(), (Formula)0))),
        };
        filter = new(() => new RegressionFilter(Plan));
        differencedFilter = new(() =>
            new RegressionFilter(new RegressionPlan(Model, differenced, factors: gate?.Factors))
        );
    }

    public Model Model { get; }

    public ConstraintSet Constraints { get; }

    /// <summary>Null unless a robot's rests are left out.</summary>
    public RestGate? Gate { get; }

    public RegressionPlan Plan { get; }

    public EstimatorPlan Online { get; }

    public SignalMap Map { get; }

    public LogPlan Logs { get; }

    public RegressionShape Shape { get; }

    /// <summary>
    /// Whether the online law is replayed beside the fit. A robot's would take far longer than the fit.
    /// </summary>
    public bool ReplaysOnlineLaw => Model.Robot is null;

    /// <summary>Whether the equations are weighted by <see cref="JointWeights"/>.</summary>
    public bool WeighsByResidual => Model.Robot is not null && scenario.Model.Weights.Count == 0;

    /// <summary>The channels that are states, so that whatever is rough in them is noise or a fault.</summary>
    public int[] StateChannels { get; }

    /// <summary>The most times that a channel is differentiated.</summary>
    public int Order { get; }

    /// <summary>The held signals that are differentiated, and so give an impulse at each change.</summary>
    public Symbol[] HeldWithDerivative { get; }

    /// <summary>The channels of signals that have no derivative in the model.</summary>
    public int[] InputChannels => ChannelsWhere(channel => !Model.States.Contains(channel.Name));

    /// <summary>The channels that multiply a parameter.</summary>
    public int[] RegressorChannels =>
        ChannelsWhere(Expr.Symbols(Plan.Rows.SelectMany(row => row[..^1])).Select(Plan.SourceOf).ToHashSet().Contains);

    /// <summary>This model, or for a robot with dry friction one that leaves out the rests of such a log.</summary>
    public FitModel WithoutRests(Excerpt samples) =>
        Model.Robot is { } robot
        && new RestGate(robot, Plan, samples) is var gate
        && !gate.Factors.All(factor => factor.IsConstant)
            ? new FitModel(scenario, Model, Constraints, gate)
            : this;

    /// <summary>
    /// A trial of some filters takes one row in so many. A robot's rows are wide, and a few for each independent sample
    /// say as much as all.
    /// </summary>
    public int TrialStride(FilterSettings settings) =>
        Model.Robot is null ? 1 : (int)Math.Max(1, settings.RowsPerSample / 4);

    public RowMaker CreateRowMaker(FilterSettings settings, bool withOnlineLaw = false)
    {
        RegressionFilter untuned = settings.UsesDifferences ? differencedFilter.Value : filter.Value;
        RegressionFilter rows = untuned.Tuned(settings.Step, settings.Cutoff, settings.DerivativeCutoff);
        Differences? differences = settings.UsesDifferences ? new(Plan, rows.Plan.Channels) : null;
        return new RowMaker(rows, differences, withOnlineLaw ? Design(settings).CreateEstimator() : null);
    }

    // The columns of [W y] that an equation holds: those of W that are not zero, and always y.
    private int[] UsedColumns(IReadOnlyList<Expr> row)
    {
        int known = Model.Parameters.Count;
        return [.. Enumerable.Range(0, known).Where(j => !row[j].IsZero), known];
    }

    private int[] ChannelsWhere(Func<Symbol, bool> holds) =>
        [.. Enumerable.Range(0, Plan.Channels.Count).Where(i => holds(Plan.Channels[i]))];

    private bool IsUnheldState(int channel) =>
        Model.States.Contains(Plan.Channels[channel].Name) && !Plan.IsHeld[channel];

    // Repeated fits usually choose the same filters, and compiling the law is most of the time of a short one.
    private EstimatorDesign Design(FilterSettings settings)
    {
        if (lastDesign is { } last && last.Settings == settings)
            return last.Design;
        LogSettings log = (settings.UsesDifferences ? differenced : scenario.Log) with
        {
            SampleTime = settings.Step,
            Cutoff = settings.Cutoff,
            DerivativeCutoff = settings.DerivativeCutoff,
        };
        var plan = new EstimatorPlan(scenario, new RegressionPlan(Model, log), Constraints);
        var design = new EstimatorDesign(plan, showsRows: true);
        lastDesign = new CachedDesign(settings, design);
        return design;
    }

    private sealed record CachedDesign(FilterSettings Settings, EstimatorDesign Design);
}
