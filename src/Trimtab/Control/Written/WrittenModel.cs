using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>A control law that the user wrote, as expressions.</summary>
internal sealed class WrittenModel : IControlLawModel
{
    private readonly Symbol[] commandReads;

    public WrittenModel(Scenario scenario, AffineModel affine, GenericPoints points, IReadOnlyList<string> varied)
    {
        ControllerSettings settings = scenario.Controller!;
        Model = affine.Model;
        StateSpace? plant = Model.Equations.Count > 0 ? ControlledSystem.Solve(Model, points) : null;
        Equations = plant is null ? null : ModelEquations.Of(affine, plant);

        var scope = new Scope(scenario, Model.Scope.Settings) { EstimatesMove = true };
        Law = new ControllerEquations(settings, Model, plant, scope);
        Drive = WrittenDrive.Read(scenario, affine, plant, Law);
        if (AffineModel.IsTangent(Drive.Regressor ?? Equations?.Rows ?? []))
            Obstacle = plant!.ObstacleIn(Model);
        Symbol[] tracked = [.. scenario.Reference.Keys.Select(key => ReadTracked(key, scope))];
        Expr ReadReference(string name) =>
            varied.Contains($"reference.{name}")
                ? new Symbol(SymbolKind.Setting, $"reference.{name}")
                : Law.Along(Parser.Parse(scenario.Reference[name], $"reference.{name}", scope));
        Reference = [.. scenario.Reference.Keys.Select(ReadReference)];

        Expr[] evaluated = [.. Law.Commands, .. Law.Rates, .. Drive.Force, .. Reference];
        EstimateRates = WrittenDrive.EstimateRatesIn(evaluated);
        RefuseHigherRates();
        commandReads = [.. Expr.Symbols([.. Law.Commands, .. ReadsEstimateRates ? Drive.Force : []])];
        OwnExpressions = evaluated;
        OwnSymbols = Expr.Symbols(evaluated);
        Signals = FindSignals(scenario, plant, tracked);
        CheckNames(scenario, plant);

        Expr[] trackingError =
        [
            .. tracked
                .Zip(Reference)
                .Where(pair => Signals.Read.Contains(pair.First))
                .Select(pair => pair.First - pair.Second),
        ];
        HasError = Drive.Gradient is not null || trackingError.Length > 0;
        Error = Drive.Gradient ?? (HasError ? trackingError : Drive.Force);
        Regressor = Drive.Regressor ?? SensitivityRows();
        Identity = [.. settings.Equations, .. Signals.Read.Select(signal => $"reads:={signal}")];
    }

    public string Name => "written";

    public IReadOnlyList<string> Keys => ["equations", "start", "lyapunov", "adapt"];

    public Model Model { get; }

    public ControllerEquations Law { get; }

    public WrittenDrive Drive { get; }

    /// <summary>The reference of each tracked signal.</summary>
    public Expr[] Reference { get; }

    /// <summary>
    /// The error that a dead zone and the guards against noise measure: ∂V/∂x, or else the tracking error.
    /// </summary>
    public Expr[] Error { get; }

    /// <summary>False if there is neither of those, and the drive stands in for <see cref="Error"/>.</summary>
    public bool HasError { get; }

    /// <summary>
    /// The rows whose excitation is measured: the model's Y, or with no V those of how the law uses θ̂.
    /// </summary>
    public Expr[][] Regressor { get; }

    /// <summary>The estimates' rates that the law reads.</summary>
    public Symbol[] EstimateRates { get; }

    public LawSignals Signals { get; }

    public ModelEquations? Equations { get; }

    public NotAffine? Obstacle { get; }

    public int ErrorCount => Error.Length;

    public bool HasLyapunov => Drive.Lyapunov is not null;

    public bool ReadsEstimateRates => EstimateRates.Length > 0;

    public IEnumerable<Symbol> OwnSymbols { get; }

    public IEnumerable<Expr> OwnExpressions { get; }

    public IEnumerable<string> Identity { get; }

    public bool CommandReads(Symbol signal) => commandReads.Contains(signal);

    public IControlLawPlan Plan(TrialSettings trial) => new WrittenPlan(this, trial.Controller);

    public IControlLaw Create(PlanReader<ControlPlan> plan, SymbolBinder binder, Law law) =>
        new WrittenControl(this, plan, binder);

