using System.CommandLine;
using System.Text.Json;
using Trimtab.Advice;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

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

        bool hasFit = loaded.Fit is { Method: not FitMethod.Auto } or { Start.Count: > 0 } or { Derived.Count: > 0 };
        if (hasFit || check.IsOnlySimulated)
            Fitter.From(loaded);

        job.Warn(check.Warnings);
        job.Print(json => WriteJson(json, check), terminal => WriteSummary(terminal, job.Title, check));
        return ExitCode.Done;
    }

    private static IEnumerable<string> Inequalities(ScenarioCheck check) =>
        check
            .Constraints.Constraints.Where(constraint => constraint.Equalities.Count == 0)
            .Select(constraint => constraint.Text);

    private static IEnumerable<string> EqualitiesAsWritten(ScenarioCheck check) =>
        check
            .Constraints.Constraints.Where(constraint => constraint.Equalities.Count > 0)
            .Select(constraint => $"{constraint.Text}  (rows of A: {constraint.Equalities.Count})");

    private static void WriteJson(Utf8JsonWriter json, ScenarioCheck check)
    {
        Model model = check.Model;
        json.Texts("parameters", model.Parameters);
        json.WriteNumber("free_parameters", check.FreeDirections.Count());
        json.Texts("states", model.States);
        json.Texts("inputs", model.Inputs);
        json.Texts("signals", model.Signals.Select(signal => signal.Name));
        json.WriteString("law", Keyword.Of(check.Law));

        // A robot's regressor is a recursion, which is never written out.
        if (model.Robot is { } robot)
            json.WriteNumber("base_parameters", new RobotCheck(check, robot).BaseParameters);
        json.List("regressor", model.Robot is null ? check.Affine.Regressor : [], row =>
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
        Model model = check.Model;
        terminal.Heading(title);

        if (model.Robot is { } robot)
        {
            new RobotCheck(check, robot).WriteSummary(terminal);
            return;
        }

        terminal.Write(Overview(check));
        WriteSectionIfAny(
            terminal,
            "Functions",
            [.. model.Unknowns.Functions.Select(function => $"{function.Name}: {function.Outline}")]
        );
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
        string parameters = List(model.Unknowns.Describe(model.Parameters));
        var table = new Table().Add("parameters", $"{parameters}  ({check.FreeDirections.Count()} free)");
        if (model.States.Count > 0)
            table.Add("states", List(model.States));
        if (check.Control is { } control)
        {
            new ControllerCheck(control).AddTo(table);
        }
        else
        {
            table.Add("signals", List(model.Signals.Select(signal => signal.Name)));
            table.Add("estimator", check.IsOnlySimulated ? "a fit by simulation" : $"{Keyword.Of(check.Law)} law");
        }
        return table;
    }

    private static void WriteRegressor(Terminal terminal, ScenarioCheck check)
    {
        if (check.Model.Equations.Count == 0)
            return;
        ParameterList unknowns = check.Model.Unknowns;
        if (check.IsOnlySimulated || AffineModel.IsTangent(check.Affine.Regressor))
        {
            const string Tangent = ": the law follows their Jacobian, since they are not affine in the parameters";
            terminal.Section($"Equations{(check.IsOnlySimulated ? "" : Tangent)}");
            terminal.Lines(check.Model.Equations.Select(equation => equation.Text));
            return;
        }

        terminal.Section("Regressor: each equation as target = sum of parameter * term");

        foreach (var (i, row) in check.Affine.Regressor.Index())
        {
            terminal.Line($"  {check.Affine.Target[i]} =");
            var terms = new Table();
            foreach (var (name, term) in unknowns.Plain.Zip(row).Where(pair => !pair.Second.IsZero))
                terms.Add(name, term.ToString());
            foreach (UnknownFunction function in unknowns.Functions)
            {
                int count = row[unknowns.PlaceOf(function)].Count(term => !term.IsZero);
                if (count > 0)
                    terms.Add(function.Name, $"{count} terms, one for each weight");
            }

            terminal.Lines(terms.Rows.Count > 0 ? terms.ToLines() : ["0"], indent: 6);
        }
    }

    // A θ = d
    private static void WriteEqualities(Terminal terminal, ScenarioCheck check)
    {
        if (check.Model.Unknowns.Functions.Count > 0)
        {
            WriteSectionIfAny(terminal, "Equalities", [.. EqualitiesAsWritten(check)]);
            return;
        }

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
        double[][] all = check.Constraints.Affine.Directions;
        int ofWeights = all.Count(check.Model.Unknowns.HoldsWeight);
        string[] listed =
        [
            .. check.FreeDirections.Where((_, k) => !check.Model.Unknowns.HoldsWeight(all[k])),
            .. ofWeights > 0 ? [$"{ofWeights} that move the weights"] : Array.Empty<string>(),
        ];
        bool isConstrained = all.Length < check.Model.Parameters.Count;
        string[] directions = isConstrained ? [.. listed.DefaultIfEmpty("none")] : ["each parameter"];

        WriteSectionIfAny(terminal, "Solved", relations);
        WriteSectionIfAny(terminal, "Free directions", directions);
    }

    private static void WriteSurvey(Terminal terminal, ScenarioCheck check)
    {
        if (check.Survey is not { } survey)
            return;
        terminal.Section("Along the reference");
        var findings = new Table();
        ParameterList unknowns = check.Model.Unknowns;
        findings.Add("can be learned", List(unknowns.Describe(survey.Determined)));
        findings.Add("cannot", List(unknowns.Describe(survey.Undetermined)));
        int free = check.FreeDirections.Count();
        if (unknowns.Functions.Count > 0)
            findings.Add("excited directions", $"{free - survey.Unexcited.Count} of {free}");
        else if (survey.Unexcited.Count > 0)
            findings.Add("unexcited directions", string.Join(";  ", survey.Unexcited));
        terminal.Lines(findings.ToLines());
    }

    private static void WriteAutomaticGain(Terminal terminal, ScenarioCheck check)
    {
        if (check.AutomaticGain is not { } gain)
            return;
        terminal.Section("law.gain = \"auto\" gives");
        var table = new Table();
        ParameterList unknowns = check.Model.Unknowns;
        foreach (var (j, name) in unknowns.Plain.Index())
            table.Add(name, Table.Number(gain[j]));
        foreach (UnknownFunction function in unknowns.Functions)
        {
            double[] gains = gain[unknowns.PlaceOf(function)];
            table.Add(function.Name, $"{Table.Number(gains.Min())} to {Table.Number(gains.Max())}");
        }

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
