using Trimtab.Backends;
using Trimtab.Control;
using Trimtab.Loops;
using Trimtab.Symbolic;

namespace Trimtab.Tests.Support;

/// <summary>A scenario's plant, which must have no delay, for closing a loop by hand.</summary>
internal sealed class TruePlant
{
    private readonly Evaluator rate;
    private readonly Evaluator sensors;
    private readonly double[] numbers;
    private double[] held;

    public TruePlant(Scenario scenario)
    {
        var plan = SimulationPlan.From(scenario);
        PlantModel plant = plan.Plant;
        LoopModel loop = plan.Control.Loop;
        Symbol[] symbols = [Symbol.Time, .. plant.State, .. loop.Model.InputSymbols, .. plant.Tables.Numbers];
        rate = new Evaluator(plant.Rates, symbols);
        sensors = new Evaluator(
            [.. plan.Control.Sample.Select(signal => plant.Read[loop.Signals.Read.IndexOf(signal)])],
            symbols
        );
        numbers = plan.PlantNumbers;
        held = new double[loop.Model.Inputs.Count];
        State = plan.Start;
    }

    public double[] State { get; private set; }

    /// <summary>What the controller is given.</summary>
    public double[] Sample(double t) => Evaluate(sensors, t, State);

    /// <summary>One RK4 step under a held input.</summary>
    public void Advance(double t, double h, double[] input)
    {
        held = [.. input];
        double[] Slope(double share, double[] along) =>
            Evaluate(rate, t + (share * h), [.. State.Select((x, i) => x + (share * h * along[i]))]);
        double[] k1 = Slope(0, State);
        double[] k2 = Slope(0.5, k1);
        double[] k3 = Slope(0.5, k2);
        double[] k4 = Slope(1, k3);
        State = [.. State.Select((x, i) => x + (h / 6 * (k1[i] + (2 * k2[i]) + (2 * k3[i]) + k4[i])))];
    }

    private double[] Evaluate(Evaluator expressions, double t, double[] state)
    {
        double[] inputs = [t, .. state, .. held, .. numbers];
        inputs.CopyTo(expressions.Inputs);
        return expressions.Evaluate().ToArray();
    }
}
