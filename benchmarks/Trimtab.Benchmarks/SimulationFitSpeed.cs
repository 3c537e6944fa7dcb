using System.Runtime.InteropServices;
using Trimtab.Files;
using Trimtab.Fitting;

namespace Trimtab.Benchmarks;

/// <summary>
/// The fit of Silverbox by simulation, beside Ceres and SciPy, and how its time grows. $TRIMTAB_DATA names the folder
/// that holds SNLS80mV.mat.
/// </summary>
internal static class SimulationFitSpeed
{
    private const string SampleTime = "0.0016384";

    // The fewest with which every estimate of Ceres is within 0.1% of its converged one.
    private const string CeresSteps = "3";

    private const int Turns = 5;

    private static readonly Range Excerpt = 60_000..62_000;

    // The peers start near the equation-error estimate. Trimtab starts at 0, and finds that for itself.
    private static readonly string[] PeerStart = ["4.91e-6", "2.1e-4", "0.986", "3.9", "0"];

    public static void Run()
    {
        string folder = Environment.GetEnvironmentVariable("TRIMTAB_DATA")
            ?? throw new InvalidOperationException("Set TRIMTAB_DATA to the folder that holds SNLS80mV.mat.");
        (double[] u, double[] y) = Read(Path.Combine(folder, "SNLS80mV.mat"));
        var fitter = Fitter.From(Bench.Load("tests/scenarios/silverbox.toml", "fit.method=simulation"));
        string ceres = Bench.CompilePeer("silverbox_ceres", "-DNDEBUG", "-I/usr/include/eigen3", "-lceres", "-lglog");
        string script = Bench.PathOf("benchmarks/peers/silverbox_scipy.py");

        Bench.Header("Silverbox, warm", "rows", "seconds", "times Trimtab's", "m (10⁻⁶)", "k", "k3", "free run (mV)");
        Compare("Ceres", fitter, u, y, Turns, file =>
            Bench.Execute(ceres, [file, SampleTime, .. PeerStart, CeresSteps])
        );
        Compare("SciPy", fitter, u[Excerpt], y[Excerpt], turns: 1, file =>
            Bench.Execute(Bench.Python, [script, file, SampleTime, .. PeerStart])
        );

        Bench.Header("the same log, as several runs", "rows", "seconds", "times the first");
        double first = 0;
        foreach (int runs in new[] { 1, 10 })
        {
            DataLog[] logs = [.. Enumerable.Range(0, runs).Select(_ => LogOf(u, y))];
            double seconds = Bench.Fastest(3, () => fitter.Fit(logs));
            first = runs == 1 ? seconds : first;
            Bench.Row(runs, $"{runs * u.Length:N0}", $"{seconds:F3}", $"{seconds / first:F1}");
        }
    }

    private static (double[] U, double[] Y) Read(string path)
    {
        var log = (ArrayLog)LogFile.Open(path);
        double[] Column(string name)
        {
            Series series = log.Columns.Single(column => column.Name == name).Runs[0];
            return [.. Enumerable.Range(0, series.Length).Select(series.At)];
        }
        return (Column("V1"), Column("V2"));
    }

    private static DataLog LogOf(double[] u, double[] y) =>
        DataLog.FromColumns(new Dictionary<string, double[]> { ["V1"] = u, ["V2"] = y });

    // A peer prints its seconds, its five estimates and its error.
    private static void Compare(
        string name,
        Fitter fitter,
        double[] u,
        double[] y,
        int turns,
        Func<string, string> runPeer
    )
    {
        string file = Path.Combine(Bench.Artifacts, "silverbox.bin");
        double[] pairs = [.. u.SelectMany((value, row) => new[] { value, y[row] })];
        File.WriteAllBytes(file, MemoryMarshal.AsBytes(pairs.AsSpan()));

        DataLog log = LogOf(u, y);
        FitResult fit = fitter.Fit(log);
        double own = double.PositiveInfinity;
        List<double[]> peerRuns = [];
        for (int turn = 0; turn < turns; turn++)
        {
            own = Math.Min(own, Bench.Fastest(5, () => fit = fitter.Fit(log)));
            peerRuns.Add(Bench.Numbers(runPeer(file)));
        }
        File.Delete(file);

        void Row(string who, double[] r) =>
            Bench.Row(
                who,
                $"{u.Length:N0}",
                $"{r[0]:G3}",
                $"{r[0] / own:G3}",
                $"{1e6 * r[1]:F4}",
                $"{r[3]:F4}",
                $"{r[4]:F3}",
                $"{1e3 * r[6]:F4}"
            );
        Row("Trimtab", [own, .. fit.Parameters.Select(parameter => parameter.Estimate), fit.SimulationRms["y"]]);
        Row(name, peerRuns.MinBy(run => run[0])!);
    }
}