    private Symbol ReadTracked(string key, Scope scope)
    {
        if (
            Parser.Parse(key, $"reference.{key}", scope).Symbol is { Kind: SymbolKind.Signal } signal
            && signal.ToString() == key
            && !Law.Gives(signal.Name)
        )
            return signal;
        throw new TrimtabException(
            $"[reference] names {Spelling.Quote(key)}, which is not a signal of the plant. "
                + "Put the plant's signal on the left, "
                + "and what it should follow on the right, as in y = \"ym\".",
            $"reference.{key}"
        );
    }

    private void RefuseHigherRates()
    {
        if (Array.Find(EstimateRates, rate => rate.Order > 1) is { } higher)
        {
            throw new TrimtabException(
                $"The controller needs {higher}, but an update law gives only an estimate's first derivative. "
                    + "In backstepping with three or more states, write the intermediate tuning functions out.",
                "controller.equations"
            );
        }
    }

    private LawSignals FindSignals(Scenario scenario, StateSpace? plant, Symbol[] tracked)
    {
        bool IsRead(Symbol symbol) =>
            symbol.Kind == SymbolKind.Signal && !Law.Gives(symbol.Name) && plant?.Gives(symbol.Name) != true;
        IEnumerable<Symbol> written = Model.Equations.Concat(Law.Equations).SelectMany(equation => equation.Symbols);
        Symbol[] others = [.. written.Concat(Expr.Symbols(Drive.Written)).Concat(OwnSymbols).Where(IsRead).Distinct()];
        Symbol[] read = [.. plant?.Vector ?? [], .. others];
        if (read.Length == 0)
        {
            throw new TrimtabException(
                "The controller reads no signal of the plant. Use one in controller.equations, "
                    + "and keep its name out of [define].",
                "controller.equations"
            );
        }

        // With no model, nothing else tells a command, which may jump, from a measurement, which may not.
        HashSet<string> commands =
        [
            .. scenario.Plant.Signals.Keys,
            .. NamesBehindReference().Except(tracked.Select(signal => signal.Name)),
        ];
        Symbol[] outside = plant is null ? Array.FindAll(others, signal => commands.Contains(signal.Name)) : others;
        return new LawSignals(read, outside, tracked) { States = Law.States };
    }

    // The signals that the reference is made from, directly or through the controller's own states.
    private IEnumerable<string> NamesBehindReference()
    {
        List<Symbol> found = Expr.Symbols(Reference);
        for (int k = 0; k < found.Count; k++)
        {
            if (Law.States.IndexOf(found[k]) is >= 0 and int state)
                found.AddRange([.. Expr.Symbols(Law.Rates[state]).Except(found)]);
        }

        // A reference that feeds on an input is an observer's, and what it reads is measured.
        return found.Intersect(Model.InputSymbols).Any() ? [] : found.Select(symbol => symbol.Name);
    }

    private void CheckNames(Scenario scenario, StateSpace? plant)
    {
        string[] taken =
        [
            .. Model.Parameters,
            .. Signals.Tracked.Select(signal => signal.Name + "_ref"),
            .. Model.Inputs.Select(input => input + "_applied"),
        ];
        foreach (Symbol signal in Signals.States.Concat(Signals.Read))
            Names.CheckColumn(signal.Name, taken, "controller.equations");

        // A plant of its own may give more than the controller reads.
        if (scenario.Plant.Equations.Count == 0)
        {
            IEnumerable<Symbol> known = Signals.Sensed.Concat(plant?.Outputs ?? []);
            Guard.KnownNames(
                scenario.Reference.Keys,
                [.. known.Select(signal => signal.ToString())],
                "reference",
                "plant's signals"
            );
        }
    }

    // ∂u/∂θ̂ and ∂ξ̇/∂θ̂ for the controller's states ξ, as rows [Y | 0]. For u = kᵀφ that is the usual regressor φ.
    private Expr[][] SensitivityRows()
    {
        Expr[] users = [.. Law.Commands, .. Law.Rates.Where(rate => Model.HasParameter(rate))];
        return Array.ConvertAll(SymbolicMatrix.Jacobian(users, Model.ParameterSymbols), Expr[] (row) =>
            [.. row, Expr.Zero]
        );
    }
}
