using Trimtab.Tests.Export;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Robots;

/// <summary>Slotine and Li's controller on a robot, under every law and on every back end.</summary>
public sealed class RobotControlTests : IDisposable
{
    private const string Load = "plant.payload={ mass = 1, position = [0.4, 0, 0] }";

    private readonly Toolbox tools = new();

    public void Dispose() => tools.Dispose();

    [Fact]
    public void It_is_the_controller_that_the_written_equations_give()
    {
        // Only the forearm's plane inertia and first moment along it are free, so both forms have the same unknowns.
        string[] shared = ["law.gain=0.5", Load, "simulation.duration=3"];
        Scenario robot = Arms.Small([
            .. shared,
            "robot.physical=false",
            "robot.known=[1]",
            "model.constraints=[\"m2 = 1.5\", \"mz2 = 0\"]",
        ]);
        Scenario written = Arms.Small(shared) with
        {
            Robot = null,
            Model = new()
            {
                Equations =
                [
                    "(0.545 + Iyy2 + mx2*cos(q2))*q1'' + (Iyy2 + 0.5*mx2*cos(q2))*q2'' - "
                        + "0.5*mx2*sin(q2)*q2'*(2*q1' + q2')"
                        + " + 9.81*(1.25*cos(q1) + mx2*cos(q1 + q2)) = tau1",
                    "(Iyy2 + 0.5*mx2*cos(q2))*q1'' + Iyy2*q2'' + 0.5*mx2*sin(q2)*q1'^2 + 9.81*mx2*cos(q1 + q2) = tau2",
                ],
                Inputs = ["tau1", "tau2"],
            },
            Parameters = new() { ["mx2"] = 0.3, ["Iyy2"] = 0.085 },
        };
        Controller recursive = ControllerDesign.From(robot).CreateController();
        Controller expanded = ControllerDesign.From(written).CreateController();
        double[] first = new double[2],
            second = new double[2];

        for (int k = 0; k < 500; k++)
        {
            double t = 0.002 * k;
            double[] sample = [0.7 * Math.Sin(t), Math.Sin(2 * t), 0.7 * Math.Cos(t), 2 * Math.Cos(2 * t)];
            Assert.Equal(StepStatus.Ok, recursive.Step(t, sample, first));
            expanded.Step(t, sample, second);
            Near.Equal(second, first, 1e-11);
        }

        Near.Equal(expanded.Estimate, [recursive.Estimate[11], recursive.Estimate[17]], 1e-12);
        Assert.True(Math.Abs(expanded.Estimate[0] - 0.3) > 0.1);
    }

    [Theory]
    [InlineData("gradient")]
    [InlineData("concurrent")]
    public void V_never_rises_on_a_branching_robot_in_space(string law)
    {
        string urdf = RandomTree.Urdf(seed: 8, mostJoints: 5);
        var model = Trimtab.Models.Model.From(Arms.Bare(urdf));
        Scenario scenario = Arms.Bare(
            urdf,
            $"law.kind={law}",
            "controller={ gain = 20, lambda = 3 }",
            "simulation.duration=1",
            "plant.payload.mass=2"
        ) with
        {
            Reference = new(model.States.Select((q, i) => KeyValuePair.Create(q, (Formula)$"0.3*cos({i + 3}*t/3)"))),
        };

        SimulationResult result = scenario.Simulate();

        Assert.NotNull(result.LyapunovBound);
        Assert.All(result.Lyapunov.Zip(result.Lyapunov.Skip(1)), pair =>
            Assert.True(pair.Second <= pair.First * (1 + 1e-7))
        );
        Assert.True(result.Lyapunov[^1] < 0.8 * result.Lyapunov[0]);
    }

