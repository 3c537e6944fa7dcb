using Trimtab.Constraints;
using Trimtab.Control;
using Trimtab.Messages;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Loops;

/// <summary>All that one run is built from, checked: a controller's plan, and apart from it the truth.</summary>
internal sealed class SimulationPlan
{
    // True parameters that change with time are checked against the constraints at the ends of this many intervals.
    private const int TruthIntervals = 32;

    // Fast adaptation rings for thousands of steps, over which the errors add up. The other controllers often have it.
    private const double FineTolerance = 1e-9;

    private ControllerReview? review;

    public SimulationPlan(Scenario scenario, ControlPlan control, PlantModel plant)
    {
        Control = control;
        Plant = plant;
        PlantSettings settings = scenario.Plant;
        PlantNumbers = plant.Tables.NumbersOf(settings);
        Plant = plant.WithoutZeroDelays(Array.ConvertAll(plant.WrittenDelays, SecondsOf));
        Delays = Array.ConvertAll(Plant.Delays, SecondsOf);

        SimulationKeys.Section.Check(scenario.Simulation);
        Timing = Timing.From(scenario.Simulation, control, ShortestDelay);
        Tolerance = control.Loop.Tracking is null
            ? scenario.Simulation.GivenTolerance ?? FineTolerance
            : scenario.Simulation.Tolerance;
        Seed = scenario.Simulation.Seed;

        string[] states = Array.ConvertAll(Plant.State, state => state.ToString());
        Guard.KnownNames(settings.Start.Keys, states, "plant.start", "states");
        Start = Array.ConvertAll(states, name =>
            Guard.Finite(settings.Start.GetValueOrDefault(name), $"plant.start.{name}")
        );
        Guard.KnownNames(
            settings.Noise.Keys,
            Array.ConvertAll(control.Loop.Signals.Read, control.Loop.NameOf),
            "plant.noise",
            "measured signals"
        );
        foreach ((string name, double deviation) in settings.Noise)
            IsNoisy |= Guard.NotNegative(deviation, $"plant.noise.{name}") > 0;
        Noise = [.. control.Measured.Select(name => settings.Noise.GetValueOrDefault(name))];
        if (control.SampleTime is null)
            CheckContinuous();

        double[] times = Dense.Vector(Plant.TruthVaries ? TruthIntervals + 1 : 1, k =>
            k * Timing.Duration / TruthIntervals
        );
        Broken = [.. times.SelectMany(t => control.Law.Space.Constraints.BrokenBy(TruthAt(t))).Distinct()];
        CheckStart();
        CheckDivisors();
    }

    public ControlPlan Control { get; }

    public PlantModel Plant { get; }

    public Timing Timing { get; }

    public double Tolerance { get; }

    public long Seed { get; }

    /// <summary>The plant's starting states and rates.</summary>
    public double[] Start { get; }

    /// <summary>The standard deviation on each signal of a sample.</summary>
    public double[] Noise { get; }

    public bool IsNoisy { get; }

    /// <summary>The values of <see cref="PlantTables.Numbers"/>.</summary>
    public double[] PlantNumbers { get; }

    /// <summary>The seconds of each of <see cref="PlantModel.Delays"/>, which are above 0.</summary>
    public double[] Delays { get; }

    /// <summary>Infinite if there is none.</summary>
    public double ShortestDelay => Delays.Length == 0 ? double.PositiveInfinity : Delays.Min();

    /// <summary>The constraints that the true parameters break.</summary>
    public Constraint[] Broken { get; }

    /// <summary>Whether any parameter has a true value, so that there is a parameter error.</summary>
    public bool HasTruth => Array.Exists(Plant.Truth, value => value is not null);

    /// <summary>Whether any signal has a reference, so that there is a tracking error.</summary>
    public bool HasReference => Plant.Tracked.Length > 0;

    /// <summary>Whether V can be worked out: the control law has one, and every parameter has a true value.</summary>
    public bool HasLyapunov => Control.Loop.ControlLaw.HasLyapunov && !Plant.Truth.Contains(null);

    /// <summary>The controller judged for this run, with the true mass. It is worked out when first read.</summary>
    public ControllerReview Review => review ??= new ControllerReview(Control, JudgeFeedback(), Timing.Duration);

    /// <summary>
    /// Whether V is proved not to rise: the run meets the common assumptions, and both laws claim it.
    /// </summary>
    public bool IsProved =>
        MeetsAssumptions && Control.Law.Proof.NeverRises && Control.ControlLaw.IsProved(Control.Limits);

    // Every proof needs continuous time, a reference with no jump, and an undisturbed plant that is the model, whose
    // parameters are constant and feasible.
    private bool MeetsAssumptions =>
        Timing.SampleTime is null
        && Plant.IsModel
        && HasLyapunov
        && Review.IsReferenceSmooth
        && Broken.Length == 0
        && !Plant.TruthVaries
        && !IsDisturbed;

    private bool IsDisturbed =>
        Plant.Disturbances.Any(disturbance =>
            disturbance.Symbol is { Kind: SymbolKind.Parameter } ? ValueAt(0, disturbance) != 0 : !disturbance.IsZero
        );

