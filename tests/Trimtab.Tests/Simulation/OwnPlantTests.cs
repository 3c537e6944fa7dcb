using Trimtab.Backends;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Simulation;

/// <summary>Plants that are not the model, under the fixed feedback u = k·y, against closed forms.</summary>
public class OwnPlantTests
{
    private const string Feedback = """
        [model]
        inputs = ["u"]
        [parameters]
        k = -1
        [law]
        kind = "fixed"
        [controller]
        equations = ["u = k*y"]
        [simulation]
        duration = 5
        """;

    [Theory]
    [InlineData("adaptive", 1, "plant.equations=[\"y' = u(t - tau)\"]", "plant.start.y=1")]
    [InlineData("adaptive", 0.003, "plant.equations=[\"y' = u(t - tau)\"]", "plant.start.y=1")]
    [InlineData("adaptive", 0.7, "plant.equations=[\"x' = u\", \"y = x(t - tau)\"]", "plant.start.x=1")]
    [InlineData(
        "adaptive",
        0.7,
        "plant.equations=[\"x' = v(t - tau/2)\", \"v = u(t - tau/2)\", \"y = x\"]",
        "plant.start.x=1"
    )]
    [InlineData("rk4", 1, "plant.equations=[\"y' = u(t - tau)\"]", "plant.start.y=1")]
    [InlineData("rk4", 0.4567, "plant.equations=[\"x' = u\", \"y = x(t - tau)\"]", "plant.start.x=1")]
    [InlineData("rk4", 0.0003, "plant.equations=[\"y' = u(t - tau)\"]", "plant.start.y=1")]
    [InlineData("rk4", 0, "plant.equations=[\"y' = u(t - tau)\"]", "plant.start.y=1")]
    public void A_delay_gives_the_solution_by_steps(string method, double tau, params string[] set)
    {
        SimulationResult result = Run([
            .. set,
            $"plant.parameters.tau={Cases.Text(tau)}",
            $"simulation.method={method}",
            "simulation.step=0.001",
        ]);

        Near.Equal([.. result.Series("t").Select(t => DelayedDecay(t, tau))], result.Series(result.Columns[1]), 1e-7);
    }

    [Theory]
    [InlineData("adaptive", 0.25)]
    [InlineData("adaptive", 0.2)]
    [InlineData("adaptive", 0.03)]
    [InlineData("rk4", 0.237)]
    [InlineData("rk4", 0.3)]
    [InlineData("rk4", 0.031)]
    public void A_delayed_held_command_gives_its_exact_recurrence(string method, double tau)
    {
        const double H = 0.1;
        SimulationResult result = Run(
            $"plant.equations=[\"y' = u(t - {Cases.Text(tau)})\"]",
            "plant.start.y=1",
            "controller.sample_time=0.1",
            "simulation.output_step=0.1",
            $"simulation.method={method}"
        );

        // A step sees one old command for the fraction of a sample in the delay, and the next for the rest.
        int whole = (int)Math.Floor((tau / H) + 1e-9);
        double part = tau - (whole * H);
        List<double> y = [1];
        for (int k = 0; k < 50; k++)
            y.Add(y[k] - (part * y[Math.Max(0, k - whole - 1)]) - ((H - part) * y[Math.Max(0, k - whole)]));
        Near.Equal([.. y], result.Series("y"), 1e-9);
    }

    [Fact]
    public void A_jump_comes_out_of_a_delay_whole()
    {
        SimulationResult result = Run(
            "controller.equations=\"u = step(t - 1.2345) + k*y/1e15\"",
            "plant.equations=[\"y' = u(t - 0.5)\"]"
        );

        Near.Equal([.. result.Series("t").Select(t => Math.Max(0, t - 1.7345))], result.Series("y"), 1e-6);
    }

    [Theory]
    [InlineData(1e-3, "step(t - 2.004) - step(t - 2.005)")]
    [InlineData(1e-3, "step(t - 2) - step(t - 2.001)")]
    [InlineData(1, "1e6*(step(t - 2.004) - step(t - 2.004001))")]
    [InlineData(2e-4, "step(1e-4 - abs(t - 2.004))")]
    [InlineData(5e-4, "step(1e-4 - mod(t - 0.1234, 1))")]
    [InlineData(2e-4, "abs(square(pi*(t - 1.5)/2) - square(pi*(t - 1.5001)/2))/2")]
    public void A_short_pulse_gives_its_whole_area(double area, string pulse)
    {
        string[][] places =
        [
            [$"plant.equations=[\"y' = {pulse}\"]"],
            ["plant.equations=[\"y' = w\"]", $"plant.signals.w=\"{pulse}\"", "controller.sample_time=0.1"],
            ["plant.equations=[\"y' = u\"]", $"define.r=\"{pulse}\"", "controller.equations=\"u = r + k*y/1e15\""],
            ["plant.equations=[\"y' = u(t - 0.25)\"]", $"controller.equations=\"u = {pulse} + k*y/1e15\""],
            [$"plant.equations=[\"y' = {pulse}\", \"z' = 1e8*(sin(t) - z)\"]"],
        ];

        Assert.All(places, set => Near.Relative([area], [Run(set).Series("y")[^1]], 1e-5));
    }

    [Fact]
    public void A_short_pulse_in_a_reference_is_answered()
    {
        // x' = 5(r − x)
        SimulationResult result = Cases
            .LineLoop(
                "plant.parameters={ a = 0, b = 0 }",
                "law.kind=fixed",
                "reference.x=\"step(t - 5.004) - step(t - 5.005)\"",
                "simulation.duration=5.105"
            )
            .Simulate();

        Near.Relative([(1 - Math.Exp(-0.005)) * Math.Exp(-0.5)], [result.Series("x")[^1]], 1e-6);
    }

