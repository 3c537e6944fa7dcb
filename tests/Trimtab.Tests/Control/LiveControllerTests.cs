using Trimtab.Control;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Control;

/// <summary>The guards and the saved state, for the controllers that make their own reference.</summary>
public class LiveControllerTests
{
    private const double H = 0.001;

    public static TheoryData<string> Scenarios =>
        ["direct-mrac.toml", "backstepping.toml", "input-gain.toml", "aircraft.toml", "l1.toml"];

    [Theory]
    [InlineData("direct-mrac.toml", "y")]
    [InlineData("l1.toml", "x1,x2,r")]
    [InlineData("direct-mrac.toml", "r,y", "define={}")]
    [InlineData(
        "direct-mrac.toml",
        "y',y,w",
        "controller.equations=[\"u = ky*y' - y\"]",
        "controller.adapt={ kr = \"w\", ky = \"y\" }",
        "reference={}"
    )]
    [InlineData(
        "backstepping.toml",
        "x1,x2,xd'',xd',xd",
        "define={ z1 = \"x1 - xd\", alpha = \"xd' - z1 - a*x1^2\", z2 = \"x2 - alpha\" }"
    )]
    public void A_sample_holds_the_states_and_then_the_other_signals_as_they_appear(
        string name,
        string measured,
        params string[] set
    ) => Assert.Equal(measured.Split(','), ControllerDesign.From(Cases.Load(name, set)).Measured);

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void A_restored_controller_goes_on_exactly_as_the_one_that_was_saved(string name)
    {
        var loop = new Loop(name);
        loop.Run(1500);
        Controller restored = loop.Design.CreateController();
        restored.RestoreState(loop.Controller.SaveState());

        var command = new double[1];
        for (int k = 0; k < 300; k++)
        {
            restored.Step(loop.Time, loop.Plant.Sample(loop.Time), command);
            loop.Run(1);
            Assert.Equal(loop.Command, command);
        }
    }

    [Theory]
    [InlineData("l1.toml", "controller.kind=model-reference")]
    [InlineData("direct-mrac.toml", "controller.equations=[\"ym' = -4*ym + r\", \"u = kr*y + ky*r\"]")]
    public void A_state_of_another_controller_is_refused(string name, string set)
    {
        string state = new Loop(name).Controller.SaveState();

        Assert.Throws<TrimtabException>(() => new Loop(name, set).Controller.RestoreState(state));
    }

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void A_bad_sample_changes_nothing_and_the_loop_goes_on(string name)
    {
        var clean = new Loop(name);
        var faulty = new Loop(name);
        clean.Run(5000);
        faulty.Run(2000);

        foreach (double fault in new[] { double.NaN, 1e6 })
        {
            string before = faulty.Controller.SaveState();
            Assert.Equal(StepStatus.BadSample, faulty.Step(sample => sample[0] = fault));
            Assert.Equal(before, faulty.Controller.SaveState());
            faulty.Run(99);
        }

        faulty.Run(2800);
        Near.Equal(clean.Plant.State, faulty.Plant.State, 2e-3);
    }

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void A_gap_keeps_the_command_near_where_it_was(string name)
    {
        var loop = new Loop(name);
        loop.Run(4000);
        double before = loop.Command[0];
        loop.Coast(20);
        loop.Run(1);

        Assert.InRange(Math.Abs(loop.Command[0] - before), 0, 0.3 * (1 + Math.Abs(before)));
    }

    [Theory]
    [InlineData("l1.toml", 2)]
    [InlineData("direct-mrac.toml", 0, "define={}", "plant.signals.r=1")]
    public void A_command_from_outside_may_jump(string name, int place, params string[] set)
    {
        var loop = new Loop(name, set);
        loop.Run(3000);

        for (int k = 0; k < 100; k++)
            Assert.Equal(StepStatus.Ok, loop.Step(sample => sample[place] += 20));
    }

