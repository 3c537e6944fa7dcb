using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Trimtab.Benchmarks;

/// <summary>
/// The fit of long simulated logs of the EMPS model, and recursive least squares beside statsmodels'.
/// </summary>
internal static class FitSpeed
{
    private const int RecursiveRows = 100_000;

    // A row for recursive least squares is the regressors, then the measurement.
    private const int Regressors = 4;
    private const int RowLength = Regressors + 1;

    private const int MemoryPollMilliseconds = 20;

    public static void Run()
    {
        Bench.Header(
            "`trimtab fit`, whole process: rows",
            "file MB",
            "seconds",
            "million rows a second",
            "peak MB",
            "M (truly 95)"
        );
        foreach (int rows in new[] { 1_000_000, 3_000_000, 10_000_000 })
            FitLog(rows);
        Recursive();
    }

    private static void FitLog(int rows)
    {
        string log = Path.Combine(Bench.Artifacts, "emps-simulated.csv");
        WriteLog(log, rows);
        long peak = 0;
        double mass = 0;
        double seconds = Bench.Fastest(3, () =>
        {
            (mass, long peakOfRun) = RunTool(log);
            peak = Math.Max(peak, peakOfRun);
        });
        Bench.Row(
            $"{rows:N0}",
            $"{new FileInfo(log).Length / 1e6:F0}",
            $"{seconds:F2}",
            $"{rows / seconds / 1e6:F2}",
            $"{peak / 1e6:F0}",
            $"{mass:F2}"
        );
        File.Delete(log);
    }

    private static (double Mass, long PeakBytes) RunTool(string log)
    {
        string[] arguments = ["fit", Bench.PathOf("tests/scenarios/emps.toml"), log, "--json"];
        var start = new ProcessStartInfo(Bench.Tool, arguments) { RedirectStandardOutput = true };
        using Process tool = Process.Start(start)!;

        // The peak can be read only while the process lives.
        long peak = 0;
        while (!tool.WaitForExit(MemoryPollMilliseconds))
            peak = Math.Max(peak, PeakMemory(tool));

        using var result = JsonDocument.Parse(tool.StandardOutput.ReadToEnd());
        double mass = result.RootElement.GetProperty("estimate").GetProperty("M").GetDouble();
        return (mass, peak);
    }

    public static long PeakMemory(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException) when (process.HasExited)
        {
            return 0;
        }
    }

    // 1 kHz, an encoder of 50 nm, and up to ±1 N of noise on the force.
    private static void WriteLog(string path, int rows)
    {
        // The log holds a voltage, and force = gtau·vir.
        const double Gain = 35.15065188;
        const double Resolution = 5e-8;
        (double Amplitude, double Omega)[] tones = [(0.1, 0.83), (0.02, 2.9), (0.004, 7.1)];
        var random = new Random(1);
        using var writer = new StreamWriter(path) { NewLine = "\n" };
        writer.WriteLine("t,qm,gtau,vir");
        for (int row = 0; row < rows; row++)
        {
            // q = Σ A·sin(ωt), v = q', a = q''
            double t = row * 1e-3;
            double q = 0;
            double v = 0;
            double a = 0;
            foreach ((double amplitude, double omega) in tones)
            {
                (double sin, double cos) = Math.SinCos(omega * t);
                q += amplitude * sin;
                v += amplitude * omega * cos;
                a -= amplitude * omega * omega * sin;
            }

            // force = M·a + Fv·v + Fc·sign(v) + offset + noise
            double force = 95 * a + 203 * v + 20 * Math.Sign(v) - 3 + 2 * random.NextDouble() - 1;
            writer.WriteLine($"{t:F3},{Math.Round(q / Resolution) * Resolution:F8},{Gain},{force / Gain:F8}");
        }
    }

    private static void Recursive()
    {
        double[] rows = RandomRows();
        string file = Path.Combine(Bench.Artifacts, "recursive-rows.bin");
        File.WriteAllBytes(file, MemoryMarshal.AsBytes(rows.AsSpan()));
        string script = Bench.PathOf("benchmarks/peers/recursive_ls.py");
        double[] peerOutput = Bench.Numbers(Bench.Execute(Bench.Python, [script, file]));
        double peerSecondsPerRow = peerOutput[0];
        double[] peerEstimate = peerOutput[1..];

        var scenario = new Scenario
        {
            Model = new() { Constraints = ["a + b = 3"] },
            Parameters = new()
            {
                ["a"] = 1.5,
                ["b"] = 1.5,
                ["c"] = 0,
                ["d"] = 0,
            },
        };
        Estimator estimator = EstimatorDesign.FromRegressor(scenario, equations: 1).CreateEstimator();
        double secondsPerRow = Bench.Fastest(30, () => Estimate(estimator, rows)) / RecursiveRows;
        double difference = estimator.Estimate.ToArray().Zip(peerEstimate, (own, peer) => Math.Abs(own - peer)).Max();

        Bench.Header(
            "recursive least squares, 4 parameters, 1 equality",
            "ns a row",
            "times as fast",
            "largest difference of the estimates"
        );
        Bench.Row("statsmodels' RecursiveLS, with its smoothing pass", $"{1e9 * peerSecondsPerRow:F0}", "1", "");
        Bench.Row(
            "`Estimator.Update`",
            $"{1e9 * secondsPerRow:F0}",
            $"{peerSecondsPerRow / secondsPerRow:F0}",
            $"{difference:0.0e0}"
        );
    }

    // y = x₁ + 2x₂ + 3x₃ + 4x₄ + noise, with each x uniform in ±1 and the noise in ±0.05.
    private static double[] RandomRows()
    {
        var random = new Random(2);
        var rows = new double[RowLength * RecursiveRows];
        for (int start = 0; start < rows.Length; start += RowLength)
        {
            Span<double> x = rows.AsSpan(start, Regressors);
            for (int j = 0; j < Regressors; j++)
                x[j] = 2 * random.NextDouble() - 1;
            double noise = 0.1 * (random.NextDouble() - 0.5);
            rows[start + Regressors] = x[0] + 2 * x[1] + 3 * x[2] + 4 * x[3] + noise;
        }
        return rows;
    }

    private static void Estimate(Estimator estimator, double[] rows)
    {
        estimator.Reset();
        for (int row = 0; row < RecursiveRows; row++)
        {
            int start = RowLength * row;
            estimator.Update(row, rows.AsSpan(start, Regressors), rows.AsSpan(start + Regressors, 1));
        }
    }
}
