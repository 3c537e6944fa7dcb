using Trimtab.Control;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Control;

/// <summary>
/// What the textbook loops are known for. Their trajectories are in <see cref="Simulation.ReferenceRunTests"/>.
/// </summary>
public class TextbookRunTests
{
    [Fact]
    public void Rohrs_diverges_without_its_bounds_and_not_with_them()
    {
        SimulationResult bounded = Cases.Load("rohrs.toml").Simulate();
        SimulationResult free = Simulator.From(Cases.Load("rohrs.toml", "model.constraints=[]")).Run();

        Assert.True(bounded.Series("y").Max(Math.Abs) < 5);
        Assert.Contains("bound the parameters", free.Failure);
    }

    [Theory]
    [InlineData("law.gain=1e4")]
    [InlineData("law.gain=1e9")]
    [InlineData("law.kind=least-squares")]
    [InlineData("law.kind=concurrent")]
    public void L1_at_1_kHz_peaks_within_a_hundredth_of_the_continuous_run(string set)
    {
        double continuous = Cases.Load("l1.toml").Simulate().Series("x1").Max();
        double sampled = Cases.Load("l1.toml", "controller.sample_time=0.001", set).Simulate().Series("x1").Max();

        Near.Relative([continuous], [sampled], 0.01);
    }

    [Fact]
    public void Direct_model_reference_control_finds_the_matching_gains()
    {
        // y' = y + 3u matches ym' = −4ym + 4r at kr = 4/3 and ky = −5/3.
        SimulationResult result = Cases.Load("direct-mrac.toml", "simulation.duration=40").Simulate();

        Near.Equal([4.0 / 3, -5.0 / 3], [.. result.Estimate.Values], 1e-6);
        Assert.True(double.IsNaN(result.ParameterError));
    }

    [Fact]
    public void LQR_gives_the_double_integrator_its_closed_form_gains()
    {
        // With Q = diag(q, 0) and R = 1, K = (√q, √(2√q)).
        Scenario scenario = Cases.Line(
            "model.equations=[\"x'' = u + a*x + b*x'\"]",
            "controller={ kind = \"model-reference\", lqr = { states = [16, 0], inputs = 1 } }"
        );
        WantedLoop wanted = ((FollowingPlan)ControllerDesign.From(scenario).Plan.ControlLaw).Wanted;

        Near.Equal([0, 1, -4, -Math.Sqrt(8)], [.. wanted.A.SelectMany(row => row)], 1e-12);
    }

    [Fact]
    public void The_L1_condition_of_a_first_order_plant_is_its_closed_form()
    {
        // s/((s + 2)(s + k)) answers an impulse with g = (k·e^(−kt) − 2e^(−2t))/(k − 2), which changes sign once.
        const double K = 30;
        double crossing = Math.Log(K / 2) / (K - 2);
        double norm = 2 * (Math.Exp(-2 * crossing) - Math.Exp(-K * crossing)) / (K - 2);
        Scenario Loop(params string[] constraints) =>
            Cases.Line(
                "controller={ kind = \"l1\", follow = \"x' = -2*x + 1\", bandwidth = 30 }",
                $"model.constraints=[{string.Join(", ", constraints)}]"
            );
        L1Condition ConditionOf(Scenario scenario) =>
            ((FollowingPlan)ControllerDesign.From(scenario).Plan.ControlLaw).Condition;

        L1Condition condition = ConditionOf(Loop("\"-9 <= a <= 3\""));
        Near.Relative([norm, 7], [condition.Norm, condition.Lipschitz], 1e-4);
        Near.Relative([7], [ConditionOf(Loop("\"norm(a, b) <= 5\"")).Lipschitz], 1e-4);
        Assert.Equal(double.PositiveInfinity, ConditionOf(Loop("\"a <= 3\"")).Lipschitz);
        Assert.Empty(ControllerDesign.From(Loop("\"-9 <= a <= 3\"")).Warnings);
        Assert.Contains(
            "L1-norm condition fails",
            Assert.Single(ControllerDesign.From(Loop("\"-90 <= a <= 3\"")).Warnings)
        );
    }

