using System.Collections.Concurrent;
using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>A scenario, checked for fitting, with the model in the form that each method needs.</summary>
internal sealed class FitPlan
{
    // A free run is left out of an equation-error fit if its kernel would take long to compile.
    private const int MostNodesInFreeRun = 6000;

    private readonly Scenario scenario;

    // By the states of fit.start that a log lacks.
    private readonly ConcurrentDictionary<string, OutputModel> outputModels = [];
    private readonly ConcurrentDictionary<OutputModel, EquationStart?> starts = [];
    private readonly Lazy<(OutputModel? Model, string? Obstacle)> forFreeRun;

    public FitPlan(Scenario given)
    {
        // The collections are copied, so that the caller's later changes cannot reach a fit.
        scenario = given with
        {
            Define = new(given.Define),
            Log = given.Log with { Signals = new(given.Log.Signals), Held = [.. given.Log.Held] },
            Fit = given.Fit with { Unmeasured = new(given.Fit.Unmeasured), Start = new(given.Fit.Start) },
        };
        Model = Model.From(scenario, allowsDelays: true);
        Constraints = ConstraintSet.From(scenario);
        Derived = DerivedQuantities.Parse(scenario, Model);
        Estimation.LogKeys.Section.Check(scenario.Log);
        forFreeRun = new(PrepareFreeRun);
        if (Model.Robot is not null)
            RefuseSimulation();

        TrimtabException? obstacle = ObstacleToEquationError();
        if (obstacle is not null && Method == FitMethod.Equation)
            throw obstacle;
        if (obstacle is null && Method != FitMethod.Simulation)
            Equations = new FitModel(scenario, Model, Constraints);

        // These are built now only so that a wrong scenario is refused before any log is read.
        if (Equations is null || scenario.Fit.Start.Count > 0)
            OutputModelWithout([]);
        (Equations?.Logs ?? OutputModelWithout([]).Logs).ForValidation();
    }

    public FitMethod Method => scenario.Fit.Method;

    public Model Model { get; }

    public ConstraintSet Constraints { get; }

    public DerivedQuantities Derived { get; }

    /// <summary>The model as a regression, or null if the equation error is not wanted or cannot be had.</summary>
    public FitModel? Equations { get; }

    /// <summary>The model that checks an equation-error estimate, or else why there is none.</summary>
    public (OutputModel? Model, string? Obstacle) ForFreeRun => forFreeRun.Value;

    /// <summary>Has another core compile that model. Whoever first needs it waits, and meets any error.</summary>
    public void CompileFreeRunInBackground()
    {
        if (ForFreeRun.Model is { } simulated)
            _ = Task.Run(() => simulated.Kernel);
    }

    /// <summary>The states of <c>fit.start</c> that the logs lack.</summary>
    public string[] MissingFrom(IReadOnlyList<DataLog> logs)
    {
        string[] optional = [.. scenario.Fit.Start.Keys.Intersect(Model.States).Except(scenario.Log.Signals.Keys)];
        if (optional.Length == 0)
            return [];
        SignalMap map = OutputModelWithout([]).Logs.Map;
        LogContents[] contents = [.. logs.Select(log => new LogContents(log, map))];
        bool IsLogged(string name) =>
            contents.Any(log => log.Find(ColumnRequest.Exactly(name, ColumnRole.Number)) is not null);
        return [.. optional.Where(name => !IsLogged(name))];
    }

    public OutputModel OutputModelWithout(string[] missing) =>
        outputModels.GetOrAdd(string.Join(' ', missing), _ => new OutputModel(scenario, Model, missing));

    public EquationStart? StartFor(OutputModel model) =>
        starts.GetOrAdd(model, _ => EquationStart.For(scenario, model, Constraints));

    private void RefuseSimulation()
    {
        string? key = scenario.Fit switch
        {
            { Method: FitMethod.Simulation } => "fit.method",
            { Unmeasured.Count: > 0 } => "fit.unmeasured",
            { Start.Count: > 0 } => "fit.start",
            _ => null,
        };
        if (key is not null)
            throw new TrimtabException(
                $"A robot is fitted by the error in its torques, and not by a simulation. Remove {key}.",
                key
            );
    }

    private TrimtabException? ObstacleToEquationError()
    {
        const string Remedy = "remove fit.method, so that it is fitted by simulation";
        if (scenario.Fit.Unmeasured.Count > 0)
            return new($"The equation error needs every state measured. Log them all, or {Remedy}.", "fit.method");
        if (Model.Delays.Count > 0)
            return new($"The equation error cannot take a delay. Shift the log instead, or {Remedy}.", "fit.method");
        if (new AffineModel(Model).Obstacle is { } notAffine)
            return notAffine.Refusal("the equation error", Remedy);
        return Estimation.RegressionPlan.FindTooHighDerivative(Model, scenario.Log);
    }

    private (OutputModel?, string?) PrepareFreeRun()
    {
        if (Model.Robot is not null)
            return (null, "without its controller a robot falls away from any logged motion");

        try
        {
            OutputModel model = OutputModelWithout([]);
            bool isLarge = Expr.Nodes(model.Rates).Count > MostNodesInFreeRun;
            return isLarge
                ? (null, "the model is too large to simulate in passing; set fit.method = \"simulation\"")
                : (model, null);
        }
        catch (TrimtabException error)
        {
            return (null, $"the equations cannot be simulated as they stand ({error.Message.Split(". ")[0]})");
        }
    }
}
