using Trimtab.Tests.Fitting;
using static Trimtab.Tests.Logs.LogM;
using static Trimtab.Tests.Logs.Reading;

namespace Trimtab.Tests.Online;

public class DelayedEstimatorTests
{
    private const string Step = "log.sample_time=0.01";

    [Theory]
    [InlineData(0.2, 0)]
    [InlineData(0.137, 0)]
    [InlineData(0.137, 0.3)]
    public void A_constant_delay_is_kept_across_jitter_and_a_saved_state(double delay, double jitter)
    {
        var design = EstimatorDesign.From(Samples.Scenario($"x' = -a*x + b*u(t - {Text(delay)})", "a b", "", Step));
        Assert.Equal(["x", "u"], design.Signals);
        Estimator estimator = design.CreateEstimator();
        var random = new Random(1);
        for (int k = 0; k < 3000; k++)
        {
            double t = 0.01 * (k + jitter * random.NextDouble());
            Assert.Equal(StepStatus.Ok, estimator.Update(t, [X(t), U(t + delay)]));
            if (k != 1000)
                continue;
            string state = estimator.SaveState();
            estimator = design.CreateEstimator();
            estimator.RestoreState(state);
        }
        Support.Near.Relative([2, 3], estimator.Estimate, 2e-3);
    }

    [Fact]
    public void A_state_may_be_delayed_and_nothing_is_learned_until_its_past_is_known()
    {
        Estimator estimator = EstimatorDesign
            .From(Samples.Scenario("x' = -a*x(t - 0.5) + b*u", "a b", "", Step))
            .CreateEstimator();
        foreach (double t in Samples.Times(3000))
        {
            estimator.Update(t, [X(t), U(t) + 2 * (X(t - 0.5) - X(t)) / 3]);
            Assert.True(t > 0.5 || estimator.Estimate[0] == 0);
        }
        Support.Near.Relative([2, 3], estimator.Estimate, 2e-3);
    }

    [Theory]
    [InlineData("x' = a*x + u(t - b)", Step, "trimtab fit")]
    [InlineData("x' = a*x + b*u(t + 0.1)", Step, "look back")]
    [InlineData("x' = a*x + b*u(t - 100)", Step, "2000 samples")]
    [InlineData("x' = a*x + b*u(t - 0.1)", "log.cutoff=1", "log.sample_time")]
    public void Other_delays_are_refused_with_the_remedy(string equation, string set, string piece) =>
        Refuses(() => EstimatorDesign.From(Samples.Scenario(equation, "a b", "", set)), piece);
}
