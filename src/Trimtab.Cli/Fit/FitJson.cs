using System.Text.Json;
using Trimtab.Cli.Output;
using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Cli.Fit;

/// <summary>The fields of <c>fit --json</c>.</summary>
internal static class FitJson
{
    public static void Write(Utf8JsonWriter json, FitResult result, Validation? validation)
    {
        string[] names = [.. result.Parameters.Select(parameter => parameter.Name)];
        json.WriteString("method", Keyword.Of(result.Method));
        json.ByName("estimate", names, [.. result.Parameters.Select(parameter => parameter.Estimate)]);
        json.ByName("standard_error", names, [.. result.Parameters.Select(parameter => parameter.StandardError)]);
        json.Object("status", () =>
        {
            foreach (FittedParameter parameter in result.Parameters)
                json.WriteString(parameter.Name, Keyword.Of(parameter.Status));
        });
        string[] derived = [.. result.Derived.Select(quantity => quantity.Name)];
        json.ByName("derived", derived, [.. result.Derived.Select(quantity => quantity.Estimate)]);
        json.ByName("derived_standard_error", derived, [.. result.Derived.Select(quantity => quantity.StandardError)]);
        if (result.Robot is { } robot)
            WriteRobot(json, robot, names);
        json.ByName("online", names, [.. result.Parameters.Select(parameter => parameter.Online)]);
        json.Number("online_settled", result.OnlineSettled?.Time);
        json.Number("residual", result.Residual);
        json.Numbers("equation_residuals", result.EquationResiduals);
        json.ByName("simulation_rms", result.FreeRun.Outputs, result.FreeRun.Rms);
        json.Objects("constraints", result.Constraints, constraint =>
        {
            json.WriteString("text", constraint.Text);
            json.WriteString("verdict", Keyword.Of(constraint.Verdict));
            json.WriteBoolean("active", constraint.IsActive);
            json.Number("gap", constraint.Gap);
            json.Number("gap_error", constraint.GapError);
        });
        json.Texts("undetermined", names.Where((_, j) => result.Parameters[j].Status == ParameterStatus.Undetermined));
        json.Texts("known_combinations", result.KnownCombinations);
        json.Numbers("known_combination_errors", result.Assessment.KnownCombinations.Select(one => one.StandardError));
        json.Number("constraint_violation", result.ConstraintViolation);
        json.Objects("suspect_spans", result.SuspectSpans, span =>
        {
            json.WriteString("log", span.Log);
            json.WriteNumber("run", span.Run);
            json.Number("start", span.Start);
            json.Number("end", span.End);
        });
        json.Number("cutoff", result.Cutoff);
        json.Number("derivative_cutoff", result.DerivativeCutoff);
        json.WriteNumber("rows_used", result.RowsUsed);
        json.WriteNumber("rows_settling", result.RowsSettling);
        json.WriteNumber("rows_skipped", result.RowsSkipped);
        json.Objects("skipped", result.Skipped, skipped =>
        {
            json.WriteString("log", skipped.Log);
            json.WriteString("reason", skipped.Reason);
            json.WriteNumber("rows", skipped.Count);
            json.WriteString("first", skipped.First);
        });
        json.Texts("notes", result.Notes);
        if (validation is not null)
        {
            json.Object("validation", () =>
            {
                json.Number("residual", validation.Residual);
                json.Numbers("equation_residuals", validation.EquationResiduals);
                json.ByName("simulation_rms", validation.FreeRun.Outputs, validation.FreeRun.Rms);
                json.WriteNumber("rows_used", validation.RowsUsed);
                json.WriteNumber("rows_skipped", validation.RowsSkipped);
            });
        }
    }

    private static void WriteRobot(Utf8JsonWriter json, FittedRobot robot, string[] names)
    {
        json.Objects("base_parameters", robot.Base, one =>
        {
            json.WriteString("name", names[one.Lead]);
            json.WriteString("combination", one.Value.Name);
            json.Number("estimate", one.Value.Estimate);
            json.Number("standard_error", one.Value.StandardError);
            json.WriteString("status", Keyword.Of(one.Status));
        });
        json.ByName("completed", names, robot.Completed);
    }
}