    [Fact]
    public void With_no_model_what_the_reference_is_made_from_is_a_command()
    {
        LawSignals signals = ControllerDesign.From(Cases.Load("direct-mrac.toml", "define={}")).Plan.Loop.Signals;

        Assert.Equal("r", Assert.Single(signals.Outside).Name);
    }

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void A_frozen_controller_controls_and_does_not_learn(string name)
    {
        var loop = new Loop(name);
        loop.Run(2000);
        loop.Controller.Freeze();
        double[] estimate = [.. loop.Controller.Estimate];
        double command = loop.Command[0];
        loop.Run(500);

        Assert.Equal(estimate, loop.Controller.Estimate);
        Assert.NotEqual(command, loop.Command[0]);
    }

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void A_step_allocates_nothing(string name)
    {
        var loop = new Loop(name);
        double[] sample = loop.Plant.Sample(0);
        long bytes = Allocations.Of(round =>
        {
            for (int k = 0; k < 1000; k++)
                loop.Controller.Step(((1000 * round) + k) * H, sample, loop.Command);
        });

        Assert.Equal(0, bytes);
    }

    [Fact]
    public void A_controller_state_that_runs_away_is_started_again()
    {
        var loop = new Loop(
            "direct-mrac.toml",
            "controller.equations=[\"ym' = -4*ym + 4*r\", \"z' = 500*z + 1\", \"u = kr*r + ky*y\"]"
        );
        StepStatus[] statuses = [.. Enumerable.Range(0, 400).Select(_ => loop.Step(_ => { }))];

        // z = (e^(500t) − 1)/500 passes 10⁶⁰ at t = 0.289.
        Assert.InRange(Array.IndexOf(statuses, StepStatus.Diverged), 285, 292);
        Assert.Equal(StepStatus.Ok, statuses[^1]);
    }

    [Theory]
    [InlineData(
        "direct-mrac.toml",
        "define.r=0",
        "parameters={ kr = 1, ky = -2 }",
        "plant.noise.y=0.05",
        "law.gain=20"
    )]
    [InlineData(
        "aircraft.toml",
        "define.r=0",
        "plant.parameters.w=0",
        "plant.noise={ alpha = 1e-4, q = 1e-4, z = 1e-4 }"
    )]
    public void Noise_at_rest_does_not_move_the_estimate(string name, params string[] set)
    {
        Scenario scenario = Cases.Load(
            name,
            [.. set, "controller.sample_time=0.002", "simulation.method=rk4", "simulation.duration=60"]
        );

        // Unguarded, ky would drift by 20·0.05²·60 = 3.
        Near.Equal([.. scenario.Parameters.Values], [.. scenario.Simulate().Estimate.Values], 0.1);
    }

    [Fact]
    public void With_no_model_the_estimate_is_never_called_trustworthy()
    {
        var loop = new Loop("direct-mrac.toml");
        loop.Run(10_000);

        Assert.True(loop.Controller.Excitation > 0.1);
        Assert.False(loop.Controller.IsExcited);
    }

    [Theory]
    [InlineData("model-reference")]
    [InlineData("l1")]
    public void A_filter_can_find_the_rates(string kind)
    {
        SimulationResult result = Cases
            .Line(
                "model.equations=[\"x'' = a*x + b*x' + u\", \"z' = x - r\"]",
                $"controller={{ kind = \"{kind}\", lqr = {{ states = 10 }}, bandwidth = 40, rates = \"filter\", sample_time = 0.001 }}",
                "plant.signals.r=\"sin(t) + sin(2.3*t)\"",
                "law.kind=concurrent",
                "simulation.duration=20"
            )
            .Simulate();

        Assert.Equal(["x", "z", "r"], result.Plan.Control.Measured);
        Near.Relative([-2, 1], [.. result.Estimate.Values], 0.02);
    }

    private sealed class Loop
    {
        private int samples;

        public Loop(string name, params string[] set)
        {
            Scenario scenario = Cases.Load(name, [.. set, "controller.sample_time=0.001"]);
            Design = ControllerDesign.From(scenario);
            Controller = Design.CreateController();
            Plant = new TruePlant(scenario);
        }

        public ControllerDesign Design { get; }

        public Controller Controller { get; }

        public TruePlant Plant { get; }

        public double[] Command { get; } = new double[1];

        public double Time => samples * H;

        public StepStatus Step(Action<double[]> change)
        {
            double[] sample = Plant.Sample(Time);
            change(sample);
            StepStatus status = Controller.Step(Time, sample, Command);
            Coast(1);
            return status;
        }

        public void Run(int count)
        {
            for (int k = 0; k < count; k++)
                Assert.Equal(StepStatus.Ok, Step(_ => { }));
        }

        public void Coast(int count)
        {
            for (int k = 0; k < count; k++)
            {
                Plant.Advance(Time, H, Command);
                samples++;
            }
        }
    }
}