    [Theory]
    [InlineData("law.kind=gradient")]
    [InlineData("law.kind=gradient", "law.gain=3")]
    [InlineData("law.kind=gradient", "law.enforce=barrier")]
    [InlineData("law.kind=momentum")]
    [InlineData("law.kind=least-squares")]
    [InlineData("law.kind=drem")]
    [InlineData("law.kind=concurrent")]
    [InlineData("law.kind=concurrent", "history.size=12")]
    [InlineData("law.kind=concurrent", "history.gain=200")]
    [InlineData("law.kind=concurrent", "controller.rates=filter", "controller.gain=[8, 2]")]
    public void Every_law_keeps_each_body_possible_and_the_equalities_at_every_step(params string[] set)
    {
        // The truth is a rod and a point, on the edge of what is possible, and the start is far from the reference.
        SimulationResult result = Arms.Small([
                .. set,
                "robot.terms=[\"viscous\", \"rotor\"]",
                "model.constraints=[\"m1 = m2 + 0.5\", \"Ia1 = 2*Ia2\", \"mx2 <= 0.72\", \"norm(mz1, mz2) <= 0.05\"]",
                "plant.parameters={ m1 = 3, m2 = 2.5, mx2 = 0.7, Ixx2 = 0, Iyy2 = 0.196, Izz2 = 0.196 }",
                "plant.start={ q1 = -1, q2 = 1 }",
                "simulation.output_step=0.002",
            ])
            .Simulate();

        Dictionary<string, double[]> series = result.Estimate.Keys.ToDictionary(name => name, result.Series);
        for (int row = 0; row < series["m1"].Length; row++)
        {
            double At(string name) => series[name][row];
            Assert.True(Math.Min(Arms.Margin(At, 1), Arms.Margin(At, 2)) > -1e-12);
            Near.Equal([At("m2") + 0.5, 2 * At("Ia2")], [At("m1"), At("Ia1")], 1e-13);
            Assert.True(At("fv1") >= 0 && At("fv2") >= 0 && At("Ia2") >= 0 && At("mx2") <= 0.72);
            Assert.True(double.Hypot(At("mz1"), At("mz2")) <= 0.05 + 1e-14);
        }

        Assert.InRange(result.TrackingError, 0, 0.02);
    }

    [Theory]
    [InlineData("1")]
    [InlineData("\"step(t - 0.3)\"")]
    [InlineData("\"step(t - 4)\"")]
    [InlineData("\"clamp(t - 3, 0, 1)\"")]
    [InlineData("\"3 - 2*step(t - 4)\"")]
    public void The_concurrent_law_finds_a_load_whenever_it_is_picked_up(string mass)
    {
        SimulationResult result = Arms.Small("law.kind=concurrent", Load, $"plant.payload.mass={mass}").Simulate();

        double Estimate(string name) => result.Estimate[name];
        Near.Relative(
            [0.7, 0.245, 1.75],
            [Estimate("mx2"), Estimate("Iyy2"), Estimate("mx1") + (0.5 * Estimate("m2"))],
            2e-3
        );
        Assert.Equal(6, result.ExcitedDirections);
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData("1", true)]
    [InlineData("\"1 + 2*step(t - 9.9)\"", false)]
    public void The_estimate_is_trusted_once_the_base_parameters_are_found(string mass, bool endsTrusted)
    {
        Scenario scenario = Arms.Small(
            "law.kind=concurrent",
            Load,
            $"plant.payload.mass={mass}",
            "simulation.duration=10.3"
        );
        var design = ControllerDesign.From(scenario);
        Controller controller = design.CreateController();

        List<bool> trusted = [];
        foreach ((int k, double[] sample) in Samples(scenario, design).Index())
        {
            controller.Step(0.002 * k, sample, new double[2]);
            trusted.Add(controller.IsExcited);
            if (trusted[^1] && k < 4950)
                Assert.Equal(0.7, controller.Estimate[11], 0.07);
        }

        Assert.Equal([false, true, endsTrusted], [trusted[50], trusted[4900], trusted[^1]]);
    }

    [Fact]
    public void The_automatic_gain_survives_a_start_far_from_the_reference_with_no_limits()
    {
        SimulationResult result = Arms.Small(
                Load,
                "controller.limits.tau1=[-inf, inf]",
                "controller.lambda=40",
                "plant.start={ q1 = 3, q2 = -3 }"
            )
            .Simulate();

        Assert.True(result.InputPeak > 1000 && result.TrackingError < 0.01);
    }

