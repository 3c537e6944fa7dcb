using Trimtab.Tests.Support;

namespace Trimtab.Tests.Simulation;

/// <summary>
/// Plants that are solved for their input: second order, or with an unknown coefficient on the derivative.
/// </summary>
public class MechanicalPlantTests
{
    private const string Oscillator = """
        model = { equations = ["m*x'' + c*x' + k*x = u"], inputs = ["u"] }
        parameters = { m = 0, c = 0, k = 0 }
        law = { kind = "concurrent" }
        controller = { gain = 5, lambda = 2 }
        reference = { x = "sin(t) + 0.5*sin(3*t)" }
        plant = { parameters = { m = 2, c = 0.5, k = 3 } }
        simulation = { duration = 20 }
        """;

    private static readonly string[] ArmBounds =
    [
        "model.constraints=[\"g2 = p3/l\", \"f1 >= 0\", \"f2 >= 0\", "
            + "\"eig([p1, p3; p3, p2]) >= 0.05\", \"norm(g1, g2) <= 2.5\"]",
        "parameters.f1=0.1",
        "parameters.f2=0.1",
    ];

    public static TheoryData<string> Laws => [.. RandomPlant.TunedLaws.Where(law => law != "fixed")];

    [Theory]
    [InlineData("m*x'' + c*x' + k*x = u")]
    [InlineData("u - k*x - c*x' = m*x''")]
    [InlineData("m*x'' + c*x' + k*x = -u")]
    [InlineData("m*x'' + c*x' + k*x = (2 + cos(x))*u")]
    [InlineData("m*x'' + c*x' + k*x = (1 + x'^2)*u")]
    [InlineData("x'' = m*sin(x) - c*x' - k*x^3 - 2*u")]
    [InlineData("(m + k*sin(t)^2)*x'' + c*x' = u")]
    [InlineData("u = (m - 3*c*cos(x))*x'' + 1.5*c*sin(x)*x'^2 + k*x")]
    [InlineData("(m + k - 5*c)*x' = u - c*x - k*sin(x)")]
    [InlineData("m*x'' + c*x' + k*x = (x + 2.5)*u")]
    [InlineData("m*x'' + c*x' + k*x = (x - 2.5)*u")]
    [InlineData("m*x' = u - c*x - k*sin(x)")]
    [InlineData("(3 - m)*x' = c*x + k*sin(x) - u")]
    [InlineData("-m*x' = 2*u + c*x + k*sin(x)")]
    public void However_it_is_written_the_plant_is_tracked_and_learned(string equation)
    {
        SimulationResult result = Cases.Parse(Oscillator, $"model.equations=[\"{equation}\"]").Simulate();

        Near.Equal([2, 0.5, 3], [.. result.Estimate.Values], 1e-5);
        AssertUnderBound(result);
        Near.Relative(
            [2, 0.5, 3],
            [
                .. Cases
                    .Parse(
                        Oscillator,
                        $"model.equations=[\"{equation}\"]",
                        "controller.sample_time=0.001",
                        "simulation.method=rk4"
                    )
                    .Simulate()
                    .Estimate.Values,
            ],
            0.01
        );
    }

    [Fact]
    public void The_order_of_equations_and_inputs_does_not_matter()
    {
        Scenario arm = Cases.Load("arm.toml", "controller.gain={ q1 = 10, q2 = 5 }", "simulation.duration=3");
        Scenario swapped = arm with { Model = arm.Model with { Equations = [.. arm.Model.Equations.Reverse()] } };
        Scenario renamed = arm with { Model = arm.Model with { Inputs = ["tau2", "tau1"] } };

        foreach (Scenario other in new[] { swapped, renamed })
            Near.Equal(arm.Simulate().Series("tau1"), other.Simulate().Series("tau1"), 1e-6);
    }

    [Theory]
    [MemberData(nameof(Laws))]
    public void Every_law_keeps_the_arm_physical_and_V_falling(string law)
    {
        SimulationResult result = Cases
            .Load("arm.toml", [.. RandomPlant.Laws[law], .. ArmBounds, "simulation.duration=5"])
            .Simulate();
        SimulationResult sampled = Cases
            .Load(
                "arm.toml",
                [
                    .. RandomPlant.Laws[law],
                    .. ArmBounds,
                    "simulation.duration=5",
                    "controller.sample_time=0.001",
                    "simulation.method=rk4",
                ]
            )
            .Simulate();

        AssertUnderBound(result);
        Assert.All([result, sampled], run =>
            Assert.True(run.ConstraintViolation < 1e-12 && run.Series("f1").Min() >= 0 && run.TrackingError < 0.1)
        );
    }

