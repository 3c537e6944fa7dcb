using Trimtab.Control;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Functions;

public class LearnedFunctionTests
{
    private const string Network = "functions.f={ kind = 'network', range = [[-2, 2], [-2, 2]], hidden = [8, 8] }";

    [Theory]
    [InlineData("concurrent")]
    [InlineData("drem")]
    public void A_friction_table_is_learned_where_the_motion_never_went_and_keeps_its_shape(string law)
    {
        SimulationResult result = Cases.Load("friction-table.toml", $"law.kind={law}").Simulate();
        double[][] weights = [.. Enumerable.Range(1, 25).Select(k => result.Series($"friction_{k}"))];

        Assert.True(result.Series("x'").Min() > -1);
        Near.Relative([2], [result.Estimate["m"]], 0.02);
        for (int k = 6; k <= 18; k++)
        {
            double speed = -3 + (0.25 * k);
            Near.Equal([(0.8 * Math.Tanh(2 * speed)) + (0.3 * speed * Math.Abs(speed))], [weights[k][^1]], 0.05);
        }
        for (int k = 1; k < 25; k++)
        {
            Near.Equal([.. weights[24 - k].Select(weight => -weight)], weights[k], 1e-14);
            Assert.All(weights[k].Zip(weights[k - 1]), pair => Assert.True(pair.First >= pair.Second));
        }
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_network_cuts_wing_rock_to_under_a_fifth_and_says_that_nothing_is_proved(int seed)
    {
        SimulationResult unadapted = Cases.Load("wing-rock-rbf.toml", "law.kind=fixed").Simulate();
        SimulationResult adapted = Cases.Load("wing-rock-rbf.toml", Network, $"functions.f.seed={seed}").Simulate();

        Assert.True(adapted.TrackingRms < unadapted.TrackingRms / 5);
        Assert.Contains("nothing is proved", Assert.Single(adapted.Warnings));
        Assert.Null(adapted.LyapunovBound);
    }

    [Theory]
    [InlineData("gradient")]
    [InlineData("momentum")]
    [InlineData("least-squares")]
    public void A_product_of_unknowns_is_learned_through_the_Jacobian(string law)
    {
        // a = m·l = −2 and b = l = 1.
        string[] product =
        [
            "model.equations=[\"x' = m*l*x + l + u\"]",
            "parameters={ m = -1, l = 0.5 }",
            "plant.parameters={ m = -2, l = 1 }",
            $"law={{ kind = '{law}', gain = 10, forgetting = 0.5 }}",
            "simulation.duration=100",
        ];

        Near.Equal([-2, 1], [.. Cases.LineLoop(product).Simulate().Estimate.Values], 1e-3);
    }

    [Fact]
    public void A_drive_for_a_function_is_the_one_that_V_gives_each_weight()
    {
        SimulationResult Run(params string[] set) =>
            Cases
                .LineLoop([
                    "model.equations=[\"x' = f(x) + u\"]",
                    "parameters={}",
                    "functions.f={ kind = 'rbf', range = [-1, 1], points = 5 }",
                    "plant={ equations = [\"x' = x^2 + u\"] }",
                    "controller={ equations = 'u = cos(t) - f(x) - 5*(x - sin(t))' }",
                    .. set,
                ])
                .Simulate();
        SimulationResult fromV = Run("controller.lyapunov='(x - sin(t))^2/2'");
        SimulationResult fromDrive = Run("controller.adapt.f='(x - sin(t))*f(x)'");

        Near.Equal([.. fromV.Estimate.Values], [.. fromDrive.Estimate.Values], 1e-7);
        Assert.Contains("e*f(x)", Assert.Throws<TrimtabException>(() => Run("controller.adapt.f='x'")).Message);
    }

    [Fact]
    public void An_estimator_learns_the_rate_of_an_exponential()
    {
        Scenario scenario = Cases.Parse("model.equations = ['y = a*exp(b*x)']\nparameters = { a = 1, b = 0 }");
        Estimator estimator = EstimatorDesign.From(scenario).CreateEstimator();

        for (int k = 0; k < 6000; k++)
        {
            double x = Math.Sin(0.01 * k);
            estimator.Update(0.01 * k, [2 * Math.Exp(-0.7 * x), x]);
        }
        Near.Equal([2, -0.7], estimator.Estimate, 1e-3);
    }

    [Theory]
    [InlineData("concurrent")]
    [InlineData("drem")]
    public void A_law_that_needs_an_affine_model_refuses_a_network_by_name(string law)
    {
        Scenario scenario = Cases.Load("wing-rock-rbf.toml", Network, $"law.kind={law}");

        Assert.Contains(
            $"The network 'f' is not affine in its weights, and the {law} law needs an affine model",
            Assert.Throws<TrimtabException>(() => Simulator.From(scenario)).Message
        );
    }

    [Theory]
    [InlineData("kind = 'table', range = [-1, 1], points = 5", "'even(f)', 'f(0) = 0.25', '0 <= f <= 0.5'")]
    [InlineData("kind = 'rbf', range = [-1, 1], points = 5", "'even(f)', 'f(0) = 0.25', 'norm(f) <= 0.6'")]
    [InlineData("kind = 'fourier', period = 4, harmonics = 2", "'even(f)', 'f(0) = 0.25', 'f(1) <= 2*f(0)'")]
    public void Facts_hold_at_every_argument_although_the_data_break_them(string function, string facts)
    {
        // The commands are the function at x, at −x and at 0.
        Scenario scenario = Cases.Parse(
            "model.inputs = ['u', 'v', 'w']\nparameters.a = 0",
            $"functions.f={{ {function} }}",
            $"model.constraints=[{facts}]",
            "controller.equations=['u = f(x)', 'v = f(-x)', 'w = f(0)']",
            "model.equations=[\"x' = a + f(x) + u + v + w\"]",
            "controller.lyapunov='x^2/2'"
        );
        Controller controller = ControllerDesign.From(scenario).CreateController();
        double[] start = [.. controller.Estimate];
        var commands = new double[3];

        for (int k = 0; k < 2000; k++)
        {
            Assert.Equal(StepStatus.Ok, controller.Step(0.01 * k, [0.4 + (0.5 * Math.Sin(0.03 * k))], commands));
            Near.Equal([commands[0], 0.25], commands.AsSpan(1), 1e-13);
        }
        Assert.NotEqual(start[1..], controller.Estimate[1..].ToArray());
    }

    [Fact]
    public void A_table_that_is_an_input_gain_must_be_bounded_at_every_point()
    {
        ControllerDesign Design(string constraints) =>
            ControllerDesign.From(
                Cases.LineLoop(
                    "model.equations=[\"x' = a*x + b + f(2*x - 1)*u\"]",
                    "functions.f={ kind = 'table', range = [0, 20], points = 5, start = '1' }",
                    $"model.constraints=[{constraints}]"
                )
            );
        var error = Assert.Throws<TrimtabException>(() =>
            Design("'f(0) >= 0.3', 'f(5) >= 0.3', 'f(10) >= 0.3', 'f(20) >= 0.3'")
        );

        Assert.Contains("at f_4 = 0 the controller", error.Message);
        Assert.Contains("\"f >= 0.1\"", error.Message);
        Assert.Equal(7, Design("'f >= 0.1'").Parameters.Count);
    }

    [Fact]
    public void The_L1_condition_takes_a_tables_steepest_slope_wherever_its_range_is()
    {
        Scenario scenario = Cases.Line(
            "model.equations=[\"x' = f(x) + u\"]",
            "parameters={}",
            "functions.f={ kind = 'table', range = [2, 3], points = 21 }",
            "model.constraints=['-5 <= f <= 5']",
            "controller={ kind = 'l1', follow = \"x' = -2*x + 5\", bandwidth = 40 }"
        );
        L1Condition condition = ((FollowingPlan)ControllerDesign.From(scenario).Plan.ControlLaw).Condition;

        Near.Relative([2 + (10 / 0.05)], [condition.Lipschitz], 1e-6);
    }

    [Fact]
    public void A_table_of_two_arguments_rises_along_one_and_falls_along_the_other_at_every_row()
    {
        SimulationResult result = Cases
            .Load(
                "wing-rock-rbf.toml",
                "functions.f={ kind = 'table', range = [[-1, 1], [-2, 2]], points = [3, 4] }",
                "model.constraints=['increasing(f, 1)', 'decreasing(f, 2)', 'odd(f)']",
                "controller.sample_time=0.002"
            )
            .Simulate();
        double[] At(int i, int j) => result.Series($"f_{(4 * i) + j + 1}");
        void AssertOrdered(double[] lesser, double[] greater) =>
            Assert.All(lesser.Zip(greater), pair => Assert.True(pair.First <= pair.Second));

        for (int k = 0; k < 8; k++)
            AssertOrdered(At(k / 4, k % 4), At((k / 4) + 1, k % 4));
        for (int k = 0; k < 9; k++)
            AssertOrdered(At(k / 3, (k % 3) + 1), At(k / 3, k % 3));
        Assert.Contains(At(2, 0), weight => weight > 0.01);
    }

    [Fact]
    public void Shapes_that_leave_nothing_to_learn_get_a_warning() =>
        Assert.Contains(
            "fix every weight of 'friction'",
            ControllerDesign
                .From(Cases.Load("friction-table.toml", "model.constraints=['odd(friction)', 'even(friction)']"))
                .Warnings[0]
        );

    [Fact]
    public void A_saved_state_is_refused_once_the_weights_mean_something_else()
    {
        Controller Create(params string[] set) =>
            ControllerDesign.From(Cases.Load("friction-table.toml", set)).CreateController();
        string saved = Create().SaveState();

        Create().RestoreState(saved);
        Assert.Throws<TrimtabException>(() => Create("functions.friction.range=[-2, 2]").RestoreState(saved));
    }
}
