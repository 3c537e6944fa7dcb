using Trimtab.Constraints;
using Trimtab.Laws;
using Trimtab.Learning;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Signals;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>All that a controller is built from, checked. It holds nothing of the plant's true parameters.</summary>
internal sealed class ControlPlan
{
    private readonly ConstraintSet constraints;
    private readonly Scenario scenario;
    private IReadOnlyList<string>? warnings;
    private double[]? pointValues;
    private double[][]? fullGain;

    /// <param name="scenario">The settings.</param>
    /// <param name="loop">The symbolic half.</param>
    /// <param name="constraints">What is known about the parameters.</param>
    /// <param name="isContinuous">Whether it runs in continuous time.</param>
    /// <param name="basis">Another orthonormal basis of the null space.</param>
    public ControlPlan(
        Scenario scenario,
        LoopModel loop,
        ConstraintSet constraints,
        bool isContinuous,
        double[][]? basis = null
    )
    {
        Loop = loop;
        this.scenario = scenario;
        this.constraints = constraints;
        ControllerSettings settings = scenario.Controller
            ?? throw new TrimtabException(
                "There is no [controller] section. Add one with a feedback gain, such as gain = 10.",
                "controller"
            );
        VariedValues = loop.VariedValues(scenario);
        ControlLaw = loop.ControlLaw.Plan(new TrialSettings(loop, settings, constraints, VariedValues));
        ControllerKeys.Section.Check(settings);
        SampleTime = settings.SampleTime;
        RateCutoff = settings.Cutoff;
        Smoothing = loop.Tracking is null ? null : settings.Smoothing;
        Sample = settings.Rates == RateSource.Filter ? WithoutRates(loop.Signals) : loop.Signals.Read;
        Measured = Array.ConvertAll(Sample, loop.NameOf);
        if (FiltersRates && isContinuous)
            throw new TrimtabException(
                "controller.rates = \"filter\" works on samples. Set controller.sample_time.",
                "controller.rates"
            );

        Limits = new InputLimitsPlan(settings, loop.Model.Inputs, loop.Model.Unknowns.Robot);
        Sensors = new SensorPlan(scenario, loop.Model, [.. Measured, .. loop.Model.Inputs]);

        // The model has weights too, but a sweep can vary them.
        double[] weights = Model.ReadWeights(scenario.Model, loop.Model.AsWritten.Equations.Count);
        Weights = Array.ConvertAll(loop.ControlLaw.Equations?.EquationOfRow ?? [], equation => weights[equation]);
        if (scenario.Law.Gain == Gain.Auto)
        {
            AutomaticGain = AutomaticGain.Of(this, constraints);
            if (TakesAutomaticWeights(scenario))
                Weights = AutomaticGain.Weights;
            scenario = InNumbers(scenario, AutomaticGain);
        }

        var usage = new Usage(InLoop: true, isContinuous, Weights.Length)
        {
            Obstacle = loop.Obstacle,
            BaseParameters = loop.Model.Robot?.Regressor.Base.Count,
        };
        Law = new LawPlan(scenario, constraints, usage, SampleTime, ControlLaw.LeastFeedback, basis);
        ControlLaw.CheckUpdateLaw(this);
    }

    public LoopModel Loop { get; }

    /// <summary>The plant of a tracking controller. No other has one.</summary>
    public PlantForm Form => Loop.Tracking!.Form;

    /// <summary>Whether this is a tracking controller whose reference is a function of time alone.</summary>
    public bool HasFixedReference => Loop.Tracking?.FixedReference is not null;

    /// <summary>That reference, ready to be evaluated at set-up.</summary>
    public ReferenceModel ReferenceModel => Loop.Tracking!.FixedReference!.Value;

    /// <summary>
    /// What its points end with: the <see cref="VariedValues"/>, and the starting estimate if the regressor depends on
    /// it.
    /// </summary>
    public double[] PointValues =>
        pointValues ??=
            Loop.Tracking!.Gain.IsKnown && Loop.Obstacle is null
                ? VariedValues
                : [.. VariedValues, .. constraints.Start];

    public IControlLawPlan ControlLaw { get; }

    /// <summary>The update law.</summary>
    public LawPlan Law { get; }

    public InputLimitsPlan Limits { get; }

    /// <summary>The sensors of <see cref="Measured"/>, then those of the applied inputs.</summary>
    public SensorPlan Sensors { get; }

    /// <summary>The rate in 1/s of the filter on the reference, or null if it has none.</summary>
    public double? Smoothing { get; }

    public double? SampleTime { get; }

    /// <summary>Whether a filter finds the rates of the plant's states.</summary>
    public bool FiltersRates => Sample.Length < Loop.Signals.Read.Length;

    /// <summary>That filter's cutoff in Hz, or null to follow the sample rate.</summary>
    public double? RateCutoff { get; }

    /// <inheritdoc cref="LoopModel.VariedValues"/>
    public double[] VariedValues { get; }

    /// <summary>The weight of each row of <see cref="IControlLawModel.Equations"/>.</summary>
    public double[] Weights { get; }

    /// <summary>What <c>law.gain = "auto"</c> came to, or null if the gain is in numbers.</summary>
    public AutomaticGain? AutomaticGain { get; }

    /// <summary>F·Γz·Fᵀ: the gain with which θ moves while it keeps the equalities.</summary>
    public double[][] FullGain => fullGain ??= ExpandGain(Law.Space);

    /// <summary>All that deserves a look and can be seen without the plant. It is worked out when first read.</summary>
    public IReadOnlyList<string> Warnings =>
        warnings ??= [.. ControllerReview.WithoutPlant(this, duration: null).Warnings];

