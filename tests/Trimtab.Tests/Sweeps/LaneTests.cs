using Trimtab.Backends;
using Trimtab.Kernels;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Sweeps;

/// <summary>
/// SIMD lanes against the scalar path. A shape that the processor lacks runs in software, with the same rounding.
/// </summary>
public class LaneTests
{
    private static readonly LaneShape Shape = LaneShape.Best ?? new LaneShape("software", 2, 1);

    private static readonly string[] Varied =
    [
        "simulation.method=rk4",
        "simulation.step=0.002",
        "simulation.duration=2",
        "sweep.trials=5",
        "sweep.vary={ \"controller.gain.x\" = \"uniform(3, 6)\", \"plant.start.y\" = \"normal(0, 1)\", "
            + "\"law.gain.c\" = \"loguniform(4, 9)\", \"law.sigma\" = \"uniform(0.01, 0.1)\" }",
    ];

    public static TheoryData<string, string, bool> Pairs
    {
        get
        {
            var data = new TheoryData<string, string, bool>();
            foreach ((int k, string law) in RandomPlant.Laws.Keys.Index())
            {
                data.Add(law, RandomPlant.Kinds[1 + (k % 5)], false);
                data.Add(law, RandomPlant.Kinds[1 + ((k + 2) % 5)], true);
            }
            return data;
        }
    }

    [Fact]
    public void A_huge_angle_gives_the_scalar_paths_sine_beside_ordinary_ones() =>
        AssertLanesEqualScalar(
            Cases.LineLoop(
                "define.w=1",
                "plant.disturbance.u=\"sin(w*(2 + sign(x + 9))) + cos(w*sign(x + 9))\"",
                "simulation={ duration = 1, method = 'rk4', step = 0.01 }",
                "sweep.vary={ 'define.w' = [1, 1e13, 1e17, 3e15, 1e300] }"
            ),
            1e-9
        );

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Lanes_equal_the_scalar_path_for_every_law(string law, string kind, bool isSampled)
    {
        string[] sampling = isSampled
            ?
            [
                "controller.sample_time=0.004",
                "plant.noise={ x = 0.01, y = 0.02 }",
                "controller.limits={ u = [-9, 9] }",
            ]
            : [];

        AssertLanesEqualScalar(
            RandomPlant.For(law, kind).Scenario([.. RandomPlant.Laws[law], .. Varied, .. sampling]),
            kind is "box" or "linear" ? 1e-9 : 1e-6
        );
    }

    [Theory]
    [InlineData(
        "paper-gradient.toml",
        "\"law.gain\" = \"loguniform(0.1, 1)\", \"plant.parameters.a\" = \"normal(5, 1)\""
    )]
    [InlineData(
        "paper-concurrent.toml",
        "\"history.gain\" = \"uniform(0.0001, 0.001)\", \"history.size\" = [5, 20], "
            + "\"parameters.b\" = \"uniform(0, 9)\""
    )]
    [InlineData(
        "arm.toml",
        "\"define.l\" = \"uniform(0.4, 0.6)\", \"plant.parameters.p2\" = \"uniform(0.4, 0.6)\", "
            + "\"law.kind\" = [\"gradient\", \"concurrent\"]"
    )]
    [InlineData(
        "finite-excitation.toml",
        "\"reference.x\" = \"uniform(1, 2)\", \"plant.disturbance.u\" = [0, 0.1], \"history.every\" = [0.1, 0.25]"
    )]
    public void Lanes_equal_the_scalar_path_on_the_reference_plants(string name, string vary) =>
        AssertLanesEqualScalar(
            Cases.Load(
                name,
                "simulation.method=rk4",
                "simulation.step=0.001",
                "simulation.duration=4",
                "sweep.trials=3",
                $"sweep.vary={{ {vary} }}"
            ),
            1e-9
        );

