using Trimtab.Advice;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Control;

/// <summary>The tracking controller on plants that are not square, or not written in its own form.</summary>
public class WiderTrackingTests
{
    private static readonly string[] Loop =
    [
        "controller.lambda=2",
        "plant.start.x=1",
        "model.constraints=[\"m >= 0.1\"]",
        "parameters.m=1",
        "plant.parameters.m=2",
    ];

    [Theory]
    [InlineData("law.kind=gradient")]
    [InlineData("law.kind=concurrent", "controller.sample_time=0.002")]
    [InlineData("law.gain=\"auto\"", "controller.sample_time=0.002", "controller.rates=filter")]
    public void A_plant_with_its_rate_as_a_state_runs_as_the_second_order_one(params string[] set)
    {
        SimulationResult second = Cases
            .LineLoop([.. Loop, .. set, "model.equations=[\"m*x'' = a*x' + b*sin(x) + u\"]", "plant.start.\"x'\"=0.5"])
            .Simulate();
        SimulationResult pairs = Cases
            .LineLoop([
                .. Loop,
                .. set,
                "model.equations=[\"m*v' = a*v + b*sin(x) + u\", \"v = x'\"]",
                "plant.start.v=0.5",
                "reference.v=\"cos(t)\"",
            ])
            .Simulate();

        Near.Equal(second.Series("x'"), pairs.Series("v"), 1e-6);
        Near.Equal([.. second.Estimate.Values], [.. pairs.Estimate.Values], 1e-6);
    }

    [Fact]
    public void Such_a_plant_is_measured_under_the_users_names()
    {
        var design = ControllerDesign.From(
            Cases.Line(
                "model.equations=[\"x' = v\", \"v' = a*w + u\", \"y' = s\", \"s' = b*d + f\"]",
                "model.inputs=[\"u\", \"f\"]",
                "controller={ gain = 1, lambda = 1 }"
            )
        );

        Assert.Equal(["x", "y", "v", "s", "w", "d"], design.Measured);
        Assert.Equal(["x", "y"], design.States);
    }

    [Fact]
    public void Spare_inputs_share_the_work_by_least_norm()
    {
        SimulationResult one = Cases.LineLoop().Simulate();
        SimulationResult two = Cases
            .LineLoop("model.equations=[\"x' = a*x + b + u + 2*v\"]", "model.inputs=[\"u\", \"v\"]")
            .Simulate();

        Near.Equal([.. one.Series("u").Select(u => u / 5)], two.Series("u"), 1e-9);
        Near.Equal([.. one.Series("u").Select(u => 2 * u / 5)], two.Series("v"), 1e-9);
    }

    [Theory]
    [InlineData("law.kind=gradient")]
    [InlineData("law.kind=least-squares", "controller.sample_time=0.002")]
    public void A_signal_from_outside_acts_as_its_definition_would(params string[] set)
    {
        string[] loop = [.. set, "model.equations=[\"x' = a*x + b*w + u\"]", "reference.x=\"2*r\""];
        SimulationResult defined = Cases.LineLoop([.. loop, "define={ w = \"cos(3*t)\", r = \"sin(t)\" }"]).Simulate();
        SimulationResult outside = Cases
            .LineLoop([.. loop, "plant.signals={ w = \"cos(3*t)\", r = \"sin(t)\" }"])
            .Simulate();

        Assert.Equal(["x", "w", "r", "r'"], outside.Plan.Control.Measured);
        Near.Equal(defined.Series("x"), outside.Series("x"), 1e-9);
        Near.Equal([.. defined.Estimate.Values], [.. outside.Estimate.Values], 1e-9);
    }

    [Theory]
    [InlineData("x' = a*x + b*u", 3)]
    [InlineData("x' = a*x + b*u", -3)]
    [InlineData("x'' = a*x + b*(2 + cos(x))*u", -3)]
    public void An_unknown_gain_of_either_sign_is_learned_under_the_automatic_gain(string equation, double b)
    {
        SimulationResult result = Cases
            .LineLoop(
                $"model.equations=[\"{equation}\"]",
                $"model.constraints=[\"{(b > 0 ? "b >= 0.2" : "b <= -0.2")}\"]",
                $"parameters.b={Math.Sign(b)}",
                $"plant.parameters.b={b}",
                "reference.x=\"sin(t) + sin(2.3*t)\"",
                "controller.lambda=3",
                "controller.sample_time=0.001",
                "law={ kind = \"concurrent\", gain = \"auto\" }"
            )
            .Simulate();

        Near.Relative([-2, b], [.. result.Estimate.Values], 0.01);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void The_advice_evaluates_a_clamp_with_both_of_its_ends()
    {
        // The clamp never acts on this reference, so both parameters can be learned.
        Assert.Empty(
            ScenarioCheck
                .Of(
                    Cases.LineLoop(
                        "model.equations=[\"x' = a*clamp(x, 0.5, 9) + b + u\"]",
                        "reference.x=\"2 + sin(t)\""
                    )
                )
                .Survey.Undetermined
        );
    }
}
