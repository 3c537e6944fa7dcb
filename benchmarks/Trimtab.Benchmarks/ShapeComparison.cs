namespace Trimtab.Benchmarks;

/// <summary>What the facts of its shape do for the curve that examples/friction-curve.toml learns.</summary>
internal static class ShapeComparison
{
    private const int Trials = 20;

    // The table's points, and its weights' place among the parameters.
    private static readonly double[] Speeds = [.. Enumerable.Range(-10, 21).Select(k => 0.2 * k)];
    private static readonly Range Weights = 1..;

    private static readonly (string Name, string[] Settings)[] Cases =
    [
        ("forward only", []),
        ("both ways", ["reference.x=\"1.7*sin(t) + 0.1*sin(3*t)\""]),
        ("both ways, no noise", ["reference.x=\"1.7*sin(t) + 0.1*sin(3*t)\"", "plant.noise={}"]),
    ];

    private static readonly string[][] Facts =
    [
        [],
        ["increasing"],
        ["odd"],
        ["odd", "increasing"],
    ];

    public static void Run()
    {
        Bench.Header(["motion", .. Facts.Select(facts => string.Join(" and ", facts.DefaultIfEmpty("no facts")))]);
        foreach ((string name, string[] settings) in Cases)
            Bench.Row([name, .. Facts.Select(facts => Errors(settings, facts))]);
    }

    // The medians over the trials: of the curve's error, and in brackets of the tracking RMS.
    private static string Errors(string[] settings, string[] facts)
    {
        IEnumerable<string> constraints = facts.Select(fact => $"'{fact}(friction)'").Append("'m >= 0.1'");
        Scenario scenario = Bench.Load(
            "examples/friction-curve.toml",
            [.. settings, $"model.constraints=[{string.Join(", ", constraints)}]", $"sweep.trials={Trials}"]
        );
        IReadOnlyList<SweepTrial> trials = Sweep.From(scenario).Run().Trials;
        double curve = Bench.Median([.. trials.Select(CurveError)]);
        double tracking = Bench.Median([.. trials.Select(trial => trial.TrackingRms)]);
        return $"{curve:G2} ({tracking:G2})";
    }

    // The root mean square, over the table's points.
    private static double CurveError(SweepTrial trial)
    {
        static double Friction(double speed) => (0.6 * Math.Tanh(3 * speed)) + (0.4 * speed);
        double[] learned = trial.Estimate.ToArray()[Weights];
        return Math.Sqrt(learned.Zip(Speeds, (value, speed) => Math.Pow(value - Friction(speed), 2)).Average());
    }
}
