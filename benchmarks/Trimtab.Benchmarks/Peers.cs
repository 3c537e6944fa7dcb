using System.Text.Json;
using Trimtab.Backends;

namespace Trimtab.Benchmarks;

/// <summary>
/// The paper's first simulation in Trimtab, Boost.odeint and SciPy. Every program reports the state at five times,
/// which is checked against the reference results. An adaptive peer gets the loosest tolerance at which it is as
/// accurate as Trimtab is by default, within a factor of two.
/// </summary>
internal static class Peers
{
    private const int Trials = 2048;
    private const int ManyTrials = 8 * Trials;

    // odeint has no start-up to speak of, so fewer trials give its rate.
    private const int PeerTrials = 256;

    private const double DefaultTolerance = 1e-8;
    private const int OutputRowsPerSecond = 100;
    private const string Scenario = "examples/paper-gradient.toml";
    private static readonly string[] Names = ["x1", "x2", "a", "b", "c", "d"];
    private static readonly int[] Times = [1, 5, 10, 20, 50];
    private static readonly string[] Rk4 = ["simulation.method=rk4", "simulation.step=0.001"];
    private static readonly string[] SciPyMethods = ["RK45", "DOP853", "LSODA", "odeint"];
    private static readonly string SciPyScript = Bench.PathOf("benchmarks/peers/scipy_run.py");

    public static void Run()
    {
        string odeint = Bench.CompilePeer("odeint");
        Sweeps(odeint);
        SampledSweeps();
        SingleRuns(odeint);
    }

    private static void Sweeps(string odeint)
    {
        double Odeint(string mode) => Bench.Seconds(() => Bench.Execute(odeint, [mode, $"{PeerTrials}"])) / PeerTrials;
        double OdeintError(string mode) => Error(Bench.Numbers(Bench.Execute(odeint, [mode, "1"])));

        var plain = new Contender(() => Odeint("rk4"));
        var tabulated = new Contender(() => Odeint("rk4-table"));
        var withoutAvx512 = new Contender(() => SecondsPerTrial(Trials, threads: 1, ("DOTNET_EnableAVX512", "0")));
        var oneThread = new Contender(() => SecondsPerTrial(Trials, threads: 1));
        var twoThreads = new Contender(() => SecondsPerTrial(Trials, threads: 2));
        var manyOnOne = new Contender(() => SecondsPerTrial(ManyTrials, threads: 1));
        var manyOnTwo = new Contender(() => SecondsPerTrial(ManyTrials, threads: 2));
        Contender.TimeInTurn(rounds: 5, [plain, tabulated, withoutAvx512, oneThread, twoThreads, manyOnOne, manyOnTwo]);

        Bench.Header("RK4 sweep, whole process", "trials a second", "times plain odeint", "error");
        double ownError = Error(CheckedValues(Simulator.From(Bench.Load(Scenario, Rk4)).Run()));
        Report("odeint", plain, OdeintError("rk4"));
        Report("odeint, reference tabulated", tabulated, OdeintError("rk4-table"));
        Report($"Trimtab without AVX-512, 1 thread, {Trials} trials", withoutAvx512, ownError);
        ReportThreads(Trials, oneThread, twoThreads);
        ReportThreads(ManyTrials, manyOnOne, manyOnTwo);

        void Report(string name, Contender timed, double error) =>
            Bench.Row(name, $"{1 / timed.Seconds:F0}", $"{plain.Seconds / timed.Seconds:F1}", $"{error:0.0e0}");

        void ReportThreads(int trials, Contender one, Contender two)
        {
            Report($"Trimtab, {LaneShape.Best?.Name}, 1 thread, {trials} trials", one, ownError);
            Report($"the same on 2 threads ({one.Seconds / two.Seconds:F2} times one)", two, ownError);
        }
    }

    private static double SecondsPerTrial(int trials, int threads, params (string, string)[] environment)
    {
        string[] settings = [.. Rk4, $"sweep.trials={trials}", "sweep.vary={ \"law.gain\" = \"uniform(0.2, 0.8)\" }"];
        return Bench.SweepSeconds(Scenario, settings, threads, environment) / trials;
    }

