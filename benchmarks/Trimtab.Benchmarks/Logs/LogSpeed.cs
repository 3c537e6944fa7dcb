using System.Diagnostics;
using System.Text.Json;
using Trimtab.Files.Logs;
using Trimtab.Fitting;

namespace Trimtab.Benchmarks;

/// <summary>
/// The fit of x' = a·x + b·u from large ULog and MCAP files, in which x and u have topics of their own.
/// </summary>
internal static class LogSpeed
{
    private const int MemoryPollMilliseconds = 20;

    private static readonly LogFormat[] Formats =
    [
        new("ULog", "ulg", SimulatedULog.Write, ULogFile.Read, "state.x", "command.u"),
        new("MCAP, zstd", "mcap", SimulatedMcap.Write, McapFile.Read, "/joint_states.position[0]", "/command.data"),
    ];

    public static void Run()
    {
        Bench.Header(
            "format",
            "file MB",
            "million samples of x",
            "seconds to read x",
            "`trimtab fit`, seconds",
            "times the smaller file's",
            "peak MB",
            $"a (truly {FirstOrder.A})",
            $"b (truly {FirstOrder.B})"
        );
        foreach (LogFormat format in Formats)
        {
            double smaller = Measure(format, 100_000_000, null);
            Measure(format, 1_000_000_000, smaller);
        }
    }

    // Prints a row, and gives the seconds of the fit.
    private static double Measure(LogFormat format, long bytes, double? smallerSeconds)
    {
        string log = Path.Combine(Bench.Artifacts, $"first-order.{format.Extension}");
        string scenario = Path.Combine(Bench.Artifacts, "first-order.toml");
        try
        {
            format.Write(log, bytes);
            File.WriteAllText(scenario, Scenario(format));
            long samples = 0;
            double readSeconds = Bench.Seconds(() => samples = CountSamples(format, log));
            (double a, double b, long peak) = (0, 0, 0);
            double seconds = Bench.Seconds(() => (a, b, peak) = Fit(scenario, log));
            Bench.Row(
                format.Name,
                $"{new FileInfo(log).Length / 1e6:F0}",
                $"{samples / 1e6:F2}",
                $"{readSeconds:F2}",
                $"{seconds:F2}",
                $"{seconds / smallerSeconds:F1}",
                $"{peak / 1e6:F0}",
                $"{a:F4}",
                $"{b:F4}"
            );
            return seconds;
        }
        finally
        {
            File.Delete(log);
            File.Delete(scenario);
        }
    }

    private static string Scenario(LogFormat format) =>
        $"""
            [model]
            equations = ["x' = a*x + b*u"]

            [parameters]
            a = 0
            b = 0

            [log.signals]
            x = "`{format.State}`"
            u = "`{format.Input}`"
            """;

    private static long CountSamples(LogFormat format, string path)
    {
        TopicLog log = format.Read(LogBytes.FromFile(path));
        using LogReader reader = log.Topics.Single(topic => topic.Holds(format.State)).Open([format.State]);
        var row = new double[2];
        long count = 0;
        while (reader.Read(row))
            count++;
        return count;
    }

    private static (double A, double B, long PeakBytes) Fit(string scenario, string log)
    {
        var start = new ProcessStartInfo(Bench.Tool, ["fit", scenario, log, "--json"])
        {
            RedirectStandardOutput = true,
        };
        using Process tool = Process.Start(start)!;
        Task<string> output = tool.StandardOutput.ReadToEndAsync();

        // The peak can be read only while the process lives.
        long peak = 0;
        while (!tool.WaitForExit(MemoryPollMilliseconds))
            peak = Math.Max(peak, FitSpeed.PeakMemory(tool));
        if (tool.ExitCode != 0)
            throw new InvalidOperationException($"The fit of {log} ended with {tool.ExitCode}.");

        using var result = JsonDocument.Parse(output.Result);
        JsonElement estimate = result.RootElement.GetProperty("estimate");
        return (estimate.GetProperty("a").GetDouble(), estimate.GetProperty("b").GetDouble(), peak);
    }

    private sealed record LogFormat(
        string Name,
        string Extension,
        Action<string, long> Write,
        Func<LogBytes, TopicLog> Read,
        string State,
        string Input
    );
}
