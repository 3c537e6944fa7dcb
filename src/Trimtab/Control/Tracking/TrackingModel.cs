using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// The feedforward of the tracking controller, M·v̇ − C·s + h, as expressions. At second order it is Slotine and Li's,
/// and at first order C is zero.
/// </summary>
internal sealed class TrackingModel : IControlLawModel
{
    private readonly Lazy<Expr[][]> feedforwardRows;
    private readonly Lazy<MassMatrix> mass;

    public TrackingModel(
        Scenario scenario,
        AffineModel affine,
        GenericPoints points,
        ConstraintSet constraints,
        IReadOnlyList<string> varied,
        IReadOnlyList<Symbol> supplied
    )
    {
        double[] ones = [.. affine.Model.Parameters.Select(_ => 1.0)];
        var known = new ParameterFacts(
            constraints.Affine.Reduction,
            constraints.Start,
            new(() => constraints.Nearest(ones))
        );
        RobotDynamics? robot = affine.Model.Robot;
        Form = robot?.Form(affine, points) ?? PlantAnalysis.Analyse(affine, points, known);
        mass = new(() => new MassMatrix(Form));
        Gain = new InputGain(Form.InputMatrix, new PseudoInverse(Form.InputInverse, Form.StateCount));
        Equations = ModelEquations.Of(Form);

        Symbol[] inModel = [.. affine.Model.OtherSignals.Select(name => Symbol.Signal(name)).Except(supplied)];
        if (scenario.Reference.Count > 0)
            Reference = TrackingReference.Read(scenario, Form, points, varied, inModel);
        Symbol[] inReference = [.. Expr.Symbols(Reference ?? []).Where(symbol => symbol.Kind == SymbolKind.Signal)];
        Symbol[] outside = [.. inModel.Union(inReference)];
        Signals = new LawSignals([.. Form.Measured, .. outside], outside, [.. Form.Derivatives(0)]);
        HasFixedRegressor = inModel.Length + supplied.Count == 0;
        if (Reference is not null && inReference.Length == 0)
            FixedReference = new(() => new ReferenceModel(this, varied));

        IEnumerable<int> states = Enumerable.Range(0, Form.StateCount);
        Symbol[] sliding = [.. states.Select(i => Symbol.Signal($"s[{i}]"))];
        Symbol[] wantedDerivative = [.. states.Select(i => Symbol.Signal($"v'[{i}]"))];
        Arguments = [.. Signals.Read, .. supplied, .. sliding, .. wantedDerivative];
        Feedforward = robot?.Feedforward(sliding, wantedDerivative) ?? FeedforwardOf(Form, sliding, wantedDerivative);
        feedforwardRows = new(() => affine.Rows(Feedforward));

        // Yᵀs = −∂(sᵀ·feedforward)/∂θ. Taken from the root down, that is one more pass of the recursion.
        if (robot is not null)
            Drive = affine.Rows([Expr.Sum(Feedforward.Zip(sliding, (torque, s) => torque * s))])[0][..^1];
        InputRows = affine.Rows(SymbolicMatrix.Times(Form.InputMatrix, [.. affine.Model.InputSymbols]));
    }

    public string Name => Keyword.Of(ControllerKind.Tracking);

    public IReadOnlyList<string> Keys => ["gain", "lambda", "smoothing"];

    public PlantForm Form { get; }

    public MassMatrix Mass => mass.Value;

    /// <summary>B.</summary>
    public InputGain Gain { get; }

    public LawSignals Signals { get; }

    public ModelEquations Equations { get; }

    public int ErrorCount => Form.StateCount;

    /// <summary>
    /// The references of all states, then each derivative up to the plant's order. Null if the caller supplies them.
    /// </summary>
    public Expr[]? Reference { get; }

    public IEnumerable<Expr> OwnExpressions => Reference ?? [];

    /// <summary>The reference, ready to be evaluated at set-up. Null unless it is a function of time alone.</summary>
    public Lazy<ReferenceModel>? FixedReference { get; }

    /// <summary>
    /// Whether the regressor is known beforehand: no code computes it, and it has no signal from outside.
    /// </summary>
    public bool HasFixedRegressor { get; }

    /// <summary>The last gain that was chosen.</summary>
    public LastResult<AutomaticGain> AutomaticGain { get; } = new();

    /// <summary>
    /// The symbols in <see cref="Feedforward"/>: those of <see cref="LoopModel.Arguments"/>, then s, then v̇. It holds
    /// the parameters too.
    /// </summary>
    public IReadOnlyList<Symbol> Arguments { get; }

    public Expr[] Feedforward { get; }

    /// <summary>Rows [Y | k], where the feedforward is k − Y·θ.</summary>
    public Expr[][] FeedforwardRows => feedforwardRows.Value;

    /// <summary>For a robot, Yᵀs, found without Y. Otherwise null.</summary>
    public Expr[]? Drive { get; }

    /// <summary>The same rows of B·u.</summary>
    public Expr[][] InputRows { get; }

    public IControlLawPlan Plan(TrialSettings trial)
    {
        Gain.Check(trial);
        return new TrackingPlan(Form, trial.Controller);
    }

    public IControlLaw Create(PlanReader<ControlPlan> plan, SymbolBinder binder, Law law) =>
        new TrackingControl(this, plan, binder);

    private static Expr[] FeedforwardOf(PlantForm form, Symbol[] sliding, Symbol[] wantedDerivative)
    {
        Expr[] inertial = SymbolicMatrix.Times(form.Mass, [.. wantedDerivative]);
        Expr[] coriolis = SymbolicMatrix.Times(CoriolisMatrix(form), [.. sliding]);
        return [.. form.Bias.Select((bias, i) => inertial[i] - coriolis[i] + bias)];
    }

    // From Christoffel's symbols: Cᵢⱼ = ½(Ṁᵢⱼ + ∂pᵢ/∂qⱼ − ∂pⱼ/∂qᵢ) with p = M·q̇, so that Ṁ − 2C is skew-symmetric.
    private static Expr[][] CoriolisMatrix(PlantForm form)
    {
        int n = form.StateCount;
        if (form.Order == 1)
            return SymbolicMatrix.Build(n, (_, _) => Expr.Zero);

        Expr[][] massRate = form.MassRate();
        Expr[] p = form.Momentum();
        Symbol[] q = [.. form.Derivatives(0)];
        Expr[][] slope = SymbolicMatrix.Build(n, (i, j) => p[i].Partial(q[j]));
        return SymbolicMatrix.Build(n, (i, j) =>
            0.5 * (i == j ? massRate[i][j] : massRate[i][j] + slope[i][j] - slope[j][i])
        );
    }
}