    [Fact]
    public void The_files_efforts_are_the_limits_unless_others_are_given()
    {
        double[] FirstCommand(params string[] set)
        {
            var command = new double[2];
            ControllerDesign.From(Arms.Small(set)).CreateController().Step(0, [-3, -3, 0, 0], command);
            return command;
        }

        Assert.Equal(80, FirstCommand()[0]);
        Assert.Equal([80, 7], FirstCommand("controller.limits.tau2=[-7, 7]"));
        Assert.Equal(100, FirstCommand("controller.limits.tau1=[0, 100]")[0]);
    }

    [Fact]
    public void A_gain_that_suits_the_start_but_not_a_lighter_pose_is_warned_of()
    {
        // With the shoulder upright, the first and third axes are in line.
        Assert.Empty(ControllerDesign.From(Arms.Example()).Warnings);
        Assert.Contains(
            "controller.gain is too high",
            Assert.Single(
                Simulator
                    .From(Arms.Example("controller.gain=[50, 50, 25, 20, 2, 2, 0.3]", "simulation.duration=0.01"))
                    .Run()
                    .Warnings.Take(1)
            )
        );
    }

    [Fact]
    public void A_state_saved_in_the_middle_of_a_fit_goes_on_exactly_and_no_step_allocates()
    {
        var design = ControllerDesign.From(Arms.Example("plant.payload.mass=2"));
        double[][] samples = Samples(Arms.Example("plant.payload.mass=2", "simulation.duration=2"), design);
        Controller first = design.CreateController();
        Controller second = design.CreateController();
        var command = new double[7];
        void Feed(Controller controller, int from, int end)
        {
            for (int k = from; k < end; k++)
                controller.Step(0.001 * k, samples[k], command);
        }

        Feed(first, 0, 1512);
        Assert.Matches("\"background.job.is_running\":\\s*\\[\\s*1", first.SaveState());
        second.RestoreState(first.SaveState());
        long allocated = Allocations.Of(round => Feed(first, 1512 + (150 * round), 1662 + (150 * round)));
        Feed(second, 1512, 1962);

        Assert.Equal(0, allocated);
        Assert.Equal(first.SaveState(), second.SaveState());
        Assert.InRange(second.ExcitedDirections, 20, 50);
    }

    [Fact]
    public void A_state_of_a_robot_with_other_lengths_is_refused()
    {
        string saved = ControllerDesign.From(Arms.Small()).CreateController().SaveState();
        Scenario longer = Arms.Small().WithUrdf(Arms.TwoLinks.Replace("0.5 0 0", "0.6 0 0", StringComparison.Ordinal));

        Assert.Contains(
            "equations",
            Assert
                .Throws<TrimtabException>(() => ControllerDesign.From(longer).CreateController().RestoreState(saved))
                .Message
        );
    }

    [Theory]
    [InlineData("gradient")]
    [InlineData("concurrent")]
    public void A_sweep_over_payloads_gives_what_single_runs_do(string law)
    {
        var sweep = Sweep.From(
            Arms.Small(
                $"law.kind={law}",
                Load,
                "simulation.duration=3",
                "sweep.trials=3",
                "sweep.vary={ \"plant.payload.mass\" = [0, 1, 2], \"plant.parameters.m1\" = \"uniform(2, 3)\" }"
            )
        );

        SweepResult result = sweep.Run();

        Assert.Equal(
            9,
            result.Trials.Count(trial => trial.Status == TrialStatus.Ok && trial.ConstraintViolation < 1e-12)
        );
        SimulationResult alone = sweep.Trial(7).Simulate();
        Near.Relative([alone.TrackingRms], [result.Trials[7].TrackingRms], 1e-5);
        Assert.Equal(0.3 + (2 * 0.4), alone.Plan.TruthAt(0)[11], 1e-14);
    }

