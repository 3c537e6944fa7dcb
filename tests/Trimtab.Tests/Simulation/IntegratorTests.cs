using Trimtab.Backends;
using Trimtab.Kernels;
using Trimtab.Loops;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Simulation;

/// <summary>The integrators on x' = −x + x², x(0) = 1/2, whose solution is 1/(1 + eᵗ).</summary>
public class IntegratorTests
{
    private static readonly string[] Logistic =
    [
        "model.equations=[\"x' = a*x^2 + b*cos(t) + u\"]",
        "law.kind=fixed",
        "plant.parameters={ a = 1, b = 0 }",
        "controller.gain=1",
        "reference.x=0",
        "plant.start.x=0.5",
        "simulation.duration=2",
    ];

    [Fact]
    public void Rk4_is_of_fourth_order()
    {
        double Error(string step) =>
            WorstError(Cases.LineLoop([.. Logistic, "simulation.method=rk4", $"simulation.step={step}"]).Simulate());

        Near.Equal([4], [Math.Log2(Error("0.1") / Error("0.05"))], 0.1);
    }

    [Fact]
    public void Dormand_Prince_is_of_fifth_order_with_an_estimate_of_the_fourth()
    {
        var kernel = new LoopKernel(SimulationPlan.From(Cases.LineLoop(Logistic)), new LoopPurpose());
        var machine = new Machine(Executable.Scalar(kernel.Kernel));
        (double State, double Estimate) Cross(double span, int steps)
        {
            machine.Run(kernel.Start);
            for (int k = 0; k < steps; k++)
            {
                machine[kernel.Time] = k * span / steps;
                machine[kernel.Interval] = span / steps;
                machine.Run(kernel.Ode.Begin);
                machine.Run(kernel.Ode.Step);
            }
            return (machine.Region(StorageKind.Flow, StorageKind.Flow)[0], machine[kernel.Ode.Error]);
        }

        // The global error falls as h⁵, and so does the estimate of one fourth-order step's error.
        double Error(int steps) => Math.Abs(Cross(4, steps).State - (1 / (1 + Math.Exp(4))));
        Near.Equal(
            [5, 5],
            [Math.Log2(Error(50) / Error(100)), Math.Log2(Cross(0.04, 1).Estimate / Cross(0.02, 1).Estimate)],
            0.25
        );
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(1e-8)]
    [InlineData(1e-12)]
    public void Dense_output_keeps_to_the_tolerance(double tolerance) =>
        Assert.InRange(
            WorstError(
                Cases
                    .LineLoop([
                        .. Logistic,
                        $"simulation.tolerance={Cases.Text(tolerance)}",
                        "simulation.output_step=0.13",
                    ])
                    .Simulate()
            ),
            0,
            10 * tolerance
        );

    [Theory]
    [InlineData(1e7)]
    [InlineData(1e12)]
    public void A_stiff_loop_is_followed_by_the_implicit_method(double gain)
    {
        // x tracks sin t at once under its huge gain, and the slow state then obeys y' = −y + sin t.
        SimulationResult result = Cases
            .LineLoop(
                "model.equations=[\"x' = a + u\", \"y' = b*x + v\"]",
                "model.inputs=[\"u\", \"v\"]",
                "law.kind=fixed",
                "plant.parameters={ a = 0, b = 1 }",
                $"controller.gain=[{Cases.Text(gain)}, 1]",
                "reference.y=0",
                "plant.start={ x = 1e-3, y = -0.5 }",
                "simulation.duration=5"
            )
            .Simulate();

        Near.Equal([.. result.Series("t").Select(t => 0.5 * (Math.Sin(t) - Math.Cos(t)))], result.Series("y"), 1e-7);
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData("history.gain=1e6")]
    [InlineData("history.gain=1e3", "model.constraints=[\"b = d\", \"c <= 10\", \"norm(a, c) <= 12\"]")]
    [InlineData("law.kind=least-squares", "law.gain=1e12", "plant.start={ x1 = 0, x2 = 0 }")]
    public void A_huge_gain_runs_in_continuous_time(params string[] set) =>
        Near.Equal(
            [5, 20, 10, 20],
            [.. Cases.Load("paper-concurrent.toml", [.. set, "simulation.duration=10"]).Simulate().Estimate.Values],
            1e-5
        );

    [Fact]
    public void A_short_pulse_is_not_stepped_over_while_the_plant_rests()
    {
        SimulationResult result = Cases
            .LineLoop([
                .. Logistic,
                "plant.start.x=0",
                "plant.parameters.a=0",
                "plant.disturbance.u=\"step(t - 1.503) - step(t - 1.514)\"",
            ])
            .Simulate();

        Near.Equal([Math.Exp(-0.486) - Math.Exp(-0.497)], [result.Series("x")[^1]], 1e-6);
    }

    [Fact]
    public void Rows_fall_on_round_times_and_the_end()
    {
        double[] times = Cases
            .LineLoop("simulation.duration=0.075", "controller.sample_time=0.003")
            .Simulate()
            .Series("t");

        Near.Equal([0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.075], times, 1e-17);
    }

    private static double WorstError(SimulationResult result) =>
        result.Series("t").Zip(result.Series("x"), (t, x) => Math.Abs(x - (1 / (1 + Math.Exp(t))))).Max();
}
