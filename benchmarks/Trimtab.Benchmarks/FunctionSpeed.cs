using Trimtab.Backends;

namespace Trimtab.Benchmarks;

/// <summary>What unknown functions cost: a live step as a table grows, and a sweep of 100 weights on lanes.</summary>
internal static class FunctionSpeed
{
    private const string Friction = "tests/scenarios/friction-table.toml";
    private const string WingRock = "tests/scenarios/wing-rock-rbf.toml";

    private const int StepsInTurn = 20_000;
    private const int WarmUpTurns = 5;
    private const int Turns = 30;
    private const int Trials = 256;

    private static readonly int[] TablePoints = [20, 200];

    public static void Run()
    {
        LiveSteps();
        Sweeps();
    }

    private static void LiveSteps()
    {
        ControllerDesign[] designs = Array.ConvertAll(TablePoints, GradientWithTable);
        Turn[] TakeTurns() => Array.ConvertAll(designs, TakeTurn);
        for (int turn = 0; turn < WarmUpTurns; turn++)
            TakeTurns();
        Turn[][] turns = [.. Enumerable.Range(0, Turns).Select(_ => TakeTurns())];

        Bench.Header("gradient step at 1 kHz", "median", "times the first", "mean", "times the first");
        foreach ((int k, int points) in TablePoints.Index())
        {
            double OverTurns(Func<Turn[], double> measure) => Bench.Median([.. turns.Select(measure)]);
            Bench.Row(
                $"a table of {points} points",
                $"{OverTurns(turn => turn[k].Median):F0} ns",
                $"{OverTurns(turn => turn[k].Median / turn[0].Median):F2}",
                $"{OverTurns(turn => turn[k].Mean):F0} ns",
                $"{OverTurns(turn => turn[k].Mean / turn[0].Mean):F2}"
            );
        }
    }

    private static ControllerDesign GradientWithTable(int points) =>
        ControllerDesign.From(
            Bench.Load(Friction, "law.kind=gradient", "model.constraints=[]", $"functions.friction.points={points}")
        );

    private static Turn TakeTurn(ControllerDesign design)
    {
        var loop = new TimedLoop(design.CreateController(), new FrictionPlant());
        double median = loop.MedianStep(StepsInTurn);
        return new Turn(median, loop.MeanStep);
    }

    private static void Sweeps()
    {
        Scenario scenario = Bench.Load(
            WingRock,
            "functions.f.points=10",
            "functions.f.width=1",
            "simulation.method=rk4",
            "simulation.step=0.002",
            $"sweep.trials={Trials}",
            "sweep.vary={ 'law.gain' = 'uniform(20, 100)' }"
        );
        var options = new SweepOptions { Threads = 1 };
        SweepResult Run(LaneShape? lanes) => Sweep.From(scenario).Run(options, lanes, CancellationToken.None);

        SweepResult? onLanes = null;
        SweepResult? oneByOne = null;
        var lanes = new Contender(() => Bench.Seconds(() => onLanes = Run(LaneShape.Best)));
        var scalar = new Contender(() => Bench.Seconds(() => oneByOne = Run(null)));
        Contender.TimeInTurn(rounds: 3, [lanes, scalar]);

        Bench.Header("RK4 sweep of 100 weights, compiling included", "trials a second", "times the first");
        Bench.Row("scalar", $"{Trials / scalar.Seconds:F1}", "1.0");
        Bench.Row(onLanes!.Path, $"{Trials / lanes.Seconds:F1}", $"{scalar.Seconds / lanes.Seconds:F1}");
        double difference = onLanes
            .Trials.Zip(oneByOne!.Trials, (a, b) => Math.Abs(a.TrackingRms - b.TrackingRms))
            .Max();
        Console.WriteLine($"\nTheir tracking RMS agrees within {difference:0.0e0}.");
    }

    private readonly record struct Turn(double Median, double Mean);
}
