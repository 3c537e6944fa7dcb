using Trimtab.Estimation;
using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Signals;
using static Trimtab.Kernels.Code;

namespace Trimtab.Online;

/// <summary>
/// An estimator's step: a sample becomes rows of a regression, and the law learns from them. What is done to a sample
/// before that depends on where it comes from.
/// </summary>
internal abstract class EstimatorProgram : RunnerProgram
{
    protected EstimatorProgram(EstimatorPlan plan, Law law, SampleClock clock)
        : base(law, clock, new Sensors(new PlanReader<SensorPlan>(plan.Sensors), unwrapped: plan.Signals.Count))
    {
        Stages = new RegressionStages(plan.Regression, Clock) { Estimate = Estimate };
        Signals = plan.Delays is null ? Stages.Signals : Port("sample", plan.Signals.Count);
        Learner = new RowLearner(plan.Regression, law, Stages.Rows, Clock);
    }

    /// <summary>The sample, in the order of <see cref="EstimatorPlan.Signals"/>.</summary>
    public Vec Signals { get; }

    protected RegressionStages Stages { get; }

    protected RowLearner Learner { get; }

    protected static Var? SampleTimeOf(EstimatorPlan plan) =>
        plan.Regression.SampleTime is { } step ? new Var(Table("sample_time", [step])) : null;

    /// <summary>Publishes the estimate, or the last sound one if it has left all reason.</summary>
    protected void Publish()
    {
        Flag isReasonable = InRange(Law.Z.Values.Read(), Precision.LargestEstimate);
        using (IfRare(!isReasonable))
        {
            Sound.FallBack();
            Law.Interrupt(0);
        }
        PublishEstimate();
        Gate.Require(isReasonable, StepStatus.Diverged);
        using (IfRare(Sound.EndsEpoch()))
            If(FitsRecentData(), Sound.Keep);
    }

    // A sound estimate has at most twice the error that the starting one has.
    private Flag FitsRecentData() =>
        Law.Recent is not { Data: var data } ? true : data.SquaredResidual(Law.Z.Values) <= 4 * data.TargetEnergy.Value;
}
