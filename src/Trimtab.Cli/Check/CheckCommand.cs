using System.CommandLine;
using System.Text.Json;
using Trimtab.Advice;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Messages;
using Trimtab.Models;

namespace Trimtab.Cli.Check;

internal sealed class CheckCommand : ToolCommand
{
    // With more parameters than this, A is too wide for a table and each row is written as an equation.
    private const int WidestMatrix = 16;

    private readonly Argument<string> scenario;

    public CheckCommand()
        : base(
            "check",
            "Show how a scenario is understood: the regressor, the constraints, and what the reference can teach."
        ) => scenario = AddScenarioArgument();

    public override ExitCode Execute(Job job)
    {
        var loaded = job.Load(scenario).Scenario;
        var check = ScenarioCheck.Of(loaded);

        // Preparing the sweep checks its section, so that a mistake shows before a job is queued.
        bool hasSweep = loaded.Sweep is { Vary.Count: > 0 } or { Trials: not 1 };
        if (hasSweep && loaded.Controller is not null)
            Sweep.From(loaded);

        job.Warn(check.Warnings);
        job.Print(json => WriteJson(json, check), terminal => WriteSummary(terminal, job.Title, check));
        return ExitCode.Done;
    }

    private static IEnumerable<string> Inequalities(ScenarioCheck check) =>
        check
            .Constraints.Constraints.Where(constraint => constraint.Equalities.Count == 0)
            .Select(constraint => constraint.Text);

    private static void WriteJson(Utf8JsonWriter json, ScenarioCheck check)
    {
        Model model = check.Model;
        json.Texts("parameters", model.Parameters);
        json.WriteNumber("free_parameters", check.FreeDirections.Count());
        json.Texts("states", model.States);
        json.Texts("inputs", model.Inputs);
        json.Texts("signals", model.Signals.Select(signal => signal.Name));
        json.WriteString("law", Keyword.Of(check.Law));
        json.List("regressor", check.Affine.Regressor, row =>
            json.List(null, row, entry => json.WriteStringValue(entry.ToString()))
        );
        json.Texts("target", check.Affine.Target.Select(entry => entry.ToString()));
        json.List("A", check.A, row => json.List(null, row, json.Number));
        json.Numbers("d", check.D);
        json.Texts("inequalities", Inequalities(check));
        json.Texts("free_directions", check.FreeDirections);
        json.ByName("start", model.Parameters, check.Constraints.Start);
        if (check.Control is { } control)
            new ControllerCheck(control).WriteJson(json);
        if (check.AutomaticGain is { } gain)
            json.ByName("gain", model.Parameters, gain);
        if (check.Survey is { } survey)
        {
            json.Texts("undetermined", survey.Undetermined);
            json.Texts("unexcited_directions", survey.Unexcited);
        }
    }

    private static void WriteSummary(Terminal terminal, string title, ScenarioCheck check)
    {
        terminal.Heading(title);
        terminal.Write(Overview(check));
        WriteRegressor(terminal, check);
        WriteEqualities(terminal, check);
        WriteSolution(terminal, check);
        WriteSectionIfAny(terminal, "Inequalities", [.. Inequalities(check)]);
        if (check.Control is { } control)
            new ControllerCheck(control).WriteSummary(terminal);
        WriteSurvey(terminal, check);
        WriteAutomaticGain(terminal, check);
    }

    private static Table Overview(ScenarioCheck check)
    {
        Model model = check.Model;
        var table = new Table().Add("parameters", $"{List(model.Parameters)}  ({check.FreeDirections.Count()} free)");
        if (model.States.Count > 0)
            table.Add("states", List(model.States));
        if (check.Control is { } control)
        {
            new ControllerCheck(control).AddTo(table);
        }
        else
        {
            table.Add("signals", List(model.Signals.Select(signal => signal.Name)));
            table.Add("estimator", $"{Keyword.Of(check.Law)} law");
        }
        return table;
    }

    private static void WriteRegressor(Terminal terminal, ScenarioCheck check)
    {
        if (check.Model.Equations.Count == 0)
            return;
        terminal.Section("Regressor: each equation as target = sum of parameter * term");
        foreach (var (i, row) in check.Affine.Regressor.Index())
        {
            terminal.Line($"  {check.Affine.Target[i]} =");
            var terms = new Table();
            foreach (var (name, term) in check.Model.Parameters.Zip(row).Where(pair => !pair.Second.IsZero))
                terms.Add(name, term.ToString());
            terminal.Lines(terms.Rows.Count > 0 ? terms.ToLines() : ["0"], indent: 6);
        }
    }

    // A θ = d
    private static void WriteEqualities(Terminal terminal, ScenarioCheck check)
    {
        double[][] a = check.A;
        double[] d = check.D;
        var names = check.Model.Parameters;
        terminal.Section(a.Length > 0 ? "Equalities: each row of A, then d" : "Equalities: none, so A and d are empty");
        if (a.Length > 0 && names.Count <= WidestMatrix)
        {
            var matrix = new Table(["row", .. names, "|", "d"]);
            foreach (var (i, row) in a.Index())
                matrix.Add([$"{i + 1}", .. row.Select(entry => Table.Number(entry)), "|", Table.Number(d[i])]);
            terminal.Lines(matrix.ToLines());
        }
        else
        {
            terminal.Lines(a.Select((row, i) => $"{LinearText.Sum(row, names)} = {Table.Number(d[i])}"));
        }
    }

    private static void WriteSolution(Terminal terminal, ScenarioCheck check)
    {
        string[] relations = [.. check.Relations];
        string[] directions =
            relations.Length > 0 ? [.. check.FreeDirections.DefaultIfEmpty("none")] : ["each parameter"];
        WriteSectionIfAny(terminal, "Solved", relations);
        WriteSectionIfAny(terminal, "Free directions", directions);
    }

    private static void WriteSurvey(Terminal terminal, ScenarioCheck check)
    {
        if (check.Survey is not { } survey)
            return;
        terminal.Section("Along the reference");
        var findings = new Table();
        findings.Add("can be learned", List(survey.Determined));
        findings.Add("cannot", List(survey.Undetermined));
        if (survey.Unexcited.Count > 0)
            findings.Add("unexcited directions", string.Join(";  ", survey.Unexcited));
        terminal.Lines(findings.ToLines());
    }

    private static void WriteAutomaticGain(Terminal terminal, ScenarioCheck check)
    {
        if (check.AutomaticGain is not { } gain)
            return;
        terminal.Section("law.gain = \"auto\" gives");
        var table = new Table();
        foreach (var (j, name) in check.Model.Parameters.Index())
            table.Add(name, Table.Number(gain[j]));
        terminal.Lines(table.ToLines());
        if (check.HistoryRate is { } rate)
            terminal.Line($"  with history.rate = {Table.Number(rate)}");
    }

    private static void WriteSectionIfAny(Terminal terminal, string heading, string[] lines)
    {
        if (lines.Length == 0)
            return;
        terminal.Section(heading);
        terminal.Lines(lines);
    }

    private static string List(IEnumerable<string> names) => string.Join(", ", names.DefaultIfEmpty("none"));
}