    [Fact]
    public void The_rate_of_a_delayed_output_is_the_delayed_rate()
    {
        SimulationResult result = Run(
            "controller.equations=[\"z' = y'\", \"u = k*0\"]",
            "plant.equations=[\"x'' = -x + u\", \"y = x(t - 1)\"]",
            "plant.start.x=1"
        );

        Near.Equal([.. result.Series("t").Select(t => Math.Cos(Math.Max(0, t - 1)) - 1)], result.Series("z"), 1e-7);
    }

    [Theory]
    [InlineData]
    [InlineData("controller.sample_time=0.001")]
    public void A_sweep_over_a_delay_runs_on_lanes_and_may_include_none(params string[] set)
    {
        double[] delays = [0, 0.0004, 0.0123, 0.5, 1];
        SweepResult result = Sweep
            .From(
                Cases.Parse(
                    Feedback,
                    [
                        .. set,
                        "plant={ equations = [\"y' = u(t - tau)\"], parameters = { tau = 1 }, start = { y = 1 } }",
                        "reference.y=0",
                        "simulation={ duration = 2, method = \"rk4\", step = 0.001 }",
                        $"sweep.vary={{ \"plant.parameters.tau\" = [{string.Join(", ", delays.Select(Cases.Text))}] }}",
                    ]
                )
            )
            .Run(new() { Threads = 1 }, LaneShape.Best ?? new LaneShape("software", 2, 1), default);

        Assert.True(result.RanOnLanes);
        Near.Equal(
            [.. delays.Select(tau => Math.Abs(DelayedDecay(2, tau)))],
            [.. result.Trials.Select(trial => trial.TrackingError)],
            set.Length == 0 ? 1e-7 : 1e-3
        );
    }

    [Fact]
    public void Outputs_and_coupled_derivatives_are_solved_in_any_order()
    {
        // p'' = −p and q'' = −4q, in the sum and the difference of their equations.
        SimulationResult result = Run(
            "plant.equations=[\"y = force^2\", \"p'' + q'' = -p - 4*q\", \"2*force = p'' + 0*u\", \"p'' - q'' + p = 4*q\"]",
            "plant.start={ p = 2, \"q'\" = 2 }"
        );

        double[] t = result.Series("t");
        Assert.Equal(["t", "p", "q", "p'", "q'", "y", "force", "u", "k"], result.Columns.Take(9));
        Near.Equal([.. t.Select(time => Math.Sin(2 * time))], result.Series("q"), 1e-7);
        Near.Equal([.. t.Select(time => Math.Pow(Math.Cos(time), 2))], result.Series("y"), 1e-7);
        Assert.True(double.IsNaN(result.TrackingRms));
    }

    [Fact]
    public void A_controller_may_integrate_an_output_that_its_command_changes_at_once()
    {
        SimulationResult result = Run(
            "controller.equations=[\"z' = 1 - y\", \"u = -k*z\"]",
            "plant.equations=[\"y = 2*u\"]"
        );

        Near.Equal([.. result.Series("t").Select(t => 1 - Math.Exp(-2 * t))], result.Series("y"), 1e-7);
    }

    [Fact]
    public void A_sample_sees_the_plant_under_the_last_command()
    {
        SimulationResult result = Run(
            "plant.equations=[\"y = 0.5*u + w\"]",
            "plant.signals.w=1",
            "controller.sample_time=1",
            "simulation.output_step=1"
        );

        Near.Equal([-1, -0.5, -0.75, -0.625, -0.6875, -0.65625], result.Series("u"), 1e-15);
    }

    [Fact]
    public void Only_the_parameters_that_the_plant_names_have_an_error()
    {
        SimulationResult result = Cases
            .LineLoop(
                "plant={ equations = [\"x' = a*x + load + u\"], parameters = { a = -2, load = 1 } }",
                "law.kind=concurrent"
            )
            .Simulate();

        Near.Equal([-2, 1], [.. result.Estimate.Values], 1e-3);
        Assert.Equal(Math.Abs(result.Estimate["a"] + 2), result.ParameterError, 1e-15);
        Assert.Null(result.LyapunovBound);
    }

    [Theory]
    [InlineData("simulation.output_step=0.001")]
    [InlineData("controller.sample_time=0.001", "simulation.output_step=1")]
    public void The_input_measures_of_a_sine_are_its_closed_forms(params string[] set)
    {
        SimulationResult result = Run([
            .. set,
            "controller.equations=\"u = 3*sin(2*pi*t) + k*y\"",
            "plant.equations=[\"y' = -y\"]",
        ]);

        Near.Relative([3 / Math.Sqrt(2), 3, 12], [result.InputRms, result.InputPeak, result.InputVariation], 2e-4);
    }

    private static SimulationResult Run(params string[] set) => Cases.Parse(Feedback, set).Simulate();

    // y' = −y(t − τ) from y = 1 is Σ (−1)ᵏ(t − (k − 1)τ)ᵏ/k!, over the terms whose bracket is positive.
    private static double DelayedDecay(double t, double tau)
    {
        double sum = 0;
        double factorial = 1;
        for (int k = 0; k < 60 && t >= (k - 1) * tau; k++)
        {
            sum += Math.Pow(-(t - ((k - 1) * tau)), k) / factorial;
            factorial *= k + 1;
        }

        return sum;
    }
}