    [Theory]
    [InlineData(
        "aircraft.toml",
        "\"controller.lqr.states.z\" = \"uniform(50, 150)\", \"controller.error_weights.q\" = \"uniform(400, "
            + "800)\", \"parameters.lam\" = \"uniform(0.8, 1.2)\""
    )]
    [InlineData(
        "l1.toml",
        "\"controller.bandwidth\" = \"uniform(50, 90)\", \"plant.signals.r\" = \"uniform(1, 2)\", "
            + "\"law.kind\" = [\"gradient\", \"drem\"]"
    )]
    [InlineData(
        "backstepping.toml",
        "\"plant.parameters.a\" = \"uniform(1, 2)\", \"law.kind\" = [\"gradient\", \"least-squares\"]"
    )]
    [InlineData("input-gain.toml", "\"plant.parameters.b\" = \"uniform(-4, -2)\"")]
    [InlineData(
        "rohrs.toml",
        "\"controller.start.ym\" = \"normal(0, 1)\", \"plant.start.v'\" = \"normal(0, 1)\"",
        "plant.parameters={ kr = 1.5 }"
    )]
    [InlineData("wing-rock-rbf.toml", "\"functions.f.width\" = \"uniform(1, 2)\"", "functions.f.points=7")]
    [InlineData(
        "wing-rock-rbf.toml",
        "\"functions.f.seed\" = [1, 2]",
        "functions.f.kind=network",
        "functions.f.hidden=[1, 1]"
    )]
    [InlineData("friction-table.toml", "\"law.gain\" = \"uniform(1, 2)\"", "functions.friction.points=7")]
    public void Lanes_equal_the_scalar_path_for_every_kind_of_controller(string name, string vary, params string[] set)
    {
        string[] sweep =
        [
            "simulation={ method = \"rk4\", step = 0.001, duration = 2 }",
            "sweep.trials=3",
            $"sweep.vary={{ {vary} }}",
            .. set,
        ];

        AssertLanesEqualScalar(Cases.Load(name, sweep), 1e-8);
        AssertLanesEqualScalar(Cases.Load(name, [.. sweep, "controller.sample_time=0.002"]), 1e-8);
    }

    [Fact]
    public void Every_function_works_on_lanes()
    {
        const string Terms =
            "tan(x/9) + asin(x/9) + acos(x/9) + atan(x) + atan2(x, 2) + sinh(x/9) + cosh(x/9)"
            + " + tanh(x) + exp(-x^2) + log(2 + x^2) + sqrt(1 + x^2) + abs(x)"
            + " + sign(x + 5) + step(x + 5) + min(x, 0.3) + max(x, t - 1) + (2 + x^2)^0.3"
            + " + cos(x) + step(t - 0.5005)*x";

        AssertLanesEqualScalar(
            Cases.LineLoop(
                $"model.equations=[\"x' = a*x + b*({Terms})/10 + u\"]",
                "simulation.method=rk4",
                "simulation.step=0.001",
                "simulation.duration=2",
                "sweep.trials=3",
                "sweep.vary={ \"plant.start.x\" = \"uniform(-1, 1)\" }"
            ),
            1e-11
        );
    }

    [Fact]
    public void Every_vector_width_gives_the_same_bits()
    {
        var sweep = Sweep.From(
            Cases.Load(
                "paper-concurrent.toml",
                "controller.sample_time=0.001",
                "simulation.method=rk4",
                "simulation.duration=3",
                "plant.noise={ x1 = 0.01 }",
                "sweep.trials=9"
            )
        );
        double[] Estimates(int width, int copies) =>
            [
                .. sweep
                    .Run(new(), new LaneShape("test", width, copies), default)
                    .Trials.SelectMany(trial => trial.Estimate),
            ];

        Assert.Equal(Estimates(2, 4), Estimates(4, 2));
        Assert.Equal(Estimates(2, 1), Estimates(8, 4));
    }

