using Trimtab.Backends;

namespace Trimtab.Benchmarks;

/// <summary>
/// What a model-reference controller costs: its live step beside the paper's gradient controller, and its sweep beside
/// the same loop written by hand for Boost.odeint.
/// </summary>
internal static class Aircraft
{
    private const string Scenario = "tests/scenarios/aircraft.toml";
    private const string Paper = "examples/paper-gradient.toml";

    // A turn is the scenario's 30 s at 1 kHz.
    private const int StepsInTurn = 30_000;
    private const int WarmUpTurns = 20;
    private const int Turns = 100;

    private const int Trials = 2048;

    // So few that their time is nearly all starting and compiling.
    private const int StartUpTrials = 16;

    // odeint has no start-up to speak of, so fewer trials give its rate.
    private const int PeerTrials = 256;

    private const double LeastLam = 0.1;

    // The weakest elevators drive the estimate of lam onto its bound, so the projection is checked and timed too.
    private static readonly string[] Draws =
    [
        "'plant.parameters.lam' = 'uniform(0.1, 1)'",
        "'plant.parameters.ka' = 'uniform(-5, 0)'",
        "'plant.parameters.kq' = 'uniform(-8, 0)'",
        "'plant.parameters.w' = 'uniform(0, 1)'",
    ];

    public static void Run()
    {
        LiveSteps();
        Sweeps();
    }

    private static void LiveSteps()
    {
        var paper = ControllerDesign.From(Bench.Load(Paper));
        var aircraft = ControllerDesign.From(Bench.Load(Scenario));
        CheckLiveLoop(aircraft);

        Turn[] TakeTurns() => [TakeTurn(paper, new PaperPlant(b: 5)), TakeTurn(aircraft, new AircraftPlant())];
        for (int turn = 0; turn < WarmUpTurns; turn++)
            TakeTurns();
        Turn[][] turns = [.. Enumerable.Range(0, Turns).Select(_ => TakeTurns())];

        Bench.Header(
            "live step at 1 kHz",
            "median",
            "times the paper's",
            $"bytes allocated in {Turns * StepsInTurn:N0} steps"
        );
        Report("the paper's gradient controller", 0);
        Report("aircraft, model reference", 1);

        void Report(string name, int loop)
        {
            double median = Bench.Median([.. turns.Select(pair => pair[loop].Nanoseconds)]);
            double ratio = Bench.Median([.. turns.Select(pair => pair[loop].Nanoseconds / pair[0].Nanoseconds)]);
            Bench.Row(name, $"{median:F0} ns", $"{ratio:F2}", turns.Sum(pair => pair[loop].Bytes));
        }
    }

    private static Turn TakeTurn(ControllerDesign design, IPlant plant)
    {
        var loop = new TimedLoop(design.CreateController(), plant);
        double nanoseconds = loop.MedianStep(StepsInTurn);
        return new Turn(nanoseconds, loop.AllocatedBytes);
    }

    // A controller that refused its samples would be fast too, so the timed loop must learn what a simulation does.
    private static void CheckLiveLoop(ControllerDesign design)
    {
        Controller controller = design.CreateController();
        new TimedLoop(controller, new AircraftPlant()).MedianStep(StepsInTurn);
        SimulationResult simulated = Simulator.From(Bench.Load(Scenario, "controller.sample_time=0.001")).Run();
        RequireAgreement(
            "the live loop and its simulation",
            [.. controller.Estimate],
            [.. design.Parameters.Select(name => simulated.Estimate[name])],
            tolerance: 0.01
        );
    }

    private static void Sweeps()
    {
        string odeint = Bench.CompilePeer("aircraft");

        // The peer gets the sweep's first draws, whose keys are in the order of its arguments.
        IReadOnlyList<SweepTrial> trials = Sweep.From(Bench.Load(Scenario, Settings(PeerTrials))).Run().Trials;
        string[] draws = [.. trials.SelectMany(trial => trial.Values).Select(value => $"{value:R}")];
        double difference = RequireAgreement(
            "Trimtab and odeint",
            [.. trials.SelectMany(trial => trial.Estimate)],
            Bench.Numbers(Bench.Execute(odeint, draws)),
            tolerance: 1e-6
        );

        var peer = new Contender(() => Bench.Seconds(() => Bench.Execute(odeint, draws)));
        var whole = new Contender(() => Bench.SweepSeconds(Scenario, Settings(Trials), threads: 1));
        var startUp = new Contender(() => Bench.SweepSeconds(Scenario, Settings(StartUpTrials), threads: 1));
        Contender.TimeInTurn(rounds: 3, [peer, whole, startUp]);

        double peerRate = PeerTrials / peer.Seconds;
        Bench.Header("RK4 sweep, 1 thread, whole process", "trials a second", "times odeint");
        Report("odeint", peerRate);
        Report($"Trimtab, {LaneShape.Best?.Name}, {Trials} trials", Trials / whole.Seconds);
        Report("the same, less starting and compiling", (Trials - StartUpTrials) / (whole.Seconds - startUp.Seconds));
        int onBound = trials.Count(trial => trial.Estimate[0] < LeastLam + 1e-9);
        Console.WriteLine(
            $"\nThe final estimates of {PeerTrials} trials agree within {difference:0.0e0}. "
                + $"Of these, {onBound} end with lam on its bound."
        );

        void Report(string name, double rate) => Bench.Row(name, $"{rate:F0}", $"{rate / peerRate:F1}");
    }

    private static string[] Settings(int trials) =>
        [
            "simulation.method=rk4",
            "simulation.step=0.001",
            $"sweep.trials={trials}",
            $"sweep.vary={{ {string.Join(", ", Draws)} }}",
        ];

    // Gives the largest difference between two lists of final estimates.
    private static double RequireAgreement(string subject, double[] first, double[] second, double tolerance)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(second.Length, first.Length);
        double largest = first.Zip(second, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max);
        if (double.IsNaN(largest) || largest > tolerance)
            throw new InvalidOperationException($"The final estimates of {subject} differ by {largest:G3}.");
        return largest;
    }

    private readonly record struct Turn(double Nanoseconds, long Bytes);
}
