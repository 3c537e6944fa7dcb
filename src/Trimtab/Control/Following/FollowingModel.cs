using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// What the model-reference and the L1 controller share: the plant ẋ = f(x, u, θ), which is affine in u, and
/// the closed loop A_m·x + b that they make it follow.
/// </summary>
internal sealed class FollowingModel : IControlLawModel
{
    private readonly ControllerKind kind;
    private readonly LastResult<WantedLoop> wantedLoop = new();

    public FollowingModel(ControllerSettings settings, AffineModel affine, GenericPoints points)
    {
        kind = settings.Kind;
        Model = affine.Model;
        Space = ControlledSystem.Solve(Model, points);
        Regressor = ControlledSystem.Regressor(
            affine,
            Space,
            "Use the tracking controller, write the law with controller.equations and controller.adapt, "
                + "or divide the equation by that coefficient and name the quotients as parameters."
        );
        Equations = ModelEquations.Of(affine, Space);
        Costate = [.. Space.Vector.Select(state => Symbol.Signal($"∂V/∂{state}"))];
        Drive = Expr.Sum(Space.Rates.Zip(Costate, (rate, slope) => slope * rate)).Gradient(Model.ParameterSymbols);

        Affine[] byInput = Array.ConvertAll(Space.Rates, rate =>
            Affine.Factor(rate, Model.InputSymbols, NotLinearInInput)
        );
        Drift = Array.ConvertAll(byInput, rate => rate.Known);
        Expr[][] gain = SymbolicMatrix.Build(Drift.Length, Model.Inputs.Count, (i, k) => byInput[i].Coefficient(k));
        Gain = new InputGain(
            gain,
            PseudoInverse.Of(gain, points)
                ?? throw new TrimtabException(
                    "No input acts on any state. Put the inputs in the differential equations.",
                    "model.inputs"
                )
        );

        Equation[] follow = FollowEquations.Parse(settings, Model, Name);
        Wanted = FollowEquations.Rates(follow, Model, Space, Drift, points);
        Forcing = Array.ConvertAll(Wanted, rate =>
            rate.Substitute(symbol => Space.Vector.Contains(symbol) ? Expr.Zero : null)
        );

        bool IsOutside(Symbol symbol) =>
            symbol.Kind == SymbolKind.Signal && !Space.Gives(symbol.Name) && !Model.Inputs.Contains(symbol.Name);
        Symbol[] outside =
        [
            .. Model.Equations.Concat(follow).SelectMany(equation => equation.Symbols).Where(IsOutside).Distinct(),
        ];
        Signals = new LawSignals([.. Space.Vector, .. outside], outside, Tracked: Space.Vector[..Space.States.Count]);
    }

    public string Name => Keyword.Of(kind);

    public IReadOnlyList<string> Keys =>
        ["follow", "lqr", "error_weights", .. IsL1 ? ["bandwidth"] : Array.Empty<string>()];

    public bool IsL1 => kind == ControllerKind.L1;

    public Model Model { get; }

    public StateSpace Space { get; }

    /// <summary>Rows [Y | y], where f = Y·θ − y.</summary>
    public Expr[][] Regressor { get; }

    /// <summary>The symbols that stand for ∂V/∂x.</summary>
    public Symbol[] Costate { get; }

    /// <summary>Yᵀ·∂V/∂x. It is the gradient of one sum, so what several equations share is multiplied once.</summary>
    public Expr[] Drive { get; }

    /// <summary>f(x, 0, θ).</summary>
    public Expr[] Drift { get; }

    public InputGain Gain { get; }

    /// <summary>
    /// The rates that A_m is linearised from, before any LQR: the user's, or else the model's with no input. A
    /// parameter in them stands for its starting estimate.
    /// </summary>
    public Expr[] Wanted { get; }

    /// <summary>b, which is <see cref="Wanted"/> at x = 0.</summary>
    public Expr[] Forcing { get; }

    public LawSignals Signals { get; }

    public ModelEquations? Equations { get; }

    public NotAffine? Obstacle => Space.ObstacleIn(Model);

    public int ErrorCount => Space.Vector.Length;

    public IEnumerable<Expr> OwnExpressions => Forcing;

    public IEnumerable<string> Identity => [$"controller:={Name}"];

    /// <summary>The names of x, which the rows of a weight belong to.</summary>
    public string[] StateNames => Array.ConvertAll(Space.Vector, state => state.ToString());

    // L1's command is a state of its filter.
    public bool CommandReads(Symbol signal) => !IsL1;

    public IControlLawPlan Plan(TrialSettings trial)
    {
        double leastEffectiveness = Gain.Check(trial);
        var weights = LoopWeights.Read(trial.Controller, this);
        WantedLoop wanted = wantedLoop.Get(trial.Constraints, [.. trial.VariedValues, .. weights.Numbers], () =>
            new WantedLoop(this, trial, weights)
        );
        return new FollowingPlan(this, trial, wanted, leastEffectiveness);
    }

    public IControlLaw Create(PlanReader<ControlPlan> plan, SymbolBinder binder, Law law) =>
        IsL1 ? new L1Control(this, plan, binder, law) : new ModelReferenceControl(this, plan, binder);

    private static TrimtabException NotLinearInInput(Expr term) =>
        new(
            $"The term {Spelling.Quote(term.ToString())} is not linear in the inputs, "
                + "so the controller cannot solve for them. "
                + "Make the whole term an input. Saturation goes in controller.limits, "
                + "and what the controller is not to know in plant.equations.",
            "model.equations"
        );
}