    [Fact]
    public void A_three_link_chain_with_coupled_inputs_is_passive()
    {
        // Absolute angles: the joint torques enter as differences, so solving for them gives a matrix that is not
        // symmetric.
        SimulationResult result = Cases
            .Parse(
                """
                [model]
                equations = [
                  "a*p'' + d*(cos(p - q)*q'' + sin(p - q)*q'^2) + e*(cos(p - r)*r'' + sin(p - r)*r'^2) = u - v",
                  "b*q'' + d*(cos(p - q)*p'' - sin(p - q)*p'^2) + f*(cos(q - r)*r'' + sin(q - r)*r'^2) = v - w",
                  "c*r'' + e*(cos(p - r)*p'' - sin(p - r)*p'^2) + f*(cos(q - r)*q'' - sin(q - r)*q'^2) = w",
                ]
                inputs = ["u", "v", "w"]
                constraints = ["e = f"]
                [parameters]
                a = 1
                b = 1
                c = 1
                d = 0
                e = 0
                f = 0
                [law]
                kind = "concurrent"
                [controller]
                gain = 8
                lambda = 3
                [reference]
                p = "sin(t)"
                q = "cos(2*t)"
                r = "1.5*sin(1.3*t)"
                [plant]
                parameters = { a = 3, b = 2, c = 1, d = 2, e = 1, f = 1 }
                [simulation]
                duration = 20
                """
            )
            .Simulate();

        AssertUnderBound(result);
        Near.Equal([3, 2, 1, 2, 1, 1], [.. result.Estimate.Values], 1e-5);
    }

    [Theory]
    [InlineData("\"x' = m*x + c*u + k\"", "\"u\"", "input gain is zero")]
    [InlineData("\"m*x'' = u - k*(x - y)\", \"c*y'' = k*(x - y)\"", "\"u\"", "fewer inputs")]
    [InlineData("\"x'' + m*y'' = u\", \"c*x'' + k*y'' = v\"", "\"u\", \"v\"", "Add \"c = m\" to model.constraints")]
    [InlineData("\"x' = m*x + u + v\", \"y' = c*y + k + 2*u + 2*v\"", "\"u\", \"v\"", "input matrix is singular")]
    [InlineData("\"m*x'' = u + c\", \"y' = k*y + v\"", "\"u\", \"v\"", "one order")]
    [InlineData("\"(m + c*x^2)*x' = u + k\"", "\"u\"", "must be constant")]
    [InlineData("\"(m + c*x'^2)*x'' = u + k\"", "\"u\"", "depends on x'")]
    [InlineData("\"x' = m*x + c + k*u^3\"", "\"u\"", "not linear in the inputs")]
    public void A_plant_that_cannot_be_controlled_is_refused_with_the_reason(
        string equations,
        string inputs,
        string reason
    ) =>
        Assert.Contains(
            reason,
            Assert
                .Throws<TrimtabException>(() =>
                    ControllerDesign.From(
                        Cases.Parse(Oscillator, $"model.equations=[{equations}]", $"model.inputs=[{inputs}]")
                    )
                )
                .Message
        );

    [Theory]
    [InlineData("\"m*x' = u + 2*v - k*x + c\", \"m*y' = 2*u + v - k*y\"")]
    [InlineData("\"x' = m*cos(x) + c + sqrt(x - 20)*u\", \"y' = k + exp(-3000/y)*1e26*v\"")]
    [InlineData("\"x' = m*cos(x) + c + max(x - 30, 0)*u + v\", \"y' = k + log(y - 2)*v\"")]
    public void An_input_matrix_that_is_regular_where_the_plant_runs_is_accepted(string equations) =>
        AssertUnderBound(
            Cases
                .Parse(
                    Oscillator,
                    $"model.equations=[{equations}]",
                    "model.inputs=[\"u\", \"v\"]",
                    "reference={ x = \"50 + sin(t)\", y = 50 }",
                    "plant.start={ x = 50, y = 50 }",
                    "law.gain=0.01"
                )
                .Simulate()
        );

    [Fact]
    public void A_mass_is_taken_as_negative_only_if_a_constraint_says_so()
    {
        string[] negative = ["model.equations=[\"m*x' = c*x + k + u\"]", "parameters.m=-1"];

        Assert.Contains("starts negative", Assert.Single(Cases.Parse(Oscillator, negative).Simulate().Warnings));
        Assert.True(
            Cases
                .Parse(Oscillator, [.. negative, "model.constraints=[\"m <= -0.1\"]", "plant.parameters.m=-2"])
                .Simulate()
                .ParameterError < 1e-5
        );
    }

    [Fact]
    public void A_negative_true_mass_is_refused() =>
        Assert.Contains(
            "not positive definite",
            Assert
                .Throws<TrimtabException>(() => Simulator.From(Cases.Parse(Oscillator, "plant.parameters.m=-1")))
                .Message
        );

    private static void AssertUnderBound(SimulationResult result)
    {
        double[] v = result.Lyapunov;
        Assert.All(result.LyapunovBound.Zip(v), pair => Assert.True(pair.Second <= pair.First + (1e-7 * v[0])));
        Assert.All(v.Zip(v.Skip(1)), pair => Assert.True(pair.Second <= pair.First + (1e-7 * v[0])));
    }
}