    [Theory]
    [InlineData("model-reference")]
    [InlineData("l1")]
    public void The_reference_model_of_a_fourth_order_plant_is_its_step_response(string kind)
    {
        SimulationResult result = Cases
            .Line(
                "model.equations=[\"x'''' = u + a*x + b*x'''\"]",
                $"controller={{ kind = \"{kind}\", bandwidth = 50, follow = \"x'''' + 4*x''' + 6*x'' + 4*x' + x = 1\" }}",
                "law.gain=100",
                "simulation.duration=20"
            )
            .Simulate();

        static double Step(double t) => 1 - (Math.Exp(-t) * (1 + t + (t * t / 2) + (t * t * t / 6)));
        Near.Equal([.. result.Series("t").Select(Step)], result.Series("x_ref"), 1e-7);
        Assert.True(result.TrackingError < 0.01);
        Assert.Contains("x'''", result.Columns);
    }

    [Fact]
    public void A_written_controller_with_the_papers_V_is_the_tracking_controller()
    {
        SimulationResult tracking = Cases.LineLoop().Simulate();
        SimulationResult written = Cases
            .LineLoop(
                "controller={ equations = \"u = cos(t) - a*x - b - 5*(x - sin(t))\", lyapunov = \"(x - sin(t))^2/2\" }"
            )
            .Simulate();

        foreach (string column in tracking.Columns)
            Near.Equal(tracking.Series(column), written.Series(column), 1e-6);
        Near.Equal(tracking.Lyapunov, written.Lyapunov, 1e-6);
        Assert.Empty(written.Warnings);
    }

    [Theory]
    [InlineData("u = alpha' - z1 - 2*z2 - c*x2", false)]
    [InlineData("u = alpha' + 9*z1 - 2*z2 - c*x2", true)]
    [InlineData("u = alpha' + x1^2*a' + sin(x1)*b' - z1 - 2*z2 - c*x2", true)]
    public void A_V_that_rises_at_the_truth_gets_a_warning(string law, bool rises)
    {
        IReadOnlyList<string> warnings = ControllerDesign
            .From(Cases.Load("backstepping.toml", $"controller.equations=\"{law}\""))
            .Warnings;

        Assert.Equal(rises, warnings.Any(warning => warning.Contains("rises even when", StringComparison.Ordinal)));
    }

    [Fact]
    public void Backstepping_takes_an_unknown_input_gain_unless_the_law_mixes_the_drives()
    {
        string[] set =
        [
            "model.equations=[\"x1' = x2 + a*x1^2 + b*sin(x1)\", \"x2' = c*u\"]",
            "model.constraints=[\"a + b = 3\", \"c >= 0.1\"]",
            "parameters.c=1",
            "controller.equations=\"u = (alpha' - z1 - 2*z2)/c\"",
        ];
        SimulationResult result = Cases.Load("backstepping.toml", set).Simulate();
        var error = Assert.Throws<TrimtabException>(() =>
            Simulator.From(Cases.Load("backstepping.toml", [.. set, "law.kind=least-squares"]))
        );

        Assert.Empty(result.Warnings);
        Assert.All(result.Lyapunov.Zip(result.Lyapunov[1..]), pair => Assert.True(pair.Second <= pair.First + 1e-7));
        Assert.Contains("algebraic loop", error.Message);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.003)]
    public void A_written_controllers_states_start_where_they_are_told_and_follow_their_equations(double? sampleTime)
    {
        string[] sampling = sampleTime is { } h ? [$"controller.sample_time={Cases.Text(h)}"] : [];
        SimulationResult result = Cases
            .Load(
                "direct-mrac.toml",
                [
                    "controller.equations=[\"ym'' = -9*ym\", \"u = kr*ym' + ky*y\"]",
                    "controller.start={ \"ym'\" = 3 }",
                    "law.kind=fixed",
                    "parameters.ky=-1",
                    .. sampling,
                ]
            )
            .Simulate();

        Near.Equal(
            [.. result.Series("t").Select(t => Math.Sin(3 * t))],
            result.Series("y_ref"),
            sampleTime is null ? 1e-7 : 1e-4
        );
    }

    [Fact]
    public void Least_squares_learns_for_a_written_controller_that_gives_no_drive()
    {
        SimulationResult result = Cases
            .LineLoop(
                "controller={ equations = \"u = cos(t) - a*x - b - 5*(x - sin(t))\" }",
                "law.kind=least-squares",
                "law.gain=1000"
            )
            .Simulate();

        Near.Equal([-2, 1], [.. result.Estimate.Values], 1e-3);
    }
}
