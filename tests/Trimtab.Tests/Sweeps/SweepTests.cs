using Trimtab.Backends;
using Trimtab.Sweeps;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Sweeps;

public class SweepTests
{
    private static readonly string[] Noisy =
    [
        "controller.sample_time=0.01",
        "simulation.method=rk4",
        "simulation.duration=3",
        "plant.noise={ x = 0.05 }",
    ];

    [Fact]
    public void A_thousand_noisy_trials_are_the_same_on_any_threads_and_shards_and_no_two_are_alike()
    {
        // With h = 0.01 the sampled loop is unstable for gains above about 200, so some trials fail.
        var sweep = Sweep.From(
            Cases.LineLoop([
                .. Noisy,
                "sweep.trials=1000",
                "sweep.seed=7",
                "sweep.vary={ \"controller.gain\" = \"uniform(1, 300)\" }",
            ])
        );

        IReadOnlyList<SweepTrial> one = sweep.Run(new() { Threads = 1 }).Trials;
        IEnumerable<SweepTrial> shards = Enumerable
            .Range(0, 3)
            .SelectMany(shard => sweep.Run(new() { Shard = shard, Shards = 3 }).Trials)
            .OrderBy(trial => trial.Number);

        Assert.Equal(one.Select(Bits), sweep.Run(new() { Threads = 2 }).Trials.Select(Bits));
        Assert.Equal(one.Select(Bits), shards.Select(Bits));
        Assert.Equal(1000, one.Select(trial => trial.TrackingRms).Distinct().Count());
        Assert.All(one.Where(trial => trial.Values[0] < 190), trial => Assert.Equal(TrialStatus.Ok, trial.Status));
        Assert.All(one.Where(trial => trial.Values[0] > 220), trial =>
            Assert.Equal(TrialStatus.Diverged, trial.Status)
        );
        Assert.InRange(new SweepSummary(one).FailureRate, 0.25, 0.40);
    }

    [Fact]
    public void A_diverged_trial_disturbs_no_neighbour()
    {
        SweepTrial Last(string gains) =>
            Sweep.From(Cases.LineLoop([.. Noisy, $"sweep.vary={{ \"controller.gain\" = {gains} }}"])).Run().Trials[^1];

        Assert.Equal(Bits(Last("[4, 5]")), Bits(Last("[1e9, 5]")));
    }

    [Fact]
    public void Numeric_settings_share_one_kernel_and_each_law_has_its_own()
    {
        const string Draws =
            "\"law.gain\" = [0.5, 1, 2], \"plant.parameters.a\" = \"normal(-2, 1)\", "
            + "\"parameters.b\" = \"uniform(0, 1)\", \"plant.noise.x\" = [0, 0.1]";

        Assert.Equal(1, Sweep.From(Cases.LineLoop([.. Noisy, $"sweep.vary={{ {Draws} }}"])).Run().Kernels);
        Assert.Equal(
            2,
            Sweep
                .From(Cases.LineLoop([.. Noisy, $"sweep.vary={{ {Draws}, \"law.kind\" = [\"gradient\", \"drem\"] }}"]))
                .Run()
                .Kernels
        );
    }

    [Fact]
    public void A_grid_runs_its_trials_at_each_point_with_the_last_key_fastest()
    {
        SweepResult result = Sweep
            .From(
                Cases.LineLoop([
                    .. Noisy,
                    "sweep.trials=2",
                    "sweep.vary={ \"law.gain\" = [1, 2], \"controller.gain\" = [3, 4, 5] }",
                ])
            )
            .Run();

        Assert.Equal(
            [13, 13, 14, 14, 15, 15, 23, 23, 24, 24, 25, 25],
            result.Trials.Select(trial => (10 * trial.Values[0]) + trial.Values[1])
        );
    }

    [Theory]
    [InlineData("uniform(2, 6)", 4, 1.1547)]
    [InlineData("normal(3, 0.5)", 3, 0.5)]
    [InlineData("loguniform(1, 10)", 3.9087, 2.4940)]
    public void Draws_have_their_distribution(string distribution, double mean, double deviation)
    {
        var sweep = Sweep.From(
            Cases.LineLoop("sweep.trials=4000", $"sweep.vary={{ \"plant.start.x\" = \"{distribution}\" }}")
        );
        double[] draws = [.. Enumerable.Range(0, sweep.Count).Select(k => sweep.Trial(k).Plant.Start["x"])];

        // Four standard errors.
        Near.Equal(
            [mean, deviation],
            [draws.Average(), MathNet.Numerics.Statistics.Statistics.StandardDeviation(draws)],
            4 * deviation / Math.Sqrt(draws.Length)
        );
    }

