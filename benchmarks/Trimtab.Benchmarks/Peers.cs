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
    private const int Parameters = 4;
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

    // A sweep gives only the final estimates, so every program's error is of those.
    private static void Sweeps(string odeint)
    {
        SweepRow OfOdeint(string name, string mode) =>
            new(
                name,
                new Contender(() => Bench.Seconds(() => Bench.Execute(odeint, [mode, $"{PeerTrials}"])) / PeerTrials),
                () => FinalError(Bench.Numbers(Bench.Execute(odeint, [mode, "1"]))[..(Times.Length * Names.Length)])
            );

        string simd = $"Trimtab, {LaneShape.Best?.Name}";
        SweepRow[] rows =
        [
            OfOdeint("odeint", "rk4"),
            OfOdeint("odeint, reference tabulated", "rk4-table"),
            OfTool("Trimtab without AVX-512", Trials, threads: 1, ("DOTNET_EnableAVX512", "0")),
            OfTool(simd, Trials, threads: 1),
            OfTool(simd, Trials, threads: 2),
            OfTool(simd, ManyTrials, threads: 1),
            OfTool(simd, ManyTrials, threads: 2),
        ];
        Contender.TimeInTurn(rounds: 3, [.. rows.Select(row => row.Timed)]);

        Bench.Header("RK4 sweep, whole process", "trials a second", "times plain odeint", "times tabulated", "error");
        foreach ((string name, Contender timed, Func<double> error) in rows)
        {
            Bench.Row(
                name,
                $"{1 / timed.Seconds:F0}",
                $"{rows[0].Timed.Seconds / timed.Seconds:F1}",
                $"{rows[1].Timed.Seconds / timed.Seconds:F1}",
                $"{error():0.0e0}"
            );
        }
    }

    // The error is that of the timed run's own trials at the reference's gain, 0.4.
    private static SweepRow OfTool(string name, int trials, int threads, params (string, string)[] environment)
    {
        string[] settings = [.. Rk4, $"sweep.trials={trials / 4}", "sweep.vary={ 'law.gain' = [0.2, 0.4, 0.6, 0.8] }"];
        string csv = Path.Combine(Bench.Artifacts, $"sweep-{trials}-{threads}-{environment.Length}.csv");
        double ErrorOfRun()
        {
            string[][] lines = [.. File.ReadLines(csv).Select(line => line.Split(','))];
            double Cell(string[] row, string column) => Bench.Numbers(row[Array.IndexOf(lines[0], column)])[0];
            return lines
                .Skip(1)
                .Where(row => Cell(row, "law.gain") == 0.4)
                .Max(row => FinalError([.. Names[^Parameters..].Select(parameter => Cell(row, parameter))]));
        }

        return new(
            $"{name}, {threads} {(threads == 1 ? "thread" : "threads")}, {trials} trials",
            new Contender(() => Bench.SweepSeconds(Scenario, settings, threads, csv, environment) / trials),
            ErrorOfRun
        );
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
    private static double Error(double[] values) => Expected().Zip(values, (a, b) => Math.Abs(a - b)).Max();

    // The same of the final estimates, with which the values end.
    private static double FinalError(double[] values) =>
        Expected()[^Parameters..].Zip(values[^Parameters..], (a, b) => Math.Abs(a - b)).Max();

    private static double[] Expected()
    {
        using var reference = JsonDocument.Parse(File.ReadAllText(Bench.PathOf("tests/scenarios/expected.json")));
        List<double> expected = [];
        foreach (int t in Times)
        {
            JsonElement state = reference.RootElement[0].GetProperty("at").GetProperty($"{t}");
            expected.AddRange(Names.Select(name => state.GetProperty(name).GetDouble()));
        }
        return [.. expected];
    }

    /// <summary>A program's time for each trial of a sweep, and then its error.</summary>
    private sealed record SweepRow(string Name, Contender Timed, Func<double> Error);

    /// <summary>An adaptive solver, timed within a running process and as a whole process.</summary>
    private sealed record Solver(string Name, double Tolerance, double Error, Contender Warm, Contender Whole);
}