    public static SimulationPlan From(Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        var control = ControlPlan.From(scenario, isContinuous: scenario.Controller?.SampleTime is null);
        return new SimulationPlan(scenario, control, new PlantModel(scenario, control.Loop));
    }

    /// <summary>
    /// The part of the <see cref="Review"/> that is cheap enough for every trial of a sweep. Only the tracking
    /// controller has it.
    /// </summary>
    public FeedbackAdvice? JudgeFeedback()
    {
        if (Control.Loop.Tracking is null)
            return null;
        double[] truth = TruthAt(0);
        return new FeedbackAdvice(
            Control,
            FirstSignals(),
            Dense.Vector(truth.Length, j => double.IsNaN(truth[j]) ? Control.Law.Space.Origin[j] : truth[j])
        );
    }

    /// <summary>The true parameters, with NaN for one that has no true value.</summary>
    public double[] TruthAt(double t) =>
        Array.ConvertAll(Plant.Truth, value => value is null ? double.NaN : ValueAt(t, value));

    /// <summary>What jumps at known times while the loop is integrated, as expressions of the time alone.</summary>
    public Expr[] TimedJumps()
    {
        Expr[] ofController = Timing.SampleTime is null ? Control.Loop.Jumps : [];
        return [.. Plant.Jumps.Concat(ofController).Select(WithNumbers)];
    }

    // An expression of the plant with this run's numbers in it.
    private Expr WithNumbers(Expr expression) =>
        expression.Substitute(symbol =>
            symbol.Kind is SymbolKind.Setting or SymbolKind.Parameter ? ValueAt(0, symbol) : (Expr?)null
        );

    // An expression of the plant in its starting state, with no input.
    private double ValueAt(double t, Expr expression) =>
        expression.Evaluate(symbol =>
            symbol.Kind switch
            {
                SymbolKind.Time => t,
                SymbolKind.Setting => Control.ValueOfVaried(symbol),
                SymbolKind.Parameter => PlantNumbers[Plant.Tables.Numbers.IndexOf(symbol)],
                _ => Plant.State.IndexOf(symbol) is >= 0 and int i ? Start[i] : 0,
            }
        );

    private double[] FirstSignals() => Array.ConvertAll(Plant.Read, signal => ValueAt(0, signal));

    private double SecondsOf(Delay delay)
    {
        double seconds = ValueAt(0, delay.Seconds);
        if (seconds >= 0 && double.IsFinite(seconds))
            return seconds;
        throw new TrimtabException(
            $"A delay is {Spelling.Number(seconds)} s, and a plant cannot see the future. "
                + "Write it as u(t - 0.1), with a number that is 0 or above.",
            delay.Key
        );
    }

    private void CheckContinuous()
    {
        const string Remedy = "Set controller.sample_time, such as 0.001";
        if (IsNoisy)
            throw new TrimtabException(
                $"plant.noise is added to samples, and this controller runs in continuous time. {Remedy}.",
                "plant.noise"
            );
        if (Array.Find(Plant.Feedthrough, Control.Loop.ControlLaw.CommandReads) is { } signal)
        {
            throw new TrimtabException(
                $"There is an algebraic loop: the command depends on '{Control.Loop.NameOf(signal)}', "
                    + "which the plant changes at once with the command. "
                    + $"{Remedy}, or put a lag in the plant between the input and that signal.",
                "plant.equations"
            );
        }

        if (Plant.Derivatives is null && Control.Law.Definition.NeedsEquations)
        {
            throw new TrimtabException(
                $"The {Control.Law.Definition.Name} law needs the rates of the measured signals, "
                    + $"and in this plant those hold the rate of a command. {Remedy}.",
                "law.kind"
            );
        }
    }

    private void CheckDivisors()
    {
        if (Plant.IsModel || !PlantNumbers.Contains(0))
            return;
        Symbol[] zeros = [.. Plant.Tables.Numbers.Where((_, k) => PlantNumbers[k] == 0)];
        foreach (Expr divisor in Plant.Divisors)
        {
            if (Expr.Symbols(divisor).Find(zeros.Contains) is { Name: var key } && WithNumbers(divisor).IsZero)
            {
                throw new TrimtabException(
                    $"{key} is 0, and the plant divides by it, as it does by the coefficient of a derivative. "
                        + "Give it a small value, or write the equation without that term.",
                    key
                );
            }
        }
    }

    private void CheckStart()
    {
        foreach ((string name, Expr value) in Plant.Tables.Parameters)
            Guard.Finite(ValueAt(0, value), $"plant.parameters.{name}");
        if (!Plant.IsModel || Control.Loop.Tracking is not { Form.IsExplicit: false })
            return;

        double[][] mass = Control.StartingMass(FirstSignals(), TruthAt(0));
        if (!Dense.IsPositiveDefinite(Dense.Matrix(mass.Length, mass.Length, (a, b) => mass[a][b] + mass[b][a])))
        {
            throw new TrimtabException(
                "With these true parameters the mass matrix is not positive definite at the start, "
                    + "so the plant is not physical. Check the signs and sizes of the masses and inertias.",
                "plant.parameters"
            );
        }
    }
}
