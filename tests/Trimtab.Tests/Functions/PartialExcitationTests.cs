using Trimtab.Tests.Support;

namespace Trimtab.Tests.Functions;

/// <summary>The data see a, and b + c, but never b − c.</summary>
public class PartialExcitationTests
{
    private static readonly string[] Redundant =
    [
        "model.equations=[\"x' = a*x + b + c + u\"]",
        "parameters={ a = 0, b = 0, c = 0 }",
        "plant.parameters={ a = -2, b = 3, c = -2 }",
        "law.gain={ a = 0.01, b = 0.03, c = 0.01 }",
        "simulation.duration=40",
    ];

    [Theory]
    [InlineData("law.kind=concurrent")]
    [InlineData("law.kind=concurrent", "controller.sample_time=0.001")]
    [InlineData("law.kind=concurrent", "history.gain=1")]
    [InlineData("law.kind=drem")]
    [InlineData("law.kind=drem", "controller.sample_time=0.001")]
    public void The_estimate_goes_to_the_fit_that_is_nearest_in_the_gains_metric(params string[] set)
    {
        // b²/3 + c² is least on b + c = 1 at b = 3/4.
        SimulationResult result = Cases.LineLoop([.. Redundant, "history.partial=true", .. set]).Simulate();

        Near.Equal([-2, 0.75, 0.25], [.. result.Estimate.Values], 5e-3);
        Assert.Equal(2, result.ExcitedDirections);
        Assert.Null(result.ExcitedAt);
    }

    [Theory]
    [InlineData("concurrent")]
    [InlineData("drem")]
    public void V_never_rises(string law)
    {
        double[] v = Cases.LineLoop([.. Redundant, "history.partial=true", $"law.kind={law}"]).Simulate().Lyapunov;

        Assert.All(v.Zip(v[1..]), pair => Assert.True(pair.Second <= pair.First + (1e-8 * v[0])));
    }

    [Theory]
    [InlineData("concurrent", "0")]
    [InlineData("concurrent", "t")]
    [InlineData("drem", "0")]
    [InlineData("drem", "t")]
    public void Noise_does_not_move_a_mass_that_the_motion_cannot_show(string law, string reference)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            SimulationResult result = Cases
                .Load(
                    "friction-table.toml",
                    $"law.kind={law}",
                    "model.constraints=[]",
                    "functions.friction.points=9",
                    "parameters.m=2",
                    $"reference.x='{reference}'",
                    $"plant.start={{ \"x'\" = {(reference == "t" ? 1 : 0)} }}",
                    "plant.noise={ x = 0.001, \"x'\" = 0.01 }",
                    $"simulation={{ duration = 5, seed = {seed} }}"
                )
                .Simulate();

            Assert.All(result.Series("m"), mass => Near.Relative([2], [mass], 0.1));
        }
    }

    [Fact]
    public void Without_the_key_the_law_waits_and_the_warning_names_it()
    {
        SimulationResult result = Cases.LineLoop([.. Redundant, "law.kind=concurrent"]).Simulate();

        Assert.True(result.Estimate["a"] > -1);
        Assert.Contains("It excites 2 of 3 directions, and history.partial = true", result.Warnings[^1]);
    }

    [Fact]
    public void A_stack_that_is_too_small_gets_a_warning_that_names_the_key()
    {
        var design = EstimatorDesign.From(Cases.Line([.. Redundant, "law.kind=concurrent", "history.size=2"]));

        Assert.Contains("history.partial", Assert.Single(design.Warnings));
    }

    [Theory]
    [InlineData("least-squares")]
    [InlineData("gradient")]
    [InlineData("concurrent")]
    [InlineData("drem")]
    public void A_column_of_rounding_error_excites_nothing(string law)
    {
        Scenario scenario = Cases.Parse(
            "model.equations = ['y = a*x + b*x^2*cos(q) + c*x^3*cos(pi/2)']\nparameters = { a = 1, b = 1, c = 1 }",
            $"law={{ kind = '{law}', gain = 'auto' }}",
            "history.partial=true"
        );
        Estimator estimator = EstimatorDesign.From(scenario).CreateEstimator();

        for (int k = 0; k < 6000; k++)
        {
            double x = Math.Sin(0.01 * k);
            estimator.Update(0.01 * k, [2 * x, x, Math.PI / 2]);
        }
        Near.Equal([2, 1, 1], estimator.Estimate, 1e-6);
        Assert.Equal(1, estimator.ExcitedDirections);
        Assert.False(estimator.IsExcited);
    }
}
