using Trimtab.Constraints;
using Trimtab.Laws;
using Trimtab.Learning;
using Trimtab.Models;
using Trimtab.Signals;

namespace Trimtab.Estimation;

/// <summary>All that an estimator is built from, checked.</summary>
internal sealed class EstimatorPlan
{
    public EstimatorPlan(Scenario scenario, RegressionPlan regression, ConstraintSet constraints)
    {
        Regression = regression;
        Sensors = new SensorPlan(scenario, regression.Model, regression.ChannelNames);
        var usage = new Usage(InLoop: false, IsContinuous: false, regression.Rows.Length, regression.IsStatic)
        {
            Obstacle = regression.Affine.Obstacle,
        };
        Law = new LawPlan(scenario, constraints, usage, regression.SampleTime);
    }

    public RegressionPlan Regression { get; }

    /// <summary>The sensors of the regression's channels.</summary>
    public SensorPlan Sensors { get; }

    public LawPlan Law { get; }

    public IReadOnlyList<string> Warnings => [.. Regression.Model.Warnings, .. Law.Warnings];

    public static EstimatorPlan From(Scenario scenario) =>
        new(scenario, new RegressionPlan(Model.From(scenario), scenario.Log), ConstraintSet.From(scenario));
}
