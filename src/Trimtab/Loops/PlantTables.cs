using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Loops;

/// <summary>
/// The true parameters, the signals from outside and the disturbances, as expressions. A plain number among them stays
/// a symbol, since it may differ between the trials of a sweep.
/// </summary>
internal sealed class PlantTables
{
    private readonly Scope scope;
    private readonly List<Func<PlantSettings, double>> readers = [];

    public PlantTables(PlantSettings plant, Model model)
    {
        scope = model.Scope;
        foreach ((string name, Formula formula) in plant.Parameters)
            Parameters[name] = Read(formula, $"plant.parameters.{name}", trial => trial.Parameters[name], signals: []);
        foreach ((string name, Formula formula) in plant.Signals)
            Signals[name] = Read(formula, $"plant.signals.{name}", trial => trial.Signals[name], signals: []);

        // A robot that is its own plant is as its file says, but for what is given here.
        Robot? robot = plant.Equations.Count == 0 ? model.Unknowns.Robot : null;
        foreach (RobotParameter parameter in robot?.Parameters ?? [])
            Parameters.TryAdd(parameter.Name, parameter.Value);
        if (plant.Payload is { } payload)
            AddPayload(payload, robot);
    }

    public Dictionary<string, Expr> Parameters { get; } = [];

    public OrderedDictionary<string, Expr> Signals { get; } = [];

    /// <summary>The symbols that stand for plain numbers.</summary>
    public List<Symbol> Numbers { get; } = [];

    /// <summary>What is added to an input, as an expression of the time and some signals.</summary>
    public Expr ReadDisturbance(PlantSettings plant, string input, IReadOnlyList<Symbol> signals) =>
        plant.Disturbance.TryGetValue(input, out Formula? formula)
            ? Read(formula, $"plant.disturbance.{input}", trial => trial.Disturbance[input], signals)
            : Expr.Zero;

    /// <summary>One trial's values of the <see cref="Numbers"/>.</summary>
    public double[] NumbersOf(PlantSettings trial) => Dense.Vector(readers.Count, k => readers[k](trial));

    // θ += mass·(the parameters of a unit mass at that point)
    private void AddPayload(PayloadSettings payload, Robot? robot)
    {
        if (robot is null)
        {
            throw new TrimtabException(
                "plant.payload needs a plant that is a [robot]. Remove it, and put the load in the plant's parameters.",
                "plant.payload"
            );
        }

        if (payload.Mass.Number is { } number)
            Guard.NotNegative(number, "plant.payload.mass");
        Expr mass = Read(payload.Mass, "plant.payload.mass", trial => trial.Payload!.Mass, signals: []);
        (Body body, RigidInertia unit) = robot.UnitLoad(payload);
        foreach ((string name, double share) in body.Parameters.Zip(unit.Parameters))
            Parameters[name] += share * mass;
    }

    private Expr Read(Formula formula, string key, Func<PlantSettings, Formula> find, IReadOnlyList<Symbol> signals)
    {
        if (formula.Number is null)
            return KnownFormula.Parse(formula, key, scope, signals);
        readers.Add(trial => Guard.Finite(find(trial).Number!.Value, key));
        Numbers.Add(Symbol.Parameter(key));
        return Numbers[^1];
    }
}
