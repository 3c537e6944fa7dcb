using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;
using Trimtab.Control;
using Trimtab.Loops;
using Trimtab.Models;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Laws;

/// <summary>Every law against every kind of constraint, on seeded plants with d ≠ 0 and a matrix gain.</summary>
public class LawPropertyTests
{
    private static readonly string[] Sampled =
    [
        "controller.sample_time=0.002",
        "simulation.output_step=0.002",
        "simulation.method=rk4",
    ];

    public static TheoryData<string, string> Pairs => RandomPlant.EveryLawAndKind();

    [Theory]
    [MemberData(nameof(Pairs))]
    public void In_continuous_time_the_facts_hold_and_V_never_rises(string law, string kind)
    {
        var plant = RandomPlant.For(law, kind);
        SimulationResult result = plant.Scenario([.. RandomPlant.Laws[law], "simulation.tolerance=1e-10"]).Simulate();

        AssertFeasible(plant, result, law, kind);
        if (law == "fixed")
        {
            Assert.All(Estimates(result), theta => Assert.Equal(Estimates(result)[0], theta));
            return;
        }
        if (!RandomPlant.TunedLaws.Contains(law) && !result.Plan.Control.Law.Proof.NeverRises)
        {
            Assert.Null(result.LyapunovBound);
            return;
        }
        double[] v = result.Lyapunov;
        Assert.All(Enumerable.Range(1, v.Length - 1), k =>
            Assert.True(v[k] <= v[k - 1] + (1e-7 * v[0]), $"V rose from {v[k - 1]} to {v[k]} at row {k}")
        );
        Assert.All(result.LyapunovBound.Zip(v), pair => Assert.True(pair.Second <= pair.First + (1e-7 * v[0])));
        if (RandomPlant.TunedLaws.Contains(law))
            Assert.True(v[^1] < 0.5 * v[0]);
        if (law is "gradient" or "concurrent-rate" or "concurrent-gain" or "drem")
            Near.Equal(QuadraticLyapunov(plant, result), v, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void When_sampled_the_facts_hold_at_every_step_despite_noise_and_modifications(string law, string kind)
    {
        var plant = RandomPlant.For(law, kind);
        string[] rough =
        [
            "plant.noise={ x = 0.2, y = 0.2 }",
            "plant.disturbance.u=\"3*sign(sin(2*t))\"",
            "law.sigma=0.01",
            "law.e_modification=0.01",
            "law.dead_zone=0.01",
        ];

        AssertFeasible(plant, plant.Scenario([.. RandomPlant.Laws[law], .. Sampled, .. rough]).Simulate(), law, kind);
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void The_basis_of_the_null_space_does_not_matter(string law, string kind)
    {
        // A scalar gain leaves the rotated basis in place, where a matrix gain would turn both bases into its
        // eigenvectors.
        foreach (string[] gain in new string[][] { [], ["law.gain=3"] })
        {
            Scenario scenario = RandomPlant
                .For(law, kind)
                .Scenario([.. RandomPlant.Laws[law], .. Sampled, .. gain, "simulation.duration=3"]);
            SimulationResult own = scenario.Simulate();
            SimulationResult rotated = InRotatedBasis(scenario);

            // A curved boundary is met by iteration, whose last cut is within about 1e-7 along it.
            foreach (string name in RandomPlant.Names)
                Near.Equal(
                    own.Series(name),
                    rotated.Series(name),
                    kind is "equalities" or "box" or "linear" ? 1e-8 : 1e-5
                );
        }
    }

    [Theory]
    [InlineData(1, "gradient")]
    [InlineData(2, "gradient")]
    [InlineData(3, "concurrent-rate")]
    [InlineData(4, "concurrent-gain")]
    [InlineData(5, "least-squares")]
    [InlineData(6, "drem")]
    [InlineData(7, "momentum")]
    public void Reordering_parameters_and_rescaling_or_repeating_constraints_changes_nothing(int seed, string law)
    {
        var plant = new RandomPlant(seed, "equalities");
        Scenario scenario = plant.Scenario([.. RandomPlant.Laws[law], "simulation.tolerance=1e-11"]);
        int[] order = [4, 2, 5, 0, 3, 1];
        string Scaled(string constraint, string factor) =>
            string.Join('=', constraint.Split('=').Select(side => $"{factor}*({side})"));
        IReadOnlyList<string> facts = scenario.Model.Constraints;
        Scenario shuffled = scenario with
        {
            Parameters = new(order.Select(scenario.Parameters.GetAt)),
            Law = scenario.Law with
            {
                Gain = Gain.FromRows(order.Select(i => order.Select(j => plant.Gain[i, j]).ToArray())),
            },
            Model = scenario.Model with
            {
                Constraints = [Scaled(facts[1], "1e7"), Scaled(facts[0], "-1e-7"), Scaled(facts[0], "3")],
            },
        };

        SimulationResult own = scenario.Simulate();
        SimulationResult other = shuffled.Simulate();
        foreach (string name in RandomPlant.Names)
            Near.Equal(own.Series(name), other.Series(name), 1e-7);
        Assert.True(other.ConstraintViolation < 1e-12);
    }

    [Theory]
    [InlineData("gradient", "mixed")]
    [InlineData("concurrent-gain", "box")]
    [InlineData("least-squares", "ball")]
    [InlineData("drem", "linear")]
    [InlineData("momentum", "eigenvalues")]
    [InlineData("barrier-gradient", "mixed")]
    public void The_sampled_loop_approaches_the_continuous_one(string law, string kind)
    {
        var plant = RandomPlant.For(law, kind);
        string[] settings = [.. RandomPlant.Laws[law], "simulation.duration=2"];
        double[][] exact = Estimates(plant.Scenario(settings).Simulate());
        double Gap(string h) =>
            Estimates(plant.Scenario([.. settings, $"controller.sample_time={h}", "simulation.method=rk4"]).Simulate())
                .Zip(exact, (a, b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max())
                .Max();

        // First order in h: a tenth of the step gives about a tenth of the gap.
        Assert.InRange(Gap("0.0001") / Gap("0.001"), 0.05, 0.2);
    }

    private static double[][] Estimates(SimulationResult result)
    {
        double[][] columns = [.. RandomPlant.Names.Select(result.Series)];
        return [.. columns[0].Select((_, k) => columns.Select(column => column[k]).ToArray())];
    }

    private static void AssertFeasible(RandomPlant plant, SimulationResult result, string law, string kind)
    {
        double[][] estimates = Estimates(result);
        double least = estimates.Min(plant.LeastSlack);
        Assert.True(estimates.Max(plant.EqualityViolation) <= 1e-12);
        bool isBarrier = law.StartsWith("barrier", StringComparison.Ordinal);
        Assert.True(isBarrier ? least > 0 : least >= -1e-9, $"The least slack is {least}");
        Assert.True(result.ConstraintViolation <= 1e-12);
        Assert.True(
            kind == "equalities" || law == "fixed" || isBarrier || !RandomPlant.TunedLaws.Contains(law) || least < 0.05,
            $"Projection was not put to work: the estimates never came near a boundary: {least}"
        );
    }

    // V = ½eᵀe + ½θ̃ᵀΓ⁻¹θ̃
    private static double[] QuadraticLyapunov(RandomPlant plant, SimulationResult result)
    {
        double[] error = result.Series("tracking_error");
        Matrix<double> inverse = plant.Gain.Inverse();
        return
        [
            .. Estimates(result)
                .Select(theta => Vector<double>.Build.Dense(6, j => theta[j] - plant.Truth[j]))
                .Select((miss, k) => 0.5 * ((error[k] * error[k]) + (miss * inverse * miss))),
        ];
    }

    private static SimulationResult InRotatedBasis(Scenario scenario)
    {
        var constraints = ConstraintSet.From(scenario);
        var random = new Random(1);
        int n = constraints.Affine.Dimension;
        Matrix<double> rotation = Matrix<double>.Build.Dense(n, n, (_, _) => random.NextDouble() - 0.5).QR().Q;
        double[][] basis = (
            rotation * Matrix<double>.Build.DenseOfRowArrays(constraints.Affine.Directions)
        ).ToRowArrays();
        var loop = new LoopModel(scenario, Model.From(scenario), constraints);
        return new Simulator(
            new SimulationPlan(
                scenario,
                new ControlPlan(scenario, loop, constraints, isContinuous: false, basis),
                new PlantModel(scenario, loop)
            )
        ).Run();
    }
}
