using Trimtab.Constraints;
using Trimtab.Control;
using Trimtab.Keys;
using Trimtab.Loops;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Schema;

namespace Trimtab.Sweeps;

/// <summary>One trial before it runs: its plan, or else why its settings were refused.</summary>
internal sealed record TrialSetup(
    int Number,
    double[] Values,
    Scenario Scenario,
    SimulationPlan? Plan,
    TrimtabException? Problem,
    bool TruthWasMoved
);

/// <summary>
/// Makes each trial's scenario and plan from the seed and the trial's number alone. All that is symbolic is worked out
/// once. Safe for several threads.
/// </summary>
internal sealed class TrialFactory
{
    private const string TruthTable = "plant.parameters";
    private const double MostTrials = 1e9;

    // A noise seed keeps the 53 bits that a double can hold, so that it can be written as a setting.
    private const int DroppedSeedBits = 11;

    private readonly Scenario scenario;
    private readonly SweepAxis[] axes;

    // The positions of the axes that vary the true value of one of the model's parameters.
    private readonly int[] truthAxes;

    // If not, every trial shares the prototype's constraints and follower.
    private readonly bool constraintsVary;
    private readonly ConstraintSet constraints;
    private readonly TruthFollower? follower;

    private readonly LoopModel loop;
    private readonly PlantModel plant;

    public TrialFactory(Scenario given)
    {
        scenario = WithOwnTables(given);
        Model model = LoopModel.ReadModel(scenario);
        ModelNames names = LoopNames.Of(scenario, model);
        axes = [.. given.Sweep.Vary.Select(entry => new SweepAxis(entry.Key, entry.Value, scenario, names))];
        CheckExclusions();
        Count = CountTrials();
        truthAxes =
        [
            .. Enumerable.Range(0, axes.Length).Where(k => model.Parameters.Contains(axes[k].EntryOf(TruthTable))),
        ];
        constraintsVary = axes.Any(ChangesConstraints);
        SpaceVaries = constraintsVary || axes.Any(ChangesGain);

        double[] typical = [.. axes.Select(axis => axis.Typical)];
        Scenario prototype = Apply(typical, noiseSeed: 0);
        constraints = ConstraintSet.From(prototype);
        follower = FollowerOf(prototype, constraints);
        prototype = WithTruth(prototype, follower, typical, out _);

        // Varied definitions, widths and references stay symbols, so that the trials share the symbolic work.
        IEnumerable<string> widths = axes.Select(axis => axis.Path)
            .Where(path => path.Split('.') is ["functions", _, "width"]);
        string[] definitions = [.. axes.Select(axis => axis.EntryOf("define")).OfType<string>(), .. widths];
        string[] references = [.. axes.Where(axis => axis.IsEntryOf("reference")).Select(axis => axis.Path)];
        if (definitions.Length > 0)
            model = LoopModel.ReadModel(prototype, definitions);
        loop = new LoopModel(prototype, model, constraints, [.. definitions, .. references])
        {
            WantedLoopVaries =
                constraintsVary
                || axes.Any(axis => axis.Path.Split('.') is ["controller", "lqr" or "error_weights", ..]),
        };
        plant = new PlantModel(prototype, loop);
        Prototype = PlanOf(prototype, constraints);
        CheckGrids(typical);
    }

    public int Count { get; }

    /// <summary>The number of points in the grid.</summary>
    public int Points => Count / scenario.Sweep.Trials;

    public IReadOnlyList<SweepAxis> Axes => axes;

    /// <summary>
    /// Whether the trials are expected to differ in their reduced coordinates or constraints. It decides only speed: if
    /// it is false, a trial that differs after all gets a kernel of its own.
    /// </summary>
    public bool SpaceVaries { get; }

    /// <summary>The plan with every varied setting at a typical value.</summary>
    public SimulationPlan Prototype { get; }

    /// <summary>The trials at one grid point are consecutive, and the last key's grid changes fastest.</summary>
    public int PointOf(int number) => number / scenario.Sweep.Trials;

    public TrialSetup Prepare(int number)
    {
        var random = new RandomStream(scenario.Sweep.Seed, number);
        long noiseSeed = (long)(random.NextBits() >> DroppedSeedBits) ^ scenario.Simulation.Seed;
        double[] values = Dense.Vector(axes.Length, k => axes[k].IsGrid ? 0 : axes[k].Draw(random));

        // The grid point's number has one digit for each grid.
        int digits = PointOf(number);
        for (int k = axes.Length - 1; k >= 0; k--)
        {
            if (!axes[k].IsGrid)
                continue;
            IReadOnlyList<double> points = axes[k].Points;
            values[k] = points[digits % points.Count];
            digits /= points.Count;
        }
        return Prepare(number, values, noiseSeed);
    }

    // The caller may go on changing the tables that it gave.
    private static Scenario WithOwnTables(Scenario given) =>
        given with
        {
            Define = new(given.Define),
            Parameters = new(given.Parameters),
            Functions = new(given.Functions),
            Reference = new(given.Reference),
            Sensors = new(given.Sensors),
            Controller = given.Controller is { } controller
                ? controller with
                {
                    Limits = new(controller.Limits),
                    Start = new(controller.Start),
                    Adapt = new(controller.Adapt),
                }
                : null,
            Plant = given.Plant with
            {
                Parameters = new(given.Plant.Parameters),
                Signals = new(given.Plant.Signals),
                Start = new(given.Plant.Start),
                Noise = new(given.Plant.Noise),
                Disturbance = new(given.Plant.Disturbance),
            },
        };

