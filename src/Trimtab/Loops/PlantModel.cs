using System.Collections.Concurrent;
using Trimtab.Control;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Loops;

/// <summary>
/// The symbolic half of the simulated truth. The trials of a sweep share one. Its expressions hold the time, the
/// <see cref="State"/>, the commands, the <see cref="Delays"/> and the numbers of the <see cref="Tables"/>.
/// </summary>
internal sealed class PlantModel
{
    private readonly Scenario scenario;
    private readonly LoopModel loop;
    private readonly PlantEquations equations;
    private readonly StateSpace space;
    private readonly Dictionary<string, Expr> disturbances = [];

    // The delays that are 0 here, and the plants in which others are, by a flag for each.
    private readonly Delay[] vanished;
    private readonly ConcurrentDictionary<string, PlantModel> variants = [];

    public PlantModel(Scenario scenario, LoopModel loop)
        : this(scenario, loop, new PlantEquations(scenario, loop), vanished: []) { }

    private PlantModel(Scenario scenario, LoopModel loop, PlantEquations equations, Delay[] vanished)
    {
        this.scenario = scenario;
        this.loop = loop;
        this.equations = equations;
        this.vanished = vanished;
        Model model = loop.Model;
        RequireReference();
        space = equations.Solve(vanished);
        Tables = new PlantTables(scenario.Plant, model);
        Symbol[] outside = [.. Tables.Signals.Keys.Select(name => Symbol.Signal(name))];
        Guard.KnownNames(scenario.Plant.Disturbance.Keys, model.Inputs, "plant.disturbance", "inputs");
        foreach (string input in model.Inputs)
            disturbances[input] = Tables.ReadDisturbance(scenario.Plant, input, [.. State, .. outside]);
        Disturbances = [.. disturbances.Values.Select(Closed)];

        Shown = [.. State, .. space.Outputs, .. outside];
        CheckNames();
        Rates = Array.ConvertAll(space.Rates, Closed);
        ShownValues = Array.ConvertAll(Shown, Give);
        Read = Array.ConvertAll(loop.Signals.Read, Give);
        Tracked = Array.ConvertAll(loop.Signals.Tracked, Give);
        Truth = [.. model.Parameters.Select(name => Tables.Parameters.GetValueOrDefault(name))];
        Symbol[] highest = loop.ControlLaw.Equations?.Derivatives ?? [];
        if (!highest.Any(NeedsRateOfInput))
            Derivatives = Array.ConvertAll(highest, Give);
        TruthVaries = Expr.Symbols(Tables.Parameters.Values).Contains(Symbol.Time);
        WrittenDelays = [.. equations.Delays.Select(delay => delay with { Seconds = ConstantSeconds(delay) })];
        Delays = FindDelays([.. Rates, .. ShownValues, .. Read, .. Tracked, .. Derivatives ?? []]);
        Feedthrough = [.. loop.Signals.Read.Where((_, i) => Expr.Symbols(Read[i]).Exists(model.InputSymbols.Contains))];
        Jumps = TimedJumps.In(Evaluated, Tables.Numbers);
        Divisors = [.. Expr.Nodes(Evaluated).Where(node => node.Op == Op.Divide).Select(node => node.B!).Distinct()];
    }

    /// <inheritdoc cref="PlantEquations.IsModel"/>
    public bool IsModel => equations.IsModel;

    public PlantTables Tables { get; }

    /// <summary>The states, then their rates.</summary>
    public Symbol[] State => space.Vector;

    public Expr[] Rates { get; }

    /// <summary>The signals of an output row: the state, the outputs, and the signals from outside.</summary>
    public Symbol[] Shown { get; }

    public Expr[] ShownValues { get; }

    /// <summary>The values of <see cref="LawSignals.Read"/>.</summary>
    public Expr[] Read { get; }

    /// <summary>Those of them that the command changes at once.</summary>
    public Symbol[] Feedthrough { get; }

    /// <summary>The values of <see cref="LawSignals.Tracked"/>.</summary>
    public Expr[] Tracked { get; }

    /// <summary>
    /// The values of <see cref="ModelEquations.Derivatives"/>, or null if they hold the rate of an input.
    /// </summary>
    public Expr[]? Derivatives { get; }

    /// <summary>The true value of each of the model's parameters, or null if it has none.</summary>
    public Expr?[] Truth { get; }

    /// <summary>Whether a true parameter changes with time.</summary>
    public bool TruthVaries { get; }

    public IEnumerable<Expr> Disturbances { get; }

    /// <summary>The delays as they are written, those that are 0 included.</summary>
    public Delay[] WrittenDelays { get; }

    /// <summary>The delayed signals that are simulated.</summary>
    public Delay[] Delays { get; }

    /// <summary>What jumps at known times.</summary>
    public Expr[] Jumps { get; }

    /// <summary>What the plant divides by.</summary>
    public Expr[] Divisors { get; }

    /// <summary>The entries of <c>plant.signals</c> that neither the plant nor the controller reads.</summary>
    public IEnumerable<string> UnusedSignals
    {
        get
        {
            IEnumerable<Symbol> used =
            [
                .. Expr.Symbols([.. space.Solved.Values, .. equations.Delays.Select(delay => delay.Source)]),
                .. Expr.Symbols(disturbances.Values),
                .. loop.Signals.Read.Concat(loop.Signals.Tracked).Select(loop.Model.InUsersNames),
            ];
            return Tables.Signals.Keys.Except(used.Select(symbol => symbol.Name));
        }
    }

    /// <summary>The inputs that have no effect on the plant.</summary>
    public IEnumerable<string> IgnoredInputs =>
        loop.Model.InputSymbols.Except(Expr.Symbols(Evaluated)).Select(input => input.Name);

