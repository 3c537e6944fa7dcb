using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Online;
using Trimtab.Scenarios;

namespace Trimtab.Simulation;

/// <summary>What can be said about a scenario without running it. Building one checks every section that the scenario's jobs would use.</summary>
internal sealed class ScenarioCheck
{
    private readonly List<string> warnings = [];

    private ScenarioCheck(Scenario scenario)
    {
        if (scenario.Controller is null)
        {
            var estimator = EstimatorPlan.From(scenario);
            (Model, Constraints, Law) = (estimator.Regression.Model, estimator.Law.Space.Constraints, estimator.Law.Kind);
            warnings.AddRange(estimator.Warnings);
            return;
        }

        SimulationPlan? simulation = scenario.Plant.Parameters.Count > 0 && scenario.Reference.Count > 0 && scenario.Simulation.Duration is not null ? SimulationPlan.From(scenario) : null;
        ControlPlan control = simulation?.Control ?? ControlPlan.From(scenario, isContinuous: false);
        (Model, Constraints, Law, Form) = (control.Loop.Model, control.Law.Space.Constraints, control.Law.Kind, control.Form);
        warnings.AddRange(simulation?.Warnings ?? control.Warnings);
        Survey = control.Loop.Reference is null ? null : new ReferenceSurvey(control, Guard.Positive(scenario.Simulation.Duration, "simulation.duration"));
        if (Survey is { Unexcited.Count: > 0 })
        {
            warnings.Add($"The reference cannot excite {Spelling.List(Survey.Undetermined)}: tracking will work, but only the way to the reference can teach these. "
                + "Use a richer reference or add a constraint.");
        }
        if (control.SampleTime is { } h)
            CheckGains(control, h, simulation);
    }

    public Model Model { get; }

    public ConstraintSet Constraints { get; }

    public LawKind Law { get; }

    /// <summary>The plant as the controller sees it, or null for an estimator.</summary>
    public PlantForm? Form { get; }

    /// <summary>What the reference can and cannot excite, or null if there is no reference.</summary>
    public ReferenceSurvey? Survey { get; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The rows of A, as they were stated.</summary>
    public double[][] A => [.. Constraints.Constraints.SelectMany(c => c.Equalities).Select(row => row[..^1])];

    public double[] D => [.. Constraints.Constraints.SelectMany(c => c.Equalities).Select(row => 0 - row[^1])];

    /// <summary>Each dependent parameter in terms of the free ones, such as <c>b = 2 - 0.5*a</c>.</summary>
    public IEnumerable<string> Relations => Constraints.Affine.Reduction.Dependent.Select(j => LinearText.Solved(Constraints.Affine.Reduction.Relation(j), j, Model.Parameters));

    /// <summary>The columns of F, written as combinations of the parameters.</summary>
    public IEnumerable<string> FreeDirections => Constraints.Affine.Directions.Select(direction => LinearText.Sum(direction, Model.Parameters));

    public static ScenarioCheck Of(Scenario scenario) => new(scenario);

    // With the estimate updated first, a sampled loop is stable while 2·h·K/m + h²·γ‖Φ‖²/m < 4. Each term is flagged at half its limit.
    private void CheckGains(ControlPlan control, double h, SimulationPlan? simulation)
    {
        double[] start = simulation?.Start ?? new double[control.Form.Measured.Count];
        double[][] mass = control.MassAt(0, start, simulation?.TruthAt(0) ?? Constraints.Start);
        if (!Dense.IsPositiveDefinite(mass))
            return;
        double feedback = Diagnosis.FeedbackLoad(control, h, mass);
        if (feedback >= 1)
        {
            warnings.Add($"controller.gain is too high for the sample time: h·K/M is {Spelling.Number(feedback)}; the loop rings above 1 and is unstable above 2. "
                + "Lower controller.gain or controller.sample_time.");
        }
        double adaptation = h * h * (Survey?.GreatestLoopGain ?? 0) / Dense.EigenvalueRange(mass).Least;
        if (adaptation >= 2 - Math.Min(feedback, 1) && Law is not (LawKind.Fixed or LawKind.Momentum))
        {
            warnings.Add($"law.gain is too high for the sample time: along the reference h²·ΦΓΦᵀ/M reaches {Spelling.Number(adaptation)}, and the loop is unstable above "
                + $"{Spelling.Number(4 - (2 * Math.Min(feedback, 2)))}. Lower law.gain or controller.sample_time.");
        }
    }
}