    /// <summary>Those of the <see cref="Warnings"/> that need no review of the gains or of the reference.</summary>
    public IEnumerable<string> SettingWarnings =>
        [
            .. Loop.Model.WarningsOfUnused(UsedSymbols),
            .. IdleKeyWarnings(),
            .. UndeclaredSignalWarnings(),
            .. Law.Warnings,
            .. MassWarnings(),
            .. AutomaticGain?.Warnings ?? [],
        ];

    /// <summary>
    /// What a step is given: the signals that the control law reads, but for any rates that a filter finds.
    /// </summary>
    public Symbol[] Sample { get; }

    /// <summary>The user's names for those.</summary>
    public IReadOnlyList<string> Measured { get; }

    private IEnumerable<Symbol> UsedSymbols =>
        Loop.Model.Equations.SelectMany(equation => equation.Symbols).Concat(Loop.ControlLaw.OwnSymbols);

    public static ControlPlan From(Scenario scenario, bool isContinuous)
    {
        Model model = LoopModel.ReadModel(scenario);
        var constraints = ConstraintSet.From(scenario);
        return new ControlPlan(scenario, new LoopModel(scenario, model, constraints), constraints, isContinuous);
    }

    /// <summary>The value of a symbol that a sweep varies.</summary>
    public double ValueOfVaried(Symbol setting) => VariedValues[Loop.IndexOfVaried(setting)];

    /// <summary>M at t = 0, for a state and some parameters.</summary>
    public double[][] StartingMass(double[] state, double[] parameters) =>
        Loop.Tracking!.Mass.At(state, parameters, ValueOfVaried);

    private static Symbol[] WithoutRates(LawSignals signals)
    {
        if (Array.Find(signals.Read, signal => signals.IsRate(signal) && signal.Order > 1) is { } higher)
        {
            throw new TrimtabException(
                "controller.rates = \"filter\" finds only first derivatives, and the controller reads "
                    + $"{higher}. Measure the rates, or write an observer in controller.equations.",
                "controller.rates"
            );
        }

        return Array.FindAll(signals.Read, signal => !signals.IsRate(signal));
    }

    private static Scenario InNumbers(Scenario scenario, AutomaticGain automatic)
    {
        HistorySettings history = scenario.History;
        if (history is { Gain: null, Rate: null })
            history = history with { Rate = automatic.HistoryRate };

        // The usual cutoff would pass the noise of slow samples almost whole.
        double cutoff = scenario.Law.Cutoff;
        if (scenario.Law.GivenCutoff is null && scenario.Controller?.SampleTime is { } h)
            cutoff = Math.Min(cutoff, AutomaticGain.CutoffShare / h);
        return scenario with
        {
            Law = scenario.Law with { Gain = Gain.FromDiagonal(automatic.Gains), Cutoff = cutoff },
            History = history,
        };
    }

    // history.gain and DREM's plain determinant are tuned to the scale of the equations, which must then stay.
    private static bool TakesAutomaticWeights(Scenario scenario) =>
        scenario.Model.Weights.Count == 0
        && scenario.Law.Kind switch
        {
            LawKind.Concurrent => scenario.History.Gain is null,
            LawKind.Drem => scenario.Law.Drem.Normalize,
            _ => true,
        };

    private static double[][] ExpandGain(ReducedSpace space)
    {
        int p = space.Origin.Length;
        var gain = new double[p][];
        for (int j = 0; j < p; j++)
        {
            double[] weights = Dense.Vector(space.Dimension, k => space.Gains[k] * space.Directions[k][j]);
            gain[j] = Dense.Combine(space.Directions, weights, p);
        }
        return gain;
    }

    private IEnumerable<string> IdleKeyWarnings()
    {
        List<string> idle =
        [
            .. ControllerKeys
                .Given(scenario.Controller!)
                .Except(Loop.ControlLaw.Keys)
                .Select(key => $"controller.{key}"),
        ];
        if (Loop.ControlLaw is FollowingModel && scenario.Reference.Count > 0)
            idle.Add("[reference]");
        if (idle.Count > 0)
            yield return $"The {Loop.ControlLaw.Name} controller does not read {Spelling.List(idle)}. "
                + "Remove that, or change the kind of controller.";
    }

    // A misspelt name is taken for such a signal. With no model, every signal is one that is read.
    private IEnumerable<string> UndeclaredSignalWarnings()
    {
        if (Loop.Model.Equations.Count == 0 || scenario.Plant.Equations.Count > 0)
            yield break;
        foreach (
            string name in Loop
                .Signals.Outside.Select(signal => signal.Name)
                .Distinct()
                .Except(scenario.Plant.Signals.Keys)
        )
        {
            yield return $"'{name}' is not a state, an input, a parameter or a definition, "
                + "so it is read at each step as a signal from outside."
                + Spelling.Suggest(
                    name,
                    [.. Loop.Model.Parameters, .. Loop.Model.States, .. Loop.Model.Inputs, .. scenario.Define.Keys]
                )
                + " If it is one, name it in plant.signals.";
        }
    }

    private IEnumerable<string> MassWarnings()
    {
        if (Loop.Tracking is null || Form.IsExplicit)
            yield break;
        double[][] mass = StartingMass(new double[Form.Measured.Count], Law.Space.Origin);
        for (int i = 0; i < mass.Length; i++)
        {
            if (mass[i][i] < 0)
            {
                yield return $"The mass of '{Loop.Model.States[i]}' starts negative, "
                    + "but the controller takes the true one to be "
                    + "positive. If it is negative, say so with a constraint such as m <= -0.1.";
            }
        }
    }
}
