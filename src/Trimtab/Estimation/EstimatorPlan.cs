using Trimtab.Constraints;
using Trimtab.Laws;
using Trimtab.Learning;
using Trimtab.Models;
using Trimtab.Signals;

namespace Trimtab.Estimation;

/// <summary>All that an estimator is built from, checked.</summary>
internal sealed class EstimatorPlan
{
    public EstimatorPlan(
        Scenario scenario,
        RegressionPlan regression,
        ConstraintSet constraints,
        DelayPlan? delays = null
    )
    {
        Delays = delays;
        Signals = delays?.Signals ?? regression.ChannelNames;
        Regression = regression;
        Sensors = new SensorPlan(scenario, regression.Model, Signals);
        var usage = new Usage(InLoop: false, IsContinuous: false, regression.Rows.Length, regression.IsStatic)
        {
            Obstacle = regression.Affine.Obstacle,
            BaseParameters = regression.Model.Robot?.Regressor.Base.Count,
        };
        Law = new LawPlan(scenario, constraints, usage, regression.SampleTime);
    }

    public RegressionPlan Regression { get; }

    /// <summary>Null for a model with no delay.</summary>
    public DelayPlan? Delays { get; }

    /// <summary>What a sample holds: the regression's channels, less those that are delayed.</summary>
    public IReadOnlyList<string> Signals { get; }

    /// <summary>The sensors of those.</summary>
    public SensorPlan Sensors { get; }

    public LawPlan Law { get; }

    public IReadOnlyList<string> Warnings => [.. Regression.Model.Warnings, .. Law.Warnings];

    public static EstimatorPlan From(Scenario scenario)
    {
        var model = Model.From(scenario, allowsDelays: true);
        if (scenario.Fit.Unmeasured.Count > 0)
        {
            throw new TrimtabException(
                "A live estimator needs every state measured, and fit.unmeasured lists some that are not. "
                    + "Use `trimtab fit`, or remove that key.",
                "fit.unmeasured"
            );
        }
        DelayPlan? delays = model.Delays.Count == 0 ? null : new DelayPlan(scenario, model);
        return new(
            scenario,
            delays?.Regression ?? new RegressionPlan(model, scenario.Log),
            ConstraintSet.From(scenario),
            delays
        );
    }
}