    // All that a run works out of the plant.
    private Expr[] Evaluated => [.. Rates, .. ShownValues, .. Read, .. Delays.Select(delay => delay.Source)];

    /// <summary>The plant in which each of the <see cref="WrittenDelays"/> that lasts 0 seconds is taken out.</summary>
    public PlantModel WithoutZeroDelays(double[] seconds)
    {
        if (!seconds.Contains(0))
            return this;
        Delay[] zeros = [.. equations.Delays.Where((_, k) => seconds[k] == 0)];
        lock (variants)
            return variants.GetOrAdd(string.Concat(seconds.Select(value => value == 0)), _ => new PlantModel(
                scenario,
                loop,
                equations,
                zeros
            ));
    }

    private void RequireReference()
    {
        if (loop.Tracking is { Reference: null })
        {
            throw new TrimtabException(
                "A simulation needs a [reference] section. "
                    + $"Give each state an expression of t, such as {loop.Model.States[0]} = \"sin(t)\".",
                "reference"
            );
        }
    }

    private void CheckNames()
    {
        Model model = loop.Model;
        string[] taken =
        [
            .. model.Parameters,
            .. model.Inputs,
            .. loop.Signals.Tracked.Select(signal => signal.Name + "_ref"),
            .. loop.Signals.Read.Select(signal => model.InUsersNames(signal).Name + "_measured"),
        ];
        foreach (string name in Tables.Signals.Keys)
        {
            string key = $"plant.signals.{name}";
            Names.CheckSpelling(name, key);
            RefuseControllerState(name, key);
            Names.CheckColumn(name, taken, key);
            if (scenario.Define.ContainsKey(name) || space.Gives(name))
                throw new TrimtabException(
                    $"'{name}' is given by {(space.Gives(name) ? "an equation" : "[define]")} already. "
                        + "Keep one of the two.",
                    key
                );
        }

        foreach (Symbol signal in IsModel ? space.Outputs : space.Solved.Keys)
        {
            string key = IsModel ? "model.equations" : "plant.equations";
            RefuseControllerState(signal.Name, key);
            Names.CheckColumn(signal.Name, taken, key);
        }
    }

    private void RefuseControllerState(string name, string key)
    {
        if (loop.Signals.States.Any(state => state.Name == name))
        {
            throw new TrimtabException(
                $"The name '{name}' is taken by a state of the controller, and the plant gives it too. "
                    + $"The two share no state: rename it in {key} or in controller.equations.",
                key
            );
        }
    }

    private Expr Give(Symbol signal) => Closed(space.Along(loop.Model.InUsersNames(signal)));

    private bool NeedsRateOfInput(Symbol signal)
    {
        bool HoldsRate(Expr value) =>
            Expr.Symbols(space.Along(Delay.Without(vanished, value)))
                .Exists(symbol =>
                    symbol.Order > 0
                    && (
                        loop.Model.Inputs.Contains(symbol.Name)
                        || (symbol.Kind == SymbolKind.Delayed && HoldsRate(SourceOf(symbol)))
                    )
                );
        return HoldsRate(loop.Model.InUsersNames(signal));
    }

    private Expr Closed(Expr expression) => expression.Substitute(ValueOf);

    private Expr? ValueOf(Symbol symbol)
    {
        if (symbol.Kind == SymbolKind.Parameter)
            return Tables.Parameters.GetValueOrDefault(symbol.Name);
        if (symbol.Kind != SymbolKind.Signal || space.Gives(symbol.Name))
            return null;
        if (Tables.Signals.TryGetValue(symbol.Name, out Expr? outside))
            return outside.TimeDerivative(symbol.Order);
        if (!loop.Model.Inputs.Contains(symbol.Name))
            throw equations.NotGiven(symbol, space);
        if (symbol.Order > 0)
        {
            throw new TrimtabException(
                $"The plant, or a rate that the controller reads of it, needs {symbol}, "
                    + "and a command has no derivative. "
                    + "Write a plant that has zeros in state-space form, "
                    + "or put a lag between the input and the signal.",
                "plant.equations"
            );
        }

        return symbol + Closed(disturbances[symbol.Name]);
    }

    private Delay WrittenAs(Symbol delayed) => equations.Delays.First(delay => delay.Symbol.Name == delayed.Name);

    // The rate of a delayed signal is its delayed rate.
    private Expr SourceOf(Symbol delayed) =>
        Delay.Without(vanished, WrittenAs(delayed).Source).TimeDerivative(delayed.Order);

    private Expr ConstantSeconds(Delay delay)
    {
        Expr seconds = Closed(delay.Seconds);
        if (Expr.Symbols(seconds).Contains(Symbol.Time))
            throw new TrimtabException(
                $"The delay {delay.Seconds} changes with time, but must be constant. Give it a number.",
                delay.Key
            );
        return seconds;
    }

    // A source may hold further delayed signals.
    private Delay[] FindDelays(Expr[] used)
    {
        static IEnumerable<Symbol> DelayedIn(params Expr[] roots) =>
            Expr.Symbols(roots).Where(symbol => symbol.Kind == SymbolKind.Delayed);
        List<Symbol> found = [.. DelayedIn(used)];
        var delays = new List<Delay>();
        for (int k = 0; k < found.Count; k++)
        {
            Delay written = WrittenAs(found[k]);
            if (found[k].Order > Symbol.HighestOrder)
                throw new TrimtabException(
                    "A delayed signal depends on its own rate. Write the plant with that rate as a state.",
                    written.Key
                );
            delays.Add(
                new Delay(found[k], Closed(space.Along(SourceOf(found[k]))), ConstantSeconds(written), written.Key)
            );
            found.AddRange([.. DelayedIn(delays[k].Source).Except(found)]);
        }

        return [.. delays];
    }
}