    [Fact]
    public void True_parameters_that_are_not_drawn_follow_from_the_equalities()
    {
        var sweep = Sweep.From(
            Cases.Load(
                "offset-matrix-gain.toml",
                "sweep.trials=20",
                "sweep.vary={ \"plant.parameters.b\" = \"uniform(0, 3)\" }"
            )
        );

        for (int k = 0; k < 20; k++)
        {
            double[] truth = [.. sweep.Trial(k).Plant.Parameters.Values.Select(value => value.Number.Value)];
            Near.Equal([4 - (2 * truth[1]), truth[1], 1.5, -1], truth, 1e-14);
        }
    }

    [Fact]
    public void A_drawn_truth_outside_an_inequality_is_moved_and_reported()
    {
        SweepResult result = Sweep
            .From(
                Cases.LineLoop([
                    .. Noisy,
                    "model.constraints=[\"a <= -1\"]",
                    "sweep.trials=40",
                    "sweep.vary={ \"plant.parameters.a\" = \"uniform(-2, 0)\" }",
                ])
            )
            .Run();

        Assert.Equal(-1, result.Trials.Max(trial => trial.Values[0]));
        Assert.Contains(result.Warnings, warning =>
            warning.StartsWith(
                $"In {result.Trials.Count(trial => trial.Values[0] == -1)} trials the drawn",
                StringComparison.Ordinal
            )
        );
    }

    [Fact]
    public void An_invalid_draw_is_counted_and_never_redrawn()
    {
        SweepResult result = Sweep
            .From(Cases.LineLoop([.. Noisy, "sweep.trials=50", "sweep.vary={ \"law.gain\" = \"normal(1, 2)\" }"]))
            .Run();

        Assert.Equal(
            result.Trials.Select(trial => trial.Values[0] < 0),
            result.Trials.Select(trial => trial.Status == TrialStatus.Invalid)
        );
        Assert.Contains(result.Warnings, warning => warning.Contains("law.gain is -", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("\"law.gian\" = [1]", "Did you mean 'law.gain'?")]
    [InlineData("\"law.gain\" = [1, -1]", "law.gain is -1")]
    [InlineData("\"law.gain\" = \"loguniform(0, 1)\"", "above 0")]
    [InlineData("\"plant.parameters.a\" = [1, 2], \"plant.parameters.b\" = [1, 2]", "Vary fewer")]
    public void A_wrong_sweep_is_refused(string vary, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<TrimtabException>(() =>
                    Sweep.From(Cases.Load("paper-gradient.toml", $"sweep.vary={{ {vary} }}"))
                )
                .Message
        );

    [Fact]
    public void Cancelling_keeps_the_finished_trials()
    {
        var sweep = Sweep.From(Cases.LineLoop([.. Noisy, "sweep.trials=500"]));
        using var stop = new CancellationTokenSource();

        SweepResult part = sweep.Run(new() { Threads = 1, Progress = new Canceller(stop, 0.2) }, stop.Token);

        Assert.False(part.IsComplete);
        Assert.InRange(part.Trials.Count, 100, 164);
        Assert.Equal(sweep.Run().Trials.Take(part.Trials.Count).Select(Bits), part.Trials.Select(Bits));
    }

    [Theory]
    [InlineData("rk4")]
    [InlineData("adaptive")]
    public void The_bands_are_the_percentiles_of_the_error_over_time(string method)
    {
        // With the parameters known and fixed, |e| = x0·exp(−5t), and x0 is drawn 99 times.
        SweepResult result = Sweep
            .From(
                Cases.LineLoop(
                    "law.kind=fixed",
                    "parameters={ a = -2, b = 1 }",
                    $"simulation.method={method}",
                    "simulation.step=0.001",
                    "simulation.duration=2",
                    "sweep={ trials = 99, vary = { 'plant.start.x' = 'uniform(1, 99)' } }"
                )
            )
            .Run();

        double[] starts = [.. result.Trials.Select(trial => trial.Values[0]).Order()];
        Assert.Equal(method == "rk4" && LaneShape.Best is not null, result.RanOnLanes);
        Near.Relative(
            [.. result.Bands[0].Times.Select(t => starts[49] * Math.Exp(-5 * t))],
            result.Bands[0].TrackingError(0.5),
            0.02
        );
        Near.Relative(
            [.. result.Bands[0].Times.Select(t => starts[94] * Math.Exp(-5 * t))],
            result.Bands[0].TrackingError(0.95),
            0.02
        );
        Near.Relative(
            [(starts[24] + starts[25]) / 2 * Math.Exp(-10), starts[98] * Math.Exp(-10)],
            new SweepSummary(result.Trials).Quantiles(Measure.All[0], 0.25, 1),
            1e-4
        );
    }

    private static string Bits(SweepTrial trial)
    {
        var measures = Measure.All.Select(measure => measure.Of(trial));
        double[] numbers = [trial.Number, .. trial.Values, .. trial.Estimate, .. measures, trial.FailedAt ?? -1];
        return string.Join(' ', numbers.Select(Cases.Text));
    }

    private sealed class Canceller(CancellationTokenSource stop, double at) : IProgress<double>
    {
        public void Report(double value)
        {
            if (value >= at)
                stop.Cancel();
        }
    }
}
