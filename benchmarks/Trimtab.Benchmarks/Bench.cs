using System.Diagnostics;
using Trimtab.Files;

namespace Trimtab.Benchmarks;

/// <summary>What the benchmarks share: the repository's files, timing, and outside programs.</summary>
internal static class Bench
{
    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    /// <summary>The Release build of the tool.</summary>
    public static string Tool => PathOf("src/Trimtab.Cli/bin/Release/net10.0/Trimtab.Cli");

    /// <summary>A Python with SciPy and statsmodels: $PYTHON, or else Debian's.</summary>
    public static string Python => Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";

    /// <summary>A folder for what the benchmarks build.</summary>
    public static string Artifacts => Directory.CreateDirectory(PathOf("artifacts/benchmarks")).FullName;

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static Scenario Load(string relative, params string[] set) =>
        ScenarioFile.Load(PathOf(relative), set).Scenario;

    /// <summary>The least of several timings, in seconds: other work on the machine only ever adds.</summary>
    public static double Fastest(int repeats, Action action)
    {
        double least = double.PositiveInfinity;
        for (int repeat = 0; repeat < repeats; repeat++)
        {
            long start = Stopwatch.GetTimestamp();
            action();
            least = Math.Min(least, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        return least;
    }

    public static double Seconds(Action work) => Fastest(1, work);

    /// <summary>The middle value. It sorts the array.</summary>
    public static double Median(double[] values)
    {
        Array.Sort(values);
        return values[values.Length / 2];
    }

    /// <summary>Compiles a C++ program in benchmarks/peers, and gives the executable's path.</summary>
    public static string CompilePeer(string name, params string[] options)
    {
        string executable = Path.Combine(Artifacts, name);
        Execute(
            "g++",
            ["-O3", "-march=native", "-std=c++17", PathOf($"benchmarks/peers/{name}.cpp"), "-o", executable, .. options]
        );
        return executable;
    }

    /// <summary>The seconds that the tool takes over a sweep, as a whole process.</summary>
    public static double SweepSeconds(
        string scenario,
        string[] settings,
        int threads,
        string? csv = null,
        params (string, string)[] environment
    )
    {
        List<string> arguments = ["sweep", PathOf(scenario), "--json", "--threads", $"{threads}"];
        if (csv is not null)
            arguments.AddRange(["--csv", csv]);
        foreach (string setting in settings)
            arguments.AddRange(["--set", setting]);
        return Seconds(() => Execute(Tool, arguments, environment));
    }

    /// <summary>Runs a program that must succeed, and gives its standard output.</summary>
    public static string Execute(
        string program,
        IEnumerable<string> arguments,
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            WorkingDirectory = Artifacts,
        };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException(
                $"{program} ended with {process.ExitCode}. docs/performance.md lists what the benchmarks need."
            );
        }
        return output;
    }

    /// <summary>The numbers in a program's output, which white space separates.</summary>
    public static double[] Numbers(string text) =>
        [.. text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(double.Parse)];

    /// <summary>One line of a Markdown table.</summary>
    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static void Header(params string[] names)
    {
        Console.WriteLine();
        Row(names);
        Console.WriteLine(string.Concat(Enumerable.Repeat("|---", names.Length)) + "|");
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Trimtab.slnx")) ? folder : FindRoot(Directory.GetParent(folder)!.FullName);
}
