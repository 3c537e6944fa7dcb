using Trimtab.Control;
using Trimtab.Integration;
using Trimtab.Kernels;
using Trimtab.Symbolic;

namespace Trimtab.Loops;

/// <summary>The true plant in a kernel. It knows nothing of the controller but its command.</summary>
internal sealed class SimulatedPlant
{
    private readonly SymbolBinder binder;
    private readonly Symbol[] symbols;
    private readonly Evolving state;
    private readonly Vec start;
    private readonly Vec numbers;

    /// <param name="plan">The run.</param>
    /// <param name="binder">Gives the symbols their values.</param>
    /// <param name="firstCommand">Records the command at t = 0.</param>
    public SimulatedPlant(PlanReader<SimulationPlan> plan, SymbolBinder binder, Func<Real[]> firstCommand)
    {
        this.binder = binder;
        Model = plan.Structure(simulation => simulation.Plant);
        IReadOnlyList<Symbol> inputs = plan.Structure(simulation => simulation.Control.Loop).Model.InputSymbols;
        symbols = [.. Model.State, .. inputs, .. Model.Tables.Numbers, .. Model.Delays.Select(delay => delay.Symbol)];
        state = new StateOwner("plant").Evolving("state", Model.State.Length, isContinuous: true);
        start = plan.Vector("plant_start", simulation => simulation.Start);
        numbers = plan.Vector("plant_numbers", simulation => simulation.PlantNumbers);
        if (Model.Delays.Length > 0)
            Delays = new DelayedSignals(Model.Delays.Length, () => Sources(At(0, firstCommand())));
    }

    public PlantModel Model { get; }

    /// <summary>Null for a plant with no delay.</summary>
    public DelayedSignals? Delays { get; }

    public void Start() => state.Values.Set(start);

    /// <summary>Records expressions of the <see cref="Model"/>, in the present state and under a command.</summary>
    public Expressions At(Real t, Real[] command) =>
        binder.At(t, symbols, [.. state.Values.Read(), .. command, .. numbers.Read(), .. Delays?.Values.Read() ?? []]);

    /// <summary>Gives the integrator the plant's rates.</summary>
    public void Derivative(Expressions now)
    {
        state.Advance(0, now[Model.Rates]);
        Delays?.Report(Sources(now));
    }

    private Real[] Sources(Expressions now) => Array.ConvertAll(Model.Delays, delay => now[delay.Source]);
}