    [Fact]
    public void The_lane_exponential_and_tanh_are_within_four_ulps_over_the_whole_range()
    {
        using var recorder = new Recorder(Target.Lanes);
        Var x = Code.PortVar("x");
        Vec results = Code.Port("results", 2);
        var entry = new Procedure("functions", () =>
            results.Set([Real.Apply(Trimtab.Symbolic.Op.Exp, x.Value), Real.Apply(Trimtab.Symbolic.Op.Tanh, x.Value)])
        );
        Kernel kernel = recorder.Finish(entry);
        var machine = new Machine(LaneCompiler.Compile(kernel, new TimeTerms(kernel), Shape));
        double[] special = [0, 1e-300, 1e-9, 709.4, 710, 745, 800, 1e300, double.PositiveInfinity, double.NaN];
        IEnumerable<double> sizes = Enumerable.Range(0, 3000).Select(k => 1e-3 * Math.Pow(1.0045, k)).Concat(special);

        foreach (double value in sizes.SelectMany(size => new[] { size, -size }))
        {
            machine[x.Cell].Fill(value);
            machine.Run(entry);
            foreach ((int k, double expected) in new[] { Math.Exp(value), Math.Tanh(value) }.Index())
            {
                double actual = machine[results.Slice(k, 1)][0];
                if (double.IsFinite(expected))
                    Near.Equal([expected], [actual], (4 * 2.22e-16 * Math.Abs(expected)) + 1e-307);
                else
                    Assert.Equal(expected, actual);
            }
        }
    }

    [Fact]
    public void The_lane_sine_and_cosine_are_within_two_ulps_of_one()
    {
        using var recorder = new Recorder(Target.Lanes);
        Var x = Code.PortVar("x");
        Vec results = Code.Port("results", 2);
        var entry = new Procedure("trig", () =>
            results.Set([Real.Apply(Trimtab.Symbolic.Op.Sin, x.Value), Real.Apply(Trimtab.Symbolic.Op.Cos, x.Value)])
        );
        Kernel kernel = recorder.Finish(entry);
        var machine = new Machine(LaneCompiler.Compile(kernel, new TimeTerms(kernel), Shape));
        var random = new Random(5);

        for (int round = 0; round < 5000; round++)
        {
            double[] angles =
            [
                .. Enumerable
                    .Range(0, Shape.Lanes)
                    .Select(_ =>
                        round % 5 == 0
                            ? random.Next(-99, 99) * Math.PI / 2
                            : (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-8, 13))
                    ),
            ];
            angles.CopyTo(machine[x.Cell]);
            machine.Run(entry);
            Near.Equal([.. angles.Select(Math.Sin), .. angles.Select(Math.Cos)], machine[results], 4.5e-16);
        }
    }

    private static void AssertLanesEqualScalar(Scenario scenario, double tolerance)
    {
        var sweep = Sweep.From(scenario);
        SweepResult lanes = sweep.Run(new() { Threads = 1 }, Shape, default);

        Assert.True(lanes.RanOnLanes);
        Assert.Equal(sweep.Count, lanes.Trials.Count);
        foreach (
            (SweepTrial wide, SweepTrial scalar) in lanes.Trials.Zip(
                sweep.Run(new() { Threads = 1 }, null, default).Trials
            )
        )
        {
            Assert.Equal(TrialStatus.Ok, wide.Status);
            Near.Equal(
                [.. scalar.Estimate, scalar.TrackingError, scalar.TrackingRms],
                [.. wide.Estimate, wide.TrackingError, wide.TrackingRms],
                tolerance
            );
            if (scenario.Plant.Parameters.Count > 0)
                Near.Equal([scalar.ParameterError], [wide.ParameterError], tolerance);
            Near.Relative(
                [scalar.InputRms, scalar.InputPeak, scalar.InputVariation],
                [wide.InputRms, wide.InputPeak, wide.InputVariation],
                1e-5
            );
            Near.Relative([scalar.Excitation], [wide.Excitation], 1e-5);
            Assert.Equal(scalar.ExcitedAt, wide.ExcitedAt);
            Assert.True(wide.ConstraintViolation <= 1e-12);
        }
        SimulationResult replay = sweep.Trial(sweep.Count - 1).Simulate();
        Near.Equal(
            [.. replay.Estimate.Values, replay.TrackingRms],
            [.. lanes.Trials[^1].Estimate, lanes.Trials[^1].TrackingRms],
            tolerance
        );
    }
}
