using System.Reflection;
using System.Runtime.Loader;

namespace Trimtab.Benchmarks;

/// <summary>
/// The live step of this build beside another build's, in one process. The two take turns, so that a drift in the
/// machine's speed affects both alike. $OTHER_BUILD names the folder that holds the other's Trimtab.dll.
/// </summary>
internal static class StepComparison
{
    private const int Turns = 40;
    private const int StepsInTurn = 20_000;

    public static void Run()
    {
        string folder = Environment.GetEnvironmentVariable("OTHER_BUILD")
            ?? throw new InvalidOperationException(
                "Set OTHER_BUILD to the output folder of another build's Trimtab.Files."
            );
        Assembly copy = new OtherBuild(Path.GetFullPath(folder)).LoadFromAssemblyPath(
            typeof(StepComparison).Assembly.Location
        );
        var createOther = copy.GetType(typeof(StepComparison).FullName!)!
            .GetMethod(nameof(CreateTurn))!
            .CreateDelegate<Func<string, double, string[], Func<double>>>();

        void Compare(string name, string file, double b, params string[] set)
        {
            string path = Bench.PathOf(file);
            Func<double>[] builds = [createOther(path, b, set), CreateTurn(path, b, set)];
            double[][] turns = [.. Enumerable.Range(0, Turns).Select(_ => Array.ConvertAll(builds, turn => turn()))];
            double Typical(Func<double[], double> of) => Bench.Median([.. turns.Select(of)]);
            Bench.Row(
                name,
                $"{Typical(turn => turn[0]):F0} ns",
                $"{Typical(turn => turn[1]):F0} ns",
                $"{Typical(turn => turn[1] / turn[0]):F2}"
            );
        }

        const string Gradient = "examples/paper-gradient.toml";
        const string Concurrent = "examples/paper-concurrent.toml";
        Bench.Header("median step", "other build", "this build", "ratio");
        Compare("gradient", Gradient, b: 5);
        Compare("concurrent, `gain`", Concurrent, b: 20);
        Compare("concurrent, `rate`", Concurrent, b: 20, "history.rate=1");
        foreach (string law in new[] { "least-squares", "drem", "momentum" })
            Compare(law, Concurrent, b: 20, $"law.kind={law}", "law.forgetting=0.1");
        Compare(
            "estimator, least-squares",
            Gradient,
            b: 5,
            "law.kind=least-squares",
            "law.gain=100",
            "log.held=[\"u1\", \"u2\"]"
        );
        Compare("estimator, concurrent", Concurrent, b: 20, "history.rate=1", "log.held=[\"u1\", \"u2\"]");
    }

    /// <summary>
    /// Gives a function that steps the paper's loop on, and returns the median nanoseconds of a step.
    /// </summary>
    /// <remarks>It runs against both builds, so it may use only what is public in both.</remarks>
    public static Func<double> CreateTurn(string path, double b, string[] set)
    {
        Scenario scenario = Trimtab.Files.ScenarioFile.Load(path, set).Scenario;
        Controller controller = ControllerDesign.From(scenario).CreateController();

        // With a [log] section, what is timed is an estimator that watches the loop.
        Estimator? estimator = scenario.Log.Held.Count > 0 ? EstimatorDesign.From(scenario).CreateEstimator() : null;
        var loop = new TimedLoop(controller, new PaperPlant(b), estimator);
        return () => loop.MedianStep(StepsInTurn);
    }

    private sealed class OtherBuild(string folder) : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName name)
        {
            string path = Path.Combine(folder, name.Name + ".dll");
            return File.Exists(path) ? LoadFromAssemblyPath(path) : null;
        }
    }
}