    [SkippableTheory]
    [InlineData("gcc", "gradient")]
    [InlineData("clang", "concurrent")]
    public void Exported_C_follows_in_double_and_stays_possible_in_float(string compiler, string law)
    {
        Scenario scenario = Arms.Small($"law.kind={law}", Load, "simulation.duration=4", "robot.terms=[\"viscous\"]");
        var design = ControllerDesign.From(scenario);
        Unit[] units =
        [
            new ManagedUnit(scenario),
            new CompiledUnit(tools, scenario, compiler, CPrecision.Binary64),
            new CompiledUnit(tools, scenario, compiler, CPrecision.Binary32),
        ];

        var plant = new TruePlant(scenario);
        var plantInFloat = new TruePlant(scenario);

        for (int k = 0; k < 2000; k++)
        {
            double t = 0.002 * k;
            double[] managed = units[0].Ask(Order.Step, t, plant.Sample(t));
            Near.Equal(managed, units[1].Ask(Order.Step, t, plant.Sample(t)), 1e-7);
            double[] inFloat = units[2].Ask(Order.Step, t, plantInFloat.Sample(t));
            Assert.True(Arms.Margin(name => inFloat[4 + design.Parameters.ToList().IndexOf(name)], 2) >= 0);
            plant.Advance(t, 0.002, managed[2..4]);
            plantInFloat.Advance(t, 0.002, inFloat[2..4]);
        }

        Near.Equal(plant.State, plantInFloat.State, 0.01);
    }

    [SkippableFact]
    public void The_gradient_export_of_seven_joints_needs_under_16_KB_of_stack()
    {
        Toolbox.Require("gcc");
        Scenario scenario = Arms.Example(
            "law.kind=gradient",
            "robot.terms=[\"rotor\", \"viscous\", \"coulomb\", \"bias\"]",
            "model.constraints=[\"m2 = m3\"]"
        );
        var export = CExport.From(scenario, "arm");
        tools.Write("arm.h", export.Header);
        tools.Execute("gcc", "-O2", "-fstack-usage", "-c", tools.Write("arm.c", export.Source));

        // No function calls itself, so the deepest call takes less than the entry and all the inner functions together.
        (string Name, int Bytes)[] frames =
        [
            .. File.ReadLines(tools.PathOf("arm.su"))
                .Select(line => line.Split('\t'))
                .Select(cells => (cells[0], int.Parse(cells[1], System.Globalization.CultureInfo.InvariantCulture))),
        ];
        ILookup<bool, int> byIsInner = frames.ToLookup(
            frame => frame.Name.Contains("arm_do_", StringComparison.Ordinal),
            frame => frame.Bytes
        );
        Assert.InRange(byIsInner[false].Max() + byIsInner[true].Sum(), 1, 16_000);
    }

    [Theory]
    [InlineData("least-squares")]
    [InlineData("concurrent")]
    public void An_estimator_finds_the_base_parameters(string law)
    {
        var design = EstimatorDesign.From(
            Arms.Bare(Arms.TwoLinks, $"law.kind={law}", "law.gain=auto", "log.sample_time=0.002")
        );
        Estimator estimator = design.CreateEstimator();
        foreach (double[] row in RobotFitTests.TwoLinkRows(seconds: 12, load: 1))
            Assert.Equal(StepStatus.Ok, estimator.Update(row[0], row.AsSpan(1)));

        double Estimate(string name) => estimator.Estimate[design.Parameters.ToList().IndexOf(name)];
        Assert.Equal(["q1", "q2", "tau1", "tau2"], design.Signals);
        Near.Relative(
            [0.7, 0.245, 1.75],
            [Estimate("mx2"), Estimate("Iyy2"), Estimate("mx1") + (0.5 * Estimate("m2"))],
            2e-3
        );
        Assert.True(Math.Min(Arms.Margin(Estimate, 1), Arms.Margin(Estimate, 2)) > -1e-12);
    }

    private static double[][] Samples(Scenario scenario, ControllerDesign design)
    {
        SimulationResult result = (
            scenario with
            {
                Simulation = scenario.Simulation with { OutputStep = scenario.Controller.SampleTime.Value },
            }
        ).Simulate();
        double[][] columns = [.. design.Measured.Select(result.Series)];
        return [.. columns[0].Select((_, row) => Array.ConvertAll(columns, column => column[row]))];
    }
}
