using System.Text.Json;
using Trimtab.Cli.Output;
using Trimtab.Cli.Reports;
using Trimtab.Loops;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Cli.Simulate;

/// <summary>The final figures of a simulation, as tables and as JSON. The first run is the scenario's own.</summary>
internal sealed class SimulationSummary(Scenario scenario, LawRun[] runs)
{
    private const int MeasureDigits = 4;
    private const int ErrorDigits = 2;
    private const int ShareDigits = 3;

    private SimulatedFunction[]? functions;

    private ParameterList Unknowns => Plan.Control.Loop.Model.Unknowns;

    private SimulationPlan Plan => runs[0].Result.Plan;

    private double[] FinalTruth => Plan.TruthAt(runs[0].Result.FailedAt ?? Plan.Timing.Duration);

    private string Sampling =>
        Plan.Timing.SampleTime is { } h ? $"sampled every {Table.Number(h)} s" : "continuous time";

    private string Kind =>
        Plan.Control.Loop.Tracking is null ? $"{Plan.Control.Loop.ControlLaw.Name} controller, " : "";

    public string Description => $"{Kind}{runs[0].Name} law, {Table.Number(Plan.Timing.Duration)} s, {Sampling}";

    public SimulatedFunction[] Functions =>
        functions ??= [.. Unknowns.Functions.Select(function => new SimulatedFunction(scenario, runs, function))];

    public IEnumerable<Table> Tables() =>
        Bodies().Concat([Estimates(), FunctionLines(), Measures()]).Where(table => table.Rows.Count > 0);

    /// <summary>A robot's estimates under each law, by body.</summary>
    public IEnumerable<Table> Bodies()
    {
        Table Of(LawRun run) =>
            BodyTable.Of(
                Unknowns.Robot,
                runs.Length == 1 ? "estimate" : run.Name,
                [.. Unknowns.Names.Select(name => run.Result.Estimate[name])]
            );

        return Unknowns.Robot is null ? [] : runs.Select(Of);
    }

    public Table Estimates()
    {
        bool hasTruth = Plan.Plant.Truth.Take(Unknowns.Plain.Count).Any(value => value is not null);
        bool showsError = runs.Length == 1 && hasTruth;
        string[] IfAny(bool isShown, string cell) => isShown ? [cell] : [];
        string[] headings = runs.Length == 1 ? ["estimate"] : Array.ConvertAll(runs, run => run.Name);
        var table = new Table(["parameter", .. IfAny(hasTruth, "true"), .. headings, .. IfAny(showsError, "error")]);
        double[] truth = FinalTruth;
        foreach (var (index, name) in Unknowns.Plain.Index().Skip(Unknowns.Robot?.Parameters.Count ?? 0))
        {
            string[] estimates = Array.ConvertAll(runs, run => Table.Number(run.Result.Estimate[name]));
            string error = Table.Number(runs[0].Result.Estimate[name] - truth[index], ErrorDigits);
            table.Add([
                name,
                .. IfAny(hasTruth, Table.Number(truth[index])),
                .. estimates,
                .. IfAny(showsError, error),
            ]);
        }

        return table;
    }

    public Table FunctionLines()
    {
        int errors = Array.Exists(Functions, function => function.HasTruth) ? runs.Length : 0;
        string ErrorHeading(LawRun run) => runs.Length == 1 ? "RMS error there" : $"RMS error, {run.Name}";
        var table = new Table(["function", "form", "range seen", .. runs.Take(errors).Select(ErrorHeading)]);
        foreach (SimulatedFunction function in Functions)
        {
            Coverage coverage = function.Coverage;
            table.Add([
                coverage.Function.Name,
                FunctionText.Form(coverage.Function),
                coverage.Seen.Any() ? $"{Table.Number(100 * coverage.SeenShare, ShareDigits)}%" : Table.Number(null),
                .. Enumerable.Range(0, errors).Select(run => Table.Number(function.Error(run), ErrorDigits)),
            ]);
        }

        return table;
    }

    public Table Measures()
    {
        var table = runs.Length == 1 ? new Table() : new Table(["measure", .. Array.ConvertAll(runs, run => run.Name)]);
        void Row(string label, Func<LawRun, double?> measure) =>
            table.Add([label, .. Array.ConvertAll(runs, run => Table.Number(measure(run), MeasureDigits))]);
        if (Plan.HasReference)
        {
            Row("tracking error, final", run => run.Result.TrackingError);
            Row("tracking error, RMS", run => run.Result.TrackingRms);
        }

        if (Plan.HasTruth)
            Row("parameter error, final", run => run.Result.ParameterError);
        Row("constraint violation, worst", run => run.WorstViolation);
        Row("input, RMS", run => run.Result.InputRms);
        Row("input, peak", run => run.Result.InputPeak);
        Row("input variation a second", run => run.Result.InputVariation);
        if (Plan.Control.Limits.Any)
            Row("rows at an input limit (%)", run => 100 * run.Result.SaturatedShare);
        if (Plan.Control.Law.CanExciteAll)
            Row("excitation (0: too little), final", run => run.Result.Excitation);
        if (Array.Exists(runs, run => run.Result.ExcitedDirections < Plan.Control.Law.Space.Dimension))
            Row($"excited directions, of {Plan.Control.Law.ExcitableDirections}", run => run.Result.ExcitedDirections);
        if (Array.Exists(runs, HasStack))
            table.Add(["stack exciting from (s)", .. Array.ConvertAll(runs, ExcitedFrom)]);
        if (Array.Exists(runs, run => run.Result.Failure is not null))
            Row("diverged at (s)", run => run.Result.FailedAt);
        return table;
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        WriteRun(json, runs[0]);
        json.ByName("true_parameters", Plan.Control.Loop.Model.Parameters, FinalTruth);
        if (runs.Length > 1)
            json.Objects("compared", runs.Skip(1), run => WriteRun(json, run));
    }

    private static bool HasStack(LawRun run) =>
        run.Result.Plan.Control.Law is { History: not null, CanExciteAll: true };

    private static string ExcitedFrom(LawRun run) =>
        run.Result.ExcitedAt is null && HasStack(run) ? "never" : Table.Number(run.Result.ExcitedAt);

    private static void WriteRun(Utf8JsonWriter json, LawRun run)
    {
        SimulationResult result = run.Result;
        json.WriteString("law", run.Name);
        json.WriteString("status", result.Failure is null ? "ok" : "diverged");
        json.Object("estimate", () =>
        {
            foreach (var (name, value) in result.Estimate)
                json.Number(name, value);
        });
        json.Number("tracking_error", result.TrackingError);
        json.Number("tracking_rms", result.TrackingRms);
        json.Number("parameter_error", result.ParameterError);
        json.Number("constraint_violation", run.WorstViolation);
        json.Number("excitation", result.Excitation);
        json.Number("input_rms", result.InputRms);
        json.Number("input_peak", result.InputPeak);
        json.Number("input_variation", result.InputVariation);
        json.Number("saturated", result.SaturatedShare);
        json.Number("excited_at", result.ExcitedAt);
        json.Number("excited_directions", result.ExcitedDirections);
        json.Number("failed_at", result.FailedAt);
        json.WriteString("failure", result.Failure);
    }
}
