using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// The symbolic half of a controller: its model of the plant, and its control law. The trials of a sweep share one.
/// </summary>
internal sealed class LoopModel
{
    private readonly List<string> varied;

    /// <param name="scenario">The settings.</param>
    /// <param name="model">From <see cref="ReadModel"/>, or one whose regressor the caller computes.</param>
    /// <param name="constraints">What is known about the parameters.</param>
    /// <param name="varied">What a sweep varies among the definitions (by name) and the references (by key).</param>
    /// <param name="supplied">The entries of a regressor that the caller computes.</param>
    public LoopModel(
        Scenario scenario,
        Model model,
        ConstraintSet constraints,
        IReadOnlyList<string>? varied = null,
        IReadOnlyList<Symbol>? supplied = null
    )
    {
        this.varied = [.. varied ?? []];
        Model = model;
        Supplied = supplied ?? [];
        var affine = new AffineModel(model);
        var points = new GenericPoints(model, symbol => ValueOf(symbol.Name, scenario));
        ControllerSettings settings = scenario.Controller ?? new();
        if (IsWritten(settings))
            ControlLaw = new WrittenModel(scenario, affine, points, this.varied);
        else if (settings.Kind == ControllerKind.Tracking)
            ControlLaw = new TrackingModel(scenario, affine, points, constraints, this.varied, Supplied);
        else
            ControlLaw = new FollowingModel(settings, affine, points);
        Arguments = [.. Signals.Read, .. Supplied];
        Obstacle = affine.Obstacle ?? ControlLaw.Obstacle;
        IEnumerable<Expr> sides = model.Equations.SelectMany(equation => new[] { equation.Left, equation.Right });
        Jumps = TimedJumps.In([.. sides, .. ControlLaw.OwnExpressions], constants: []);
    }

    public Model Model { get; }

    public IControlLawModel ControlLaw { get; }

    /// <summary>The control law if it is the tracking one, which alone is given a reference.</summary>
    public TrackingModel? Tracking => ControlLaw as TrackingModel;

    /// <summary>Why the model is not affine in its parameters, or null if it is.</summary>
    public NotAffine? Obstacle { get; }

    /// <summary>
    /// Whether the trials of a sweep are expected to differ in the loop that they follow. It decides only speed.
    /// </summary>
    public bool WantedLoopVaries { get; init; }

    /// <summary>What jumps at known times in the model, the control law or its reference.</summary>
    public Expr[] Jumps { get; }

    /// <summary>
    /// Those of the <see cref="Jumps"/> that excuse a state's leap, as an input's jump does. The tracking controller
    /// has none: a jump of its reference reaches the states through the input.
    /// </summary>
    public Expr[] WatchedJumps => Tracking is null ? Jumps : [];

    public LawSignals Signals => ControlLaw.Signals;

    /// <summary>The signals that stand for a regressor that the caller computes.</summary>
    public IReadOnlyList<Symbol> Supplied { get; }

    /// <summary>The signals that the control law reads, and then the <see cref="Supplied"/>.</summary>
    public Symbol[] Arguments { get; }

    /// <summary>
    /// What a caller's reference holds: the states, then each of their derivatives. Only the tracking controller takes
    /// one.
    /// </summary>
    public Symbol[] ReferenceSymbols =>
        Tracking is { Form: var form } ? [.. Enumerable.Range(0, form.Order + 1).SelectMany(form.Derivatives)] : [];

    /// <summary>A scenario's model, in the form that its kind of controller takes.</summary>
    /// <inheritdoc cref="Model.From" path="/param"/>
    public static Model ReadModel(Scenario scenario, IReadOnlyCollection<string>? varied = null)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        ControllerSettings settings = scenario.Controller ?? new();
        ControllerKeys.CheckKind(settings);
        if (scenario.Robot is not null && !TakesReference(settings))
        {
            string key = IsWritten(settings) ? "controller.equations" : "controller.kind";
            throw new TrimtabException(
                $"A robot takes the tracking controller, which for it is Slotine and Li's. Remove {key}.",
                key
            );
        }
        if (IsWritten(settings) && scenario.Model.Equations.Count == 0)
            return Model.WithoutEquations(scenario, varied);
        var model = Model.From(scenario, varied);
        return TakesReference(settings) ? RateStates.Eliminate(model, scenario) : model;
    }

    public static bool IsWritten(ControllerSettings settings) => settings.Equations.Count > 0;

    /// <summary>Whether the settings choose the tracking controller.</summary>
    public static bool TakesReference(ControllerSettings settings) =>
        settings.Kind == ControllerKind.Tracking && !IsWritten(settings);

    /// <summary>
    /// The values that a scenario gives the definitions and references that a sweep varies, which stay symbols here.
    /// </summary>
    public double[] VariedValues(Scenario scenario) => [.. varied.Select(name => ValueOf(name, scenario))];

    /// <summary>Where a varied symbol stands in <see cref="VariedValues"/>.</summary>
    public int IndexOfVaried(Symbol setting) => varied.IndexOf(setting.Name);

    /// <summary>The name under which the user knows a signal.</summary>
    public string NameOf(Symbol signal) => Model.InUsersNames(signal).ToString();

    private static double ValueOf(string varied, Scenario scenario) =>
        varied.Split('.') switch
        {
            ["reference", string state] => scenario.Reference[state].Number!.Value,
            ["functions", string function, "width"] => scenario.Functions[function].Width[0],
            _ => scenario.Define[varied].Number!.Value,
        };
}