    private static void SampledSweeps()
    {
        var sweep = Sweep.From(
            Bench.Load(
                "examples/paper-concurrent.toml",
                "controller.sample_time=0.001",
                "simulation.method=rk4",
                "plant.noise={ x1 = 0.01, x2 = 0.01 }",
                "sweep.trials=256",
                "sweep.vary={ \"law.gain\" = \"uniform(0.02, 0.1)\" }"
            )
        );
        double On(LaneShape? lanes) =>
            Bench.Seconds(() => sweep.Run(new() { Threads = 1 }, lanes, default)) / sweep.Count;
        var scalar = new Contender(() => On(lanes: null));
        var wide = new Contender(() => On(LaneShape.Best));
        Contender.TimeInTurn(rounds: 3, [scalar, wide]);

        double scalarRate = 1 / scalar.Seconds;
        double wideRate = 1 / wide.Seconds;
        Bench.Header(
            "sampled concurrent law with noise, 1 thread, compiling included",
            "trials a second",
            "times scalar"
        );
        Bench.Row("scalar", $"{scalarRate:F0}", "1.0");
        Bench.Row("lanes", $"{wideRate:F0}", $"{wideRate / scalarRate:F1}");
    }

    private static void SingleRuns(string odeint)
    {
        var simulator = Simulator.From(Bench.Load(Scenario));
        double RunWarm() => Bench.Fastest(100, () => simulator.Run());
        double RunWhole() => Bench.Seconds(() => Bench.Execute(Bench.Tool, ["simulate", Bench.PathOf(Scenario)]));
        double error = Error(CheckedValues(simulator.Run()));
        var own = new Solver("Trimtab", DefaultTolerance, error, new Contender(RunWarm), new Contender(RunWhole));

        List<Solver> solvers = [own, MatchedPeer("odeint, Dormand-Prince", [odeint, "dopri5"], error, warmRepeats: 50)];
        foreach (string method in SciPyMethods)
            solvers.Add(MatchedPeer($"SciPy, {method}", [Bench.Python, SciPyScript, method], error, warmRepeats: 2));
        Contender.TimeInTurn(rounds: 5, [.. solvers.Select(solver => solver.Warm)]);
        Contender.TimeInTurn(rounds: 20, [.. solvers.Select(solver => solver.Whole)]);

        Bench.Header(
            "one adaptive run, 5,001 output rows",
            "tolerance",
            "error",
            "warm, ms",
            "Trimtab's share",
            "whole process, ms",
            "Trimtab's share"
        );
        foreach (Solver solver in solvers)
        {
            Bench.Row(
                solver.Name,
                $"{solver.Tolerance:0e0}",
                $"{solver.Error:0.0e0}",
                $"{1000 * solver.Warm.Seconds:F1}",
                $"{own.Warm.Seconds / solver.Warm.Seconds:G3}",
                $"{1000 * solver.Whole.Seconds:F0}",
                $"{own.Whole.Seconds / solver.Whole.Seconds:G3}"
            );
        }
    }

    // A peer's command takes a number of repeats and a tolerance. It prints its 30 checked values and then its fastest
    // time.
    private static Solver MatchedPeer(string name, string[] command, double targetError, int warmRepeats)
    {
        string Execute(double tolerance, int repeats) =>
            Bench.Execute(command[0], [.. command[1..], $"{repeats}", $"{tolerance}"]);
        double ErrorAt(double tolerance) => Error(Bench.Numbers(Execute(tolerance, 1)));

        // From 10⁻⁶ down to 10^−12.5, in half decades.
        IEnumerable<double> candidates = Enumerable.Range(12, 14).Select(k => Math.Pow(10, -0.5 * k));
        double loosest = candidates.First(tolerance => ErrorAt(tolerance) <= 2 * targetError);

        double RunWarm() => Bench.Numbers(Execute(loosest, warmRepeats))[^1];
        double RunWhole() => Bench.Seconds(() => Execute(loosest, 1));
        return new Solver(name, loosest, ErrorAt(loosest), new Contender(RunWarm), new Contender(RunWhole));
    }

    private static double[] CheckedValues(SimulationResult result)
    {
        List<double> values = [];
        foreach (int t in Times)
            values.AddRange(Names.Select(name => result.Series(name)[OutputRowsPerSecond * t]));
        return [.. values];
    }

    // The largest difference from the reference results.
    private static double Error(double[] values)
    {
        using var reference = JsonDocument.Parse(File.ReadAllText(Bench.PathOf("tests/scenarios/expected.json")));
        List<double> expected = [];
        foreach (int t in Times)
        {
            JsonElement state = reference.RootElement[0].GetProperty("at").GetProperty($"{t}");
            expected.AddRange(Names.Select(name => state.GetProperty(name).GetDouble()));
        }
        return expected.Zip(values, (a, b) => Math.Abs(a - b)).Max();
    }

    /// <summary>An adaptive solver, timed within a running process and as a whole process.</summary>
    private sealed record Solver(string Name, double Tolerance, double Error, Contender Warm, Contender Whole);
}
