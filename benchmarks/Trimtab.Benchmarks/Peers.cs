using System.Text.Json;
using Trimtab.Compilation;

namespace Trimtab.Benchmarks;

/// <summary>
/// The paper's first simulation in Trimtab, Boost.odeint and SciPy. Every program reports the state at five times, which is checked against the
/// reference results. An adaptive peer gets the loosest tolerance at which it is as accurate as Trimtab is by default, within a factor of two.
/// </summary>
internal static class Peers
{
    private const int Trials = 2048;
    private const string Scenario = "examples/paper-gradient.toml";
    private static readonly string[] Names = ["x1", "x2", "a", "b", "c", "d"];
    private static readonly int[] Times = [1, 5, 10, 20, 50];
    private static readonly string[] Rk4 = ["simulation.method=rk4", "simulation.step=0.001"];
    private static readonly string Script = Bench.PathOf("benchmarks/peers/scipy_run.py");

    public static void Run()
    {
        string odeint = Path.Combine(Bench.Artifacts, "odeint");
        Bench.Execute("g++", ["-O3", "-march=native", "-std=c++17", Bench.PathOf("benchmarks/peers/odeint.cpp"), "-o", odeint]);
        Sweeps(odeint);
        SampledSweeps();
        SingleRuns(odeint);
    }

    private static void Sweeps(string odeint)
    {
        string[] Arguments(int trials, int threads) =>
        [
            "sweep", Bench.PathOf(Scenario), "--json", "--threads", $"{threads}",
            .. Rk4.Concat([$"sweep.trials={trials}", "sweep.vary={ \"law.gain\" = \"uniform(0.2, 0.8)\" }"]).SelectMany(setting => new[] { "--set", setting }),
        ];
        double Peer(string mode) => Trials / Bench.Fastest(1, () => Bench.Execute(odeint, [mode, $"{Trials}"]));
        double Own(int trials, int threads, params (string, string)[] environment) => trials / Bench.Fastest(5, () => Bench.Execute(Bench.Tool, Arguments(trials, threads), environment));

        Bench.Header("RK4 sweep, whole process", "trials a second", "times plain odeint", "error");
        double plain = Peer("rk4");
        void Report(string name, double rate, double error) => Bench.Row(name, $"{rate:F0}", $"{rate / plain:F1}", $"{error:0.0e0}");
        double ownError = Error(Sample(Simulator.From(Bench.Load(Scenario, Rk4)).Run()));
        Report("odeint", plain, Error(Numbers(Bench.Execute(odeint, ["rk4", "1"]))));
        Report("odeint, reference tabulated", Peer("rk4-table"), Error(Numbers(Bench.Execute(odeint, ["rk4-table", "1"]))));
        if (LaneShape.Best?.Width == 8)
            Report("Trimtab, AVX2, 1 thread", Own(Trials, 1, ("DOTNET_EnableAVX512", "0")), ownError);
        foreach (int trials in new[] { Trials, 8 * Trials })
        {
            (double one, double two) = (Own(trials, 1), Own(trials, 2));
            Report($"Trimtab, {LaneShape.Best?.Name}, 1 thread, {trials} trials", one, ownError);
            Report($"the same on 2 threads ({two / one:F2} times one)", two, ownError);
        }
    }

    private static void SampledSweeps()
    {
        var sweep = Sweep.From(Bench.Load("examples/paper-concurrent.toml",
            "controller.sample_time=0.001", "simulation.method=rk4", "plant.noise={ x1 = 0.01, x2 = 0.01 }", "sweep.trials=256", "sweep.vary={ \"law.gain\" = \"uniform(0.02, 0.1)\" }"));
        double Rate(LaneShape? lanes) => sweep.Count / Bench.Fastest(2, () => sweep.Run(new() { Threads = 1 }, lanes, default));
        (double scalar, double wide) = (Rate(null), Rate(LaneShape.Best));
        Bench.Header("sampled concurrent law with noise, 1 thread, compiling included", "trials a second", "times scalar");
        Bench.Row("scalar", $"{scalar:F0}", "1.0");
        Bench.Row("lanes", $"{wide:F0}", $"{wide / scalar:F1}");
    }

    private static void SingleRuns(string odeint)
    {
        var simulator = Simulator.From(Bench.Load(Scenario));
        double error = Error(Sample(simulator.Run()));
        double own = Bench.Fastest(500, () => simulator.Run());
        Bench.Header("one warm adaptive run, 5,001 output rows", "tolerance", "error", "ms", "Trimtab's share of that time");
        void Report(string name, Match match) => Bench.Row(name, $"{match.Tolerance:0e0}", $"{match.Error:0.0e0}", $"{1000 * match.Seconds:F2}", $"{own / match.Seconds:G3}");
        Report("Trimtab", new Match(1e-8, error, own));
        Report("odeint, Dormand-Prince", Matched(error, 100, (tolerance, repeats) => Bench.Execute(odeint, ["dopri5", $"{repeats}", $"{tolerance}"])));

        (string Method, Match Match)[] scipy = [.. new[] { "RK45", "DOP853", "LSODA", "odeint" }
            .Select(method => (method, Matched(error, 5, (tolerance, repeats) => Bench.Execute(Bench.Python, [Script, method, $"{repeats}", $"{tolerance}"]))))];
        Array.ForEach(scipy, peer => Report($"SciPy, {peer.Method}", peer.Match));

        (string fastest, Match best) = scipy.MinBy(peer => peer.Match.Seconds);
        double tool = Bench.Fastest(10, () => Bench.Execute(Bench.Tool, ["simulate", Bench.PathOf(Scenario)]));
        double script = Bench.Fastest(10, () => Bench.Execute(Bench.Python, [Script, fastest, "1", $"{best.Tolerance}"]));
        Bench.Header("whole process, start to summary", "ms", "Trimtab's share of that time");
        Bench.Row("`trimtab simulate`", $"{1000 * tool:F0}", "1");
        Bench.Row($"the SciPy script ({fastest})", $"{1000 * script:F0}", $"{tool / script:F2}");
    }

    // A peer prints its 30 checked values and then its fastest time.
    private static Match Matched(double target, int repeats, Func<double, int, string> run)
    {
        double tolerance = Enumerable.Range(12, 14).Select(k => Math.Pow(10, -0.5 * k)).First(candidate => Error(Numbers(run(candidate, 1))) <= 2 * target);
        double[] printed = Numbers(run(tolerance, repeats));
        return new Match(tolerance, Error(printed), printed[^1]);
    }

    private static double[] Numbers(string text) => [.. text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(double.Parse)];

    private static double[] Sample(SimulationResult result) => [.. Times.SelectMany(t => Names.Select(name => result.Series(name)[100 * t]))];

    private static double Error(double[] values)
    {
        using var expected = JsonDocument.Parse(File.ReadAllText(Bench.PathOf("tests/scenarios/expected.json")));
        JsonElement at = expected.RootElement[0].GetProperty("at");
        return Times.SelectMany(t => Names.Select(name => at.GetProperty($"{t}").GetProperty(name).GetDouble())).Zip(values, (a, b) => Math.Abs(a - b)).Max();
    }

    private sealed record Match(double Tolerance, double Error, double Seconds);
}