    private static bool ChangesConstraints(SweepAxis axis) =>
        axis.IsEntryOf("define")
        || axis.IsEntryOf("functions")
        || axis.IsEntryOf("parameters")
        || axis.Path.StartsWith("model.d[", StringComparison.Ordinal);

    private bool ChangesGain(SweepAxis axis)
    {
        bool changesAutomaticGain =
            axis.IsEntryOf("reference")
            || axis.IsEntryOf("controller.gain")
            || axis.IsEntryOf("controller.lambda")
            || axis.Path
                is "controller.gain"
                    or "controller.lambda"
                    or "controller.sample_time"
                    or "controller.smoothing";
        return axis.IsEntryOf("law.gain") || (scenario.Law.Gain == Gain.Auto && changesAutomaticGain);
    }

    private TrialSetup Prepare(int number, double[] values, long noiseSeed)
    {
        Scenario trial = scenario;
        bool wasMoved = false;
        try
        {
            trial = Apply(values, noiseSeed);
            ConstraintSet own = constraintsVary ? ConstraintSet.From(trial) : constraints;
            trial = WithTruth(trial, constraintsVary ? FollowerOf(trial, own) : follower, values, out wasMoved);
            return new TrialSetup(number, values, trial, PlanOf(trial, own), Problem: null, wasMoved);
        }
        catch (TrimtabException problem)
        {
            return new TrialSetup(number, values, trial, Plan: null, problem, wasMoved);
        }
    }

    private SimulationPlan PlanOf(Scenario trial, ConstraintSet own)
    {
        var control = new ControlPlan(trial, loop, own, isContinuous: trial.Controller?.SampleTime is null);
        return new SimulationPlan(trial, control, plant);
    }

    private Scenario Apply(double[] values, long noiseSeed)
    {
        Scenario trial = scenario with { Sweep = new(), Simulation = scenario.Simulation with { Seed = noiseSeed } };
        for (int k = 0; k < axes.Length; k++)
            trial = axes[k].Set(trial, values[k]);
        return trial;
    }

    private string TrueParameterOf(int axis) => axes[axis].EntryOf(TruthTable)!;

    private TruthFollower? FollowerOf(Scenario trial, ConstraintSet own) =>
        truthAxes.Length == 0 ? null : new TruthFollower(trial, own, Array.ConvertAll(truthAxes, TrueParameterOf));

    // Also rewrites the drawn values, if they had to move.
    private Scenario WithTruth(Scenario trial, TruthFollower? truth, double[] values, out bool wasMoved)
    {
        wasMoved = false;
        if (truth is null)
            return trial;

        double[] theta = truth.Follow(Array.ConvertAll(truthAxes, k => values[k]), out wasMoved);
        var parameters = new OrderedDictionary<string, Formula>(trial.Plant.Parameters);
        foreach (int j in truth.Affected)
            parameters[constraints.Names[j]] = theta[j];
        foreach (int k in truthAxes)
            values[k] = parameters[TrueParameterOf(k)].Number!.Value;
        return trial with { Plant = trial.Plant with { Parameters = parameters } };
    }

    private void CheckExclusions()
    {
        foreach (SweepAxis axis in axes.OrderBy(axis => axis.Path, StringComparer.Ordinal))
        {
            if (
                axis.Path.Split('.') is not [string section, string key]
                || ScenarioSchema.ExcludedBy(section, key) is not { } other
            )
                continue;
            if (Array.Find(axes, candidate => candidate.EntryOf(section) == other) is { } rival)
                throw new TrimtabException(
                    $"{axis.Path} and {rival.Path} exclude each other. Vary one of them.",
                    rival.ScenarioKey
                );
        }
    }

    private int CountTrials()
    {
        if (scenario.Sweep.Trials < 1)
            throw new TrimtabException(
                $"sweep.trials is {scenario.Sweep.Trials}; set it to 1 or more.",
                "sweep.trials"
            );

        double count = scenario.Sweep.Trials;
        foreach (SweepAxis axis in axes.Where(axis => axis.IsGrid))
            count *= axis.Points.Count;
        if (count > MostTrials)
        {
            throw new TrimtabException(
                $"The sweep has {Spelling.Number(count)} trials, and the limit is 1e9. "
                    + "Lower sweep.trials or thin the grids.",
                "sweep"
            );
        }
        return (int)count;
    }

    // A listed value that is wrong in itself is the user's slip. A draw that falls out of range is only a failed trial.
    private void CheckGrids(double[] typical)
    {
        foreach ((int k, SweepAxis axis) in axes.Index())
        {
            foreach (double point in axis.Points.Skip(1))
            {
                double[] values = [.. typical];
                values[k] = point;
                if (Prepare(number: 0, values, noiseSeed: 0).Problem is { } problem)
                    throw new TrimtabException($"In the sweep over {axis.Key}: {problem.Message}", axis.ScenarioKey);
            }
        }
    }
}
