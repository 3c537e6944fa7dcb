using Trimtab.Tests.Support;

namespace Trimtab.Tests.Export;

/// <summary>Exported C against the C# step. The two compilers take turns over the cases.</summary>
public sealed class ExportedStepTests : IDisposable
{
    private const int Steps = 10_000;

    private readonly Toolbox tools = new();

    public static TheoryData<string, string> Pairs => RandomPlant.EveryLawAndKind();

    public void Dispose() => tools.Dispose();

    [SkippableTheory]
    [MemberData(nameof(Pairs))]
    public void Every_law_and_constraint_follows_in_double_and_ends_alike_in_float(string law, string kind)
    {
        Scenario scenario = RandomPlant
            .For(law, kind)
            .Scenario([.. RandomPlant.Laws[law], "controller.sample_time=0.002"]);

        AssertControllerExports(scenario, (law.Length + kind.Length) % 2 == 0);
    }

    [SkippableTheory]
    [InlineData("paper-concurrent.toml", "history.source=derivative", "history.replace=never")]
    [InlineData("paper-concurrent.toml", "history.size=all", "history.max_age=3", "history.rate=2")]
    [InlineData("paper-concurrent.toml", "history.max_age=2", "history.window=0.35", "history.rate=1")]
    [InlineData("finite-excitation.toml", "controller.limits={ u = [-6, 6] }", "history.source=derivative")]
    [InlineData("paper-gradient.toml", "law.sigma=0.001", "law.e_modification=0.01", "law.dead_zone=0.001")]
    [InlineData("paper-gradient.toml", "model.constraints=[\"a = 5\", \"b = 5\", \"c = 10\", \"d = 20\"]")]
    [InlineData("arm.toml", "law.kind=concurrent", "controller.limits={ tau1 = [-32, 32] }")]
    [InlineData(
        "arm.toml",
        "law.kind=least-squares",
        "law.gain=20",
        "model.constraints=[\"f1 >= 0\", \"eig([p1, p3; p3, p2]) >= 0.05\"]"
    )]
    [InlineData("arm.toml", "law.kind=concurrent", "history.size=all", "controller.rates=filter")]
    public void Every_history_option_modification_and_plant_order_does_too(string name, params string[] set) =>
        AssertControllerExports(Cases.Load(name, [.. set, "controller.sample_time=0.001"]), set.Length % 2 == 0);

    [SkippableTheory]
    [InlineData("direct-mrac.toml")]
    [InlineData("direct-mrac.toml", "law.kind=momentum", "law.dead_zone=0.01")]
    [InlineData("backstepping.toml", "law.kind=concurrent")]
    [InlineData("input-gain.toml", "law.kind=least-squares")]
    [InlineData("aircraft.toml", "controller.limits.u=[-3, 3]", "law.gain={ lam = 0.05, ka = 4, kq = 4, w = 0.2 }")]
    [InlineData("l1.toml", "controller.limits.u=[-200, 120]", "plant.signals.r=\"25*sin(t)\"")]
    public void Every_kind_of_controller_does_too(string name, params string[] set) =>
        AssertControllerExports(Cases.Load(name, [.. set, "controller.sample_time=0.001"]), set.Length % 2 == 0);

    [SkippableTheory]
    [InlineData("gcc", "friction-table.toml")]
    [InlineData("clang", "wing-rock-rbf.toml")]
    [InlineData("gcc", "wing-rock-rbf.toml", "functions.f.kind=network", "functions.f.hidden=[3, 3]", "law.gain=10")]
    public void Unknown_functions_follow_in_double(string compiler, string name, params string[] set)
    {
        Scenario scenario = Cases.Load(name, [.. set, "controller.sample_time=0.001"]);
        var compiled = new CompiledUnit(tools, scenario, compiler, CPrecision.Binary64);

        Near.Equal(CloseLoop(scenario, new ManagedUnit(scenario), []), CloseLoop(scenario, compiled, []), 1e-8);
        compiled.AssertEndsCleanly();
    }

    [SkippableFact]
    public void A_table_in_float_is_odd_and_increasing_at_every_step_and_learns_the_curve()
    {
        Scenario scenario = Cases.Load("friction-table.toml");
        var unit = new CompiledUnit(tools, scenario, "gcc", CPrecision.Binary32);
        var plant = new TruePlant(scenario);
        double[] answer = [];

        for (int k = 0; k < 40_000; k++)
        {
            answer = unit.Ask(Order.Step, k * 0.001, plant.Sample(k * 0.001));
            double[] table = answer[^25..];
            Assert.Equal(0, answer[0]);
            Near.Equal([.. table.Reverse().Select(weight => -weight)], table, 0);
            Near.Equal([.. table.Order()], table, 0);
            plant.Advance(k * 0.001, 0.001, answer[2..3]);
        }
        double[] speeds = [.. Enumerable.Range(-6, 13).Select(k => 0.25 * k)];
        Near.Relative([2], [answer[^26]], 0.02);
        Near.Equal(
            [.. speeds.Select(v => (0.8 * Math.Tanh(2 * v)) + (0.3 * v * Math.Abs(v)))],
            answer.AsSpan(^19..^6),
            0.05
        );
    }

