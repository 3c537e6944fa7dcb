using Trimtab.Constraints;
using Trimtab.Control;
using Trimtab.Estimation;
using Trimtab.Laws;
using Trimtab.Loops;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;

namespace Trimtab.Advice;

/// <summary>
/// What can be said about a scenario without running it. Building one checks every section that the scenario's jobs
/// would use.
/// </summary>
internal sealed class ScenarioCheck
{
    private readonly LawPlan law;

    private ScenarioCheck(AffineModel affine, LawPlan law, IReadOnlyList<string> warnings)
    {
        this.law = law;
        Affine = affine;
        Warnings = warnings;
    }

    public AffineModel Affine { get; }

    public Model Model => Affine.Model;

    public ConstraintSet Constraints => law.Space.Constraints;

    public LawKind Law => law.Kind;

    /// <summary>Whether only a fit by simulation can take the model, and no live estimator.</summary>
    public bool IsOnlySimulated { get; private init; }

    /// <summary>Null for an estimator.</summary>
    public ControlPlan? Control { get; private init; }

    /// <summary>What the reference can and cannot excite, or null if there is no reference.</summary>
    public ReferenceSurvey? Survey { get; private init; }

    /// <summary>The diagonal of Γ that <c>law.gain = "auto"</c> gives a controller, or else null.</summary>
    public double[]? AutomaticGain { get; private init; }

    /// <summary>The rate at which the law approaches its stored data's fit, if it is set by a rate.</summary>
    public double? HistoryRate => law.History is { Gain: null } history ? history.Rate : null;

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The rows of A, as they were stated.</summary>
    public double[][] A => [.. Equalities.Select(row => row[..^1])];

    /// <summary>The right side of Aθ = d.</summary>
    public double[] D => [.. Equalities.Select(row => 0 - row[^1])];

    /// <summary>
    /// Each dependent parameter in terms of the free ones, such as <c>b = 2 - 0.5*a</c>. Weights are left out.
    /// </summary>
    public IEnumerable<string> Relations =>
        Reduction
            .Dependent.Where(j => j < Model.Unknowns.Plain.Count)
            .Select(j => LinearText.Solved(Reduction.Relation(j), j, Model.Parameters));

    /// <summary>The columns of F, written as combinations of the parameters.</summary>
    public IEnumerable<string> FreeDirections =>
        Constraints.Affine.Directions.Select(direction => LinearText.Sum(direction, Model.Parameters));

    private IEnumerable<double[]> Equalities => Constraints.Constraints.SelectMany(constraint => constraint.Equalities);

    private RowReduction Reduction => Constraints.Affine.Reduction;

    public static ScenarioCheck Of(Scenario scenario)
    {
        if (scenario.Controller is null)
            return OfEstimator(scenario);

        if (CanBeSimulated(scenario))
        {
            var simulation = SimulationPlan.From(scenario);
            return OfController(simulation.Control, simulation.Review, SimulationWarnings.Of(simulation));
        }

        var control = ControlPlan.From(scenario, isContinuous: false);
        double? duration = null;
        if (control.HasFixedReference)
            duration = Guard.Positive(scenario.Simulation.Duration, "simulation.duration");
        var review = ControllerReview.WithoutPlant(control, duration);
        return OfController(control, review, review.Warnings);
    }

    /// <summary>
    /// A check's warnings, for a controller that is to run live or be exported. Such a job does not need
    /// <c>[plant]</c> or <c>[simulation]</c>, so it passes over them if they are wrong.
    /// </summary>
    /// <param name="scenario">The settings.</param>
    /// <param name="control">The controller made from them.</param>
    /// <param name="followsOwnReference">False if the caller's reference takes the place of the scenario's.</param>
    public static IReadOnlyList<string> LiveWarnings(Scenario scenario, ControlPlan control, bool followsOwnReference)
    {
        SimulationPlan? simulation = TrySimulation(scenario, control);
        double? duration = scenario.Simulation.Duration is > 0 and < double.PositiveInfinity and var given
            ? given
            : null;
        ControllerReview review = simulation?.Review ?? ControllerReview.WithoutPlant(control, duration);
        IEnumerable<string> warnings = simulation is null ? review.Warnings : SimulationWarnings.Of(simulation);
        if (!followsOwnReference)
            return [.. warnings.Except(review.OnReference)];

        // A live run goes on past the simulation's end.
        bool mayJumpLater = duration is not null && review.Jump is null;
        return [.. warnings.Union(mayJumpLater ? ControllerReview.OnAnyJump(control) : [])];
    }

    private static ScenarioCheck OfEstimator(Scenario scenario)
    {
        var model = Model.From(scenario, allowsDelays: true);
        bool isOnlySimulated =
            (model.Delays.Count > 0 && (scenario.Log.SampleTime is null || !DelayPlan.Suits(model)))
            || scenario.Fit.Unmeasured.Count > 0
            || RegressionPlan.FindTooHighDerivative(model, scenario.Log) is not null;
        if (!isOnlySimulated)
        {
            var estimator = EstimatorPlan.From(scenario);
            return new ScenarioCheck(estimator.Regression.Affine, estimator.Law, estimator.Warnings);
        }

        var constraints = ConstraintSet.From(scenario);
        var usage = new Learning.Usage(InLoop: false, IsContinuous: false, model.Equations.Count);
        var law = new LawPlan(scenario, constraints, usage, scenario.Log.SampleTime);
        return new ScenarioCheck(new AffineModel(model), law, [.. model.Warnings, .. constraints.Warnings])
        {
            IsOnlySimulated = true,
        };
    }

    private static bool CanBeSimulated(Scenario scenario) =>
        (scenario.Plant.Parameters.Count + scenario.Plant.Equations.Count > 0 || IsWholeInFile(scenario))
        && (scenario.Reference.Count > 0 || !LoopModel.TakesReference(scenario.Controller!))
        && scenario.Simulation.Duration is not null;

    // Whether a robot's file gives every true parameter.
    private static bool IsWholeInFile(Scenario scenario) =>
        new ParameterList(scenario) is { Robot: { } robot } unknowns && unknowns.Names.Count == robot.Parameters.Count;

    private static SimulationPlan? TrySimulation(Scenario scenario, ControlPlan control)
    {
        if (!CanBeSimulated(scenario))
            return null;
        try
        {
            return new SimulationPlan(scenario, control, new PlantModel(scenario, control.Loop));
        }
        catch (TrimtabException)
        {
            return null;
        }
    }

    private static ScenarioCheck OfController(
        ControlPlan control,
        ControllerReview review,
        IEnumerable<string> warnings
    ) =>
        new(new AffineModel(control.Loop.Model), control.Law, [.. warnings.Distinct()])
        {
            Control = control,
            Survey = review.Survey,
            AutomaticGain = control.AutomaticGain?.Gains,
        };
}
