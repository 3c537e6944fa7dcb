using MathNet.Numerics.LinearAlgebra;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Control;

/// <summary>Each kind of controller with every law, on seeded plants with d ≠ 0 and a matrix gain.</summary>
public class ControllerPropertyTests
{
    private static readonly string[] Sampled = ["controller.sample_time=0.002", "simulation.method=rk4"];

    public static TheoryData<string, string, string> Loops => RandomLoop.EveryControllerAndLaw();

    [Theory]
    [MemberData(nameof(Loops))]
    public void In_continuous_time_the_facts_hold_and_V_falls(string controller, string law, string kind)
    {
        var loop = new RandomLoop(controller, law, kind);

        // Momentum's default μ is the proved one only where Trimtab knows the feedback.
        string[] mu = controller == "backstepping" ? ["law.momentum.mu=1000"] : [];
        SimulationResult result = loop.Scenario(["simulation.tolerance=1e-10", .. mu]).Simulate();

        AssertFeasible(loop, result);
        if (law == "fixed")
            return;
        double[] v = result.Lyapunov;
        Assert.All(Enumerable.Range(1, v.Length - 1), k =>
            Assert.True(v[k] <= v[k - 1] + (1e-7 * v[0]), $"V rose at row {k}")
        );
        Assert.True(v[^1] < 0.99 * v[0]);
        if (controller == "backstepping")
            Assert.Null(result.LyapunovBound);
        else
            Assert.All(result.LyapunovBound.Zip(v), pair => Assert.True(pair.Second <= pair.First + (1e-7 * v[0])));
    }

    [Theory]
    [InlineData("equalities")]
    [InlineData("box")]
    [InlineData("linear")]
    [InlineData("ball")]
    [InlineData("eigenvalues")]
    [InlineData("mixed")]
    public void The_V_of_a_matched_plant_is_the_textbook_one(string kind)
    {
        var loop = new RandomLoop("model-reference", "gradient", kind);
        SimulationResult result = loop.Scenario().Simulate();

        // A_mᵀP + P·A_m = −Q, as nine linear equations.
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(3);
        Matrix<double> transposed = loop.Wanted.Transpose();
        Vector<double> entries = (identity.KroneckerProduct(transposed) + transposed.KroneckerProduct(identity)).Solve(
            Vector<double>.Build.DenseOfArray([-8, 0, 0, 0, -4, 0, 0, 0, -6])
        );
        Matrix<double> p = Matrix<double>.Build.Dense(3, 3, entries.ToArray());
        Vector<double>[] states = Rows(result, ["x", "y", "z"]);
        Vector<double>[] references = Rows(result, ["x_ref", "y_ref", "z_ref"]);
        Vector<double> truth = Vector<double>.Build.DenseOfArray(loop.Parameters.Truth);
        double V(Vector<double> estimate, int k)
        {
            Vector<double> e = states[k] - references[k];
            return 0.5 * ((e * p * e) + ((estimate - truth) * loop.Parameters.Gain.Solve(estimate - truth)));
        }

        Near.Equal([.. Rows(result, RandomPlant.Names).Select(V)], result.Lyapunov, 1e-9);
    }

    [Theory]
    [InlineData("model-reference")]
    [InlineData("l1")]
    [InlineData("input-gain")]
    public void V_still_falls_while_an_input_saturates(string controller)
    {
        SimulationResult result = new RandomLoop(controller, "gradient", "box")
            .Scenario("controller.limits={ u = [-0.1, 0.1], v = [-0.2, 0.2] }")
            .Simulate();

        Assert.True(result.SaturatedShare > 0.1);
        Assert.All(result.Series("u"), u => Assert.InRange(u, -0.1, 0.1));
        double[] v = result.Lyapunov;
        Assert.All(Enumerable.Range(1, v.Length - 1), k =>
            Assert.True(v[k] <= v[k - 1] + (1e-6 * v[0]), $"V rose at row {k}")
        );
    }

    [Theory]
    [MemberData(nameof(Loops))]
    public void When_sampled_the_facts_hold_at_every_step_despite_noise_and_modifications(
        string controller,
        string law,
        string kind
    )
    {
        var loop = new RandomLoop(controller, law, kind);
        string[] rough =
        [
            "plant.noise={ x = 0.02, y = 0.02 }",
            "plant.disturbance.u=\"sign(sin(2*t))\"",
            "law.sigma=0.01",
            "law.e_modification=0.01",
            "law.dead_zone=0.01",
        ];

        AssertFeasible(loop, loop.Scenario([.. Sampled, .. rough, "simulation.output_step=0.002"]).Simulate());
    }

    [Theory]
    [InlineData("model-reference", "gradient")]
    [InlineData("model-reference", "least-squares")]
    [InlineData("l1", "gradient")]
    [InlineData("l1", "momentum")]
    [InlineData("backstepping", "gradient")]
    [InlineData("backstepping", "least-squares")]
    [InlineData("input-gain", "least-squares")]
    public void A_sampled_loop_approaches_the_continuous_one_at_first_order(string controller, string law)
    {
        var loop = new RandomLoop(controller, law, "linear");
        double[] exact = [.. loop.Scenario().Simulate().Estimate.Values];
        double Error(double h) =>
            loop.Scenario($"controller.sample_time={Cases.Text(h)}", "simulation.method=rk4")
                .Simulate()
                .Estimate.Values.Zip(exact, (a, b) => Math.Abs(a - b))
                .Max();

        Assert.InRange(Error(0.001) / Error(0.0001), 6, 16);
    }

    [Theory]
    [InlineData("model-reference")]
    [InlineData("l1")]
    [InlineData("backstepping")]
    [InlineData("input-gain")]
    public void Stored_data_find_the_true_parameters(string controller)
    {
        var loop = new RandomLoop(controller, "concurrent-rate", "equalities");
        string[] set = ["simulation.duration=20", "history.size=all"];

        Near.Equal(loop.Parameters.Truth, [.. loop.Scenario(set).Simulate().Estimate.Values], 1e-3);
        Near.Equal(loop.Parameters.Truth, [.. loop.Scenario([.. set, .. Sampled]).Simulate().Estimate.Values], 0.03);
    }

    private static Vector<double>[] Rows(SimulationResult result, string[] columns) =>
        [.. Matrix<double>.Build.DenseOfColumnArrays(columns.Select(result.Series)).EnumerateRows()];

    private static void AssertFeasible(RandomLoop loop, SimulationResult result) =>
        Assert.All(Rows(result, RandomPlant.Names), theta =>
        {
            Assert.InRange(loop.Parameters.EqualityViolation([.. theta]), 0, 1e-12);
            Assert.True(loop.Parameters.LeastSlack([.. theta]) >= -1e-11);
        });
}