    [SkippableTheory]
    [InlineData("gcc", "law.kind=gradient", "law.gain=5")]
    [InlineData("clang", "law.kind=concurrent", "model.constraints=[\"a + b = -1\"]")]
    [InlineData("gcc", "law.kind=least-squares", "law.forgetting=0.2", "model.constraints=[\"norm(a, b) <= 2\"]")]
    [InlineData("clang", "law.kind=drem", "log.held=[\"u\"]")]
    [InlineData("gcc", "law.kind=momentum", "model.constraints=[\"a >= -1.5\"]")]
    [InlineData("clang", "model.equations=[\"u = a*x + b*cos(t)\"]")]
    [InlineData("gcc", "model.equations=[\"x'' = a*x + b*sin(2*t) + u\"]", "log.sample_time=0.01", "log.cutoff=2")]
    [InlineData("gcc", "model.equations=[\"x' = a*x + b + u(t - 0.035)\"]", "log.sample_time=0.01")]
    public void Estimators_follow_in_double(string compiler, params string[] set)
    {
        Scenario scenario = Cases.Line(set);
        var managed = new ManagedUnit(scenario);
        var compiled = new CompiledUnit(tools, scenario, compiler, CPrecision.Binary64);
        var random = new Random(2);

        for (int k = 0; k < Steps; k++)
        {
            double t = 0.01 * (k + (0.5 * random.NextDouble()));
            Near.Equal(
                Troubled(managed, k, t, Cases.LineSample(t)),
                Troubled(compiled, k, t, Cases.LineSample(t)),
                1e-9
            );
        }
        compiled.AssertEndsCleanly();
    }

    [SkippableFact]
    public void Float_least_squares_survives_a_long_rest_and_then_learns()
    {
        Scenario scenario = Cases.Line(
            "model.equations=[\"x' = a*x + u\"]",
            "parameters={ a = 0 }",
            "law.kind=least-squares",
            "law.forgetting=0.2"
        );
        var unit = new CompiledUnit(tools, scenario, "gcc", CPrecision.Binary32);
        double[] answer = [];

        for (int k = 0; k < 402_000; k++)
        {
            double moving = Math.Max(0, (k - 400_000) * 0.01);
            answer = unit.Ask(
                Order.Step,
                k * 0.01,
                1 - Math.Cos(moving),
                Math.Sin(moving) + (2 * (1 - Math.Cos(moving)))
            );
            Assert.Equal(0, answer[0]);
        }
        Near.Relative([-2], answer.AsSpan(2), 0.01);
    }

    // One sample, with now and then a bad one, a jump, a wrong clock, a pause, a new run or a reset. Gives all the
    // answers.
    private static double[] Troubled(Unit unit, int k, double t, double[] measured) =>
        k switch
        {
            500 =>
            [
                .. unit.Ask(Order.Step, t, [double.NaN, .. measured[1..]]),
                .. unit.Ask(Order.Step, double.PositiveInfinity, measured),
            ],
            700 =>
            [
                .. unit.Ask(Order.Step, 0, measured),
                .. unit.Ask(Order.Step, t, [double.NegativeInfinity, .. measured[1..]]),
            ],
            1000 or 1200 or 1500 or 2000 => unit.Ask(
                k == 1000 ? Order.Freeze
                : k == 1200 ? Order.Resume
                : k == 1500 ? Order.Restart
                : Order.Reset
            ),
            4000 or (>= 5000 and < 5010) => unit.Ask(Order.Step, t, [measured[0] + 30, .. measured[1..]]),
            6000 => unit.Ask(Order.Step, t, [.. measured[..^1], 1e6]),
            7000 => unit.Ask(Order.Step, 1e9, measured),
            >= 9000 => unit.Ask(Order.Step, t - 15, measured),
            > 3000 and < 3020 => unit.Ask(
                Order.StepWithOptions,
                t,
                [.. measured, .. Enumerable.Repeat(0.5, unit.References + unit.Commands)]
            ),
            _ => unit.Ask(Order.Step, t, measured),
        };

    private static double[] CloseLoop(Scenario scenario, Unit unit, List<double[]> seen)
    {
        var plant = new TruePlant(scenario);
        double h = scenario.Controller.SampleTime.Value;
        double[] answer = [];
        for (int k = 0; k < Steps; k++)
        {
            seen.Add(plant.Sample(k * h));
            answer = unit.Ask(Order.Step, k * h, seen[^1]);
            Assert.Equal(0, answer[0]);
            plant.Advance(k * h, h, answer[2..(2 + unit.Commands)]);
        }
        return answer[^unit.Parameters..];
    }

    private void AssertControllerExports(Scenario scenario, bool gccFirst)
    {
        var seen = new List<double[]>();
        double[] estimate = CloseLoop(scenario, new ManagedUnit(scenario), seen);

        var managed = new ManagedUnit(scenario);
        var compiled = new CompiledUnit(tools, scenario, gccFirst ? "gcc" : "clang", CPrecision.Binary64);
        foreach ((int k, double[] measured) in seen.Index())
            Near.Equal(
                Troubled(managed, k, k * scenario.Controller.SampleTime.Value, measured),
                Troubled(compiled, k, k * scenario.Controller.SampleTime.Value, measured),
                1e-9
            );
        compiled.AssertEndsCleanly();

        var single = new CompiledUnit(tools, scenario, gccFirst ? "clang" : "gcc", CPrecision.Binary32);
        Near.Relative(estimate, CloseLoop(scenario, single, []), 0.01);
        single.AssertEndsCleanly();
    }
}
