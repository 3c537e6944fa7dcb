using Trimtab.Cli.Reports;
using Trimtab.Simulation;
using Trimtab.Symbolic;

namespace Trimtab.Cli.Simulate;

/// <summary>One function as each run left it. Its coverage and its truth are those of the scenario's own run.</summary>
internal sealed class SimulatedFunction
{
    private readonly LawRun[] runs;
    private readonly string[] arguments;
    private readonly FunctionTape[] estimates;
    private readonly FunctionTape? truth;

    public SimulatedFunction(Scenario scenario, LawRun[] runs, UnknownFunction function)
    {
        this.runs = runs;
        var own = new LearnedFunction(scenario, runs[0].Result, function);
        arguments = FunctionText.Arguments(function, own.Calls);
        estimates = Array.ConvertAll(runs, run => new LearnedFunction(scenario, run.Result, function).Estimate());
        truth = own.Truth();
        Coverage = own.FindCoverage();
    }

    public Coverage Coverage { get; }

    public bool HasTruth => truth is not null;

    /// <summary>The root mean square of a run's estimate less the truth, where data were seen.</summary>
    public double? Error(int run)
    {
        if (truth is null || !Coverage.Seen.Any())
            return null;
        double Squared(double[] point) => Math.Pow(estimates[run].At(point) - truth.At(point), 2);
        return Math.Sqrt(Coverage.Seen.Select(Coverage.PointOf).Average(Squared));
    }

    public IEnumerable<Chart> Charts()
    {
        string whose = runs.Length > 1 ? $" by the {runs[0].Name} law" : "";
        string caption =
            $"The final estimate{(HasTruth ? ", with the truth dashed" : "")}. "
            + (
                Coverage.Seen.Any()
                    ? $"It is shaded where data were seen{whose}."
                    : "No output row shows a call in this range."
            );
        return new FunctionCharts(Coverage, arguments).All(caption, Draw);
    }

    private void Draw(Chart chart, Slice slice)
    {
        foreach ((int k, FunctionTape estimate) in estimates.Index())
            chart.Line(runs.Length > 1 ? runs[k].Name : "estimate", slice.Curve(i => estimate.At(slice.Points[i])), k);
        if (truth is not null)
            chart.Line("true", slice.Curve(i => truth.At(slice.Points[i])), Chart.Neutral, Stroke.Dashed);
    }
}
