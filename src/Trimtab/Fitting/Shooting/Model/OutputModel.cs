using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Signals;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Something measured, and what the model says of it.</summary>
/// <param name="Name">The signal or, in a static model, the measured side of the equation.</param>
/// <param name="Measured">It holds no state and no parameter.</param>
/// <param name="Predicted">The model's value.</param>
/// <param name="Equation">The place of its equation.</param>
internal sealed record Output(string Name, Expr Measured, Expr Predicted, int Equation);

/// <summary>
/// A model as ẋ = f(x, θ, t) with outputs g(x, θ, t), where the inputs are <see cref="Curves"/> of time. A static model
/// has no x, and one output for each equation.
/// </summary>
internal sealed class OutputModel
{
    private readonly Lazy<SensitivityKernel> kernel;

    /// <inheritdoc cref="MeasuredChannels(Scenario, Model, IEnumerable{string})"/>
    public OutputModel(Scenario scenario, Model model, IEnumerable<string> missing)
    {
        Model = model;
        Settings = scenario.Fit;
        Channels = new MeasuredChannels(scenario, model, missing);
        bool mustSimulate = Channels.Hidden.Count > 0 || Settings.Method == FitMethod.Simulation;
        IsStatic = model.States.Count == 0 || (Channels.AllDerivativesAreMeasured && !mustSimulate);
        StateSpace? space = IsStatic ? null : Causality.Solve(model, Channels);
        var curves = new Curves(model, Channels, space);

        Outputs = space is null ? [.. model.Equations.Select((one, i) => Sides(one, i, curves))] : Given(space, curves);
        OrderedDictionary<Symbol, Expr> rates = space is null ? [] : NeededRates(space, curves);
        States = [.. rates.Keys];
        Rates = Expr.Rewrite([.. rates.Values], WithinDomain);
        Calls = [.. model.Calls.Where(IsKnown).Select(call => call with { Arguments = Resolved(call) })];
        Curves = curves.All;
        Inputs = [.. Enumerable.Range(0, Channels.Names.Length).Where(i => space?.Gives(NameOf(i)) != true)];
        Weights = scenario.Model.Weights.Count == 0 ? null : [.. Outputs.Select(one => model.Weights[one.Equation])];

        bool isDynamic = !IsStatic || Curves.Count > 0;
        int[] measuredStates =
        [
            .. Enumerable.Range(0, Channels.Names.Length).Except(Inputs).Where(i => !Channels.IsHeld[i]),
        ];
        Logs = new LogPlan(
            scenario,
            model,
            new SignalMap(scenario, Channels.Names, needsTime: isDynamic || model.UsesTime),
            new SensorPlan(scenario, model, Channels.Names),
            measuredStates,
            isDynamic,
            FewestRows: States.Length + 1
        );
        kernel = new(() => new SensitivityKernel(this));

        // A call that is multiplied by 0 may have arguments that are neither simulated nor in the log.
        bool IsKnown(FunctionCall call) =>
            Expr.Symbols(call.Arguments).Where(x => x.Kind == SymbolKind.Signal).All(model.SignalSymbols.Contains);
        Expr[] Resolved(FunctionCall call) => Array.ConvertAll(call.Arguments, curves.Resolve);
    }

    public Model Model { get; }

    public FitSettings Settings { get; }

    public MeasuredChannels Channels { get; }

    public LogPlan Logs { get; }

    public bool IsStatic { get; }

    /// <summary>x, without the states on which no output depends.</summary>
    public Symbol[] States { get; }

    /// <summary>f.</summary>
    public Expr[] Rates { get; }

    public Output[] Outputs { get; }

    /// <summary>The channels that the model does not give.</summary>
    public int[] Inputs { get; }

    public IReadOnlyList<Curve> Curves { get; }

    /// <summary>The calls of unknown functions, with their arguments in the same terms as f.</summary>
    public FunctionCall[] Calls { get; }

    /// <summary>Each output's weight, if <c>model.weights</c> is given.</summary>
    public double[]? Weights { get; }

    public int Parameters => Model.Parameters.Count;

    public bool HasHiddenStates => States.Any(state => Channels.SourceOf(state) is null);

    public SensitivityKernel Kernel => kernel.Value;

    private Output Sides(Equation equation, int place, Curves curves)
    {
        Equation resolved = equation with
        {
            Left = curves.Resolve(equation.Left),
            Right = curves.Resolve(equation.Right),
        };
        bool HasFittedDelay(Symbol symbol) =>
            curves.All.Exists(curve => curve.Symbol == symbol && !curve.Delay.IsConstant);
        (Expr measured, Expr predicted) = MeasuredSide.Split(resolved, HasFittedDelay);
        return new(MeasuredSide.Names(Model)[place], measured, predicted, place);
    }

    // A stage of a step may take a state a little below 0, as in a tank that is empty. Its root is then 0.
    private Expr WithinDomain(Expr node, Expr rebuilt)
    {
        bool isRoot =
            node.Op == Op.Sqrt
            || node is { Op: Op.Power, B.IsConstant: true } && node.B.Value > 0 && !double.IsInteger(node.B.Value);
        return isRoot && node.A!.Op != Op.Max && Expr.Symbols(node.A).Exists(States.Contains)
            ? Expr.Apply(node.Op, Expr.Apply(Op.Max, rebuilt.A!, 0), rebuilt.B)
            : rebuilt;
    }

    private string NameOf(int channel) => Channels.Symbols[channel].Name;

    private Output[] Given(StateSpace space, Curves curves)
    {
        Dictionary<string, int> equations = Causality.EquationsOf(space, Model);
        Output[] outputs =
        [
            .. Enumerable
                .Range(0, Channels.Names.Length)
                .Where(i => space.Gives(NameOf(i)))
                .Select(i => new Output(
                    Channels.Names[i],
                    Fitting.Curves.Sample(Channels, i),
                    curves.Resolve(Channels.Symbols[i]),
                    equations[NameOf(i)]
                )),
        ];
        if (outputs.Length > 0)
            return outputs;
        throw new TrimtabException(
            $"Nothing that the model gives is measured: {Spelling.List(equations.Keys)}. "
                + $"Add an equation for what the log holds, such as \"y = {Model.States[0]}\".",
            "model.equations"
        );
    }

    private OrderedDictionary<Symbol, Expr> NeededRates(StateSpace space, Curves curves)
    {
        Dictionary<Symbol, Expr> rates = [];
        while (true)
        {
            IEnumerable<Expr> roots = Outputs
                .Select(output => output.Predicted)
                .Concat(rates.Values)
                .Concat(curves.All.OfType<Echo>().Select(echo => echo.Source));
            Symbol[] added = [.. Expr.Symbols(roots).Intersect(space.Vector).Except(rates.Keys)];
            if (added.Length == 0)
                return new(space.Vector.Where(rates.ContainsKey).Select(x => KeyValuePair.Create(x, rates[x])));
            foreach (Symbol state in added)
                rates[state] = curves.Resolve(state.Derivative());
        }
    }
}
