using Trimtab.Cli.Output;
using Trimtab.Cli.Reports;
using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Cli.Fit;

/// <summary>A fit as tables, for the terminal and the report alike.</summary>
internal sealed record FitSummary(string Title, FitResult Result, Validation? Validation)
{
    public void Print(Terminal terminal)
    {
        terminal.Heading(Title);
        foreach (Table table in Tables())
            terminal.Write(table);
    }

    public IEnumerable<Table> Tables()
    {
        if (Result.Robot is { } robot)
        {
            foreach (Table table in RobotTables.Of(robot, Result.Unknowns))
                yield return table;
        }
        else if (Result.Unknowns.Plain.Count > 0)
            yield return Parameters();

        var derived = new Table("derived", "estimate", "std. error", "");
        foreach (DerivedQuantity quantity in Result.Derived)
        {
            string note = double.IsNaN(quantity.Estimate) ? "undetermined" : "";
            derived.Add(quantity.Name, Table.Number(quantity.Estimate), Table.Number(quantity.StandardError, 2), note);
        }
        if (derived.Rows.Count > 0)
            yield return derived;

        var functions = new Table("function", "form", "weights");
        foreach (FittedFunction fitted in Result.Functions)
            functions.Add(fitted.Function.Name, FunctionText.Form(fitted.Function), Tally(fitted.Weights));
        if (functions.Rows.Count > 0)
            yield return functions;

        var constraints = new Table("constraint", "verdict", "gap", "std. error");
        foreach (ConstraintCheck constraint in Result.Constraints)
        {
            string verdict = Keyword.Of(constraint.Verdict) + (constraint.IsActive ? ", active" : "");
            constraints.Add(
                constraint.Text,
                verdict,
                Table.Number(constraint.Gap, 2),
                Table.Number(constraint.GapError, 2)
            );
        }
        if (constraints.Rows.Count > 0)
            yield return constraints;
        yield return Facts();
    }

    public static string Note(ParameterStatus status) =>
        status switch
        {
            ParameterStatus.Uncertain => "poorly determined",
            ParameterStatus.Constrained => "known only through the constraints",
            ParameterStatus.Fixed => "fixed by the constraints",
            ParameterStatus.AtBound => "at a bound",
            ParameterStatus.Undetermined => "undetermined",
            _ => "",
        };

    // How many weights have each status, as in "17 measured, 8 undetermined".
    private static string Tally(FittedParameter[] weights)
    {
        static string Name(ParameterStatus status) => status == ParameterStatus.Measured ? "measured" : Note(status);
        var counts = weights.CountBy(weight => weight.Status).OrderBy(count => count.Key);
        return string.Join(", ", counts.Select(count => $"{count.Value} {Name(count.Key)}"));
    }

    private static string Describe(FreeRun run, long rowsUsed)
    {
        if (run.Reason is not null)
            return $"means nothing here: {run.Reason}";
        string errors = Spelling.List(run.Outputs.Select((name, k) => $"{name} by {Table.Number(run.Rms[k], 3)}"));
        return $"misses {errors} (rms){(run.Rows < rowsUsed ? $", on an excerpt of {run.Rows} rows" : "")}";
    }

    private bool ShowsFreeRun(FreeRun run) => Result.Robot is null && (run.Rows > 0 || run.Reason is not null);

    private Table Parameters()
    {
        bool hasOnline = Result.Law is not null;
        var table = new Table([
            "parameter",
            "estimate",
            "std. error",
            .. hasOnline ? ["online"] : Array.Empty<string>(),
            "",
        ]);
        foreach (FittedParameter parameter in Result.Parameters.Take(Result.Unknowns.Plain.Count))
        {
            List<string> cells =
            [
                parameter.Name,
                Table.Number(parameter.Estimate),
                Table.Number(parameter.StandardError, 2),
            ];
            if (hasOnline)
                cells.Add(Table.Number(double.IsNaN(parameter.Estimate) ? null : parameter.Online));
            table.Add([.. cells, Note(parameter.Status)]);
        }
        return table;
    }

    private string Residual(double total, IReadOnlyList<double> parts)
    {
        string kind =
            Result.Method == FitMethod.Simulation ? "output"
            : Result.Robot is null ? "equation"
            : "joint";
        return Wording.Percent(total)
            + (parts.Count > 1 ? $" (by {kind}: {Spelling.List(parts.Select(Wording.Percent))})" : "");
    }

    private Table Facts()
    {
        var facts = new Table();
        foreach ((string text, double error) in Result.Robot is null ? Result.Assessment.BriefCombinations : [])
        {
            facts.Add("known", text);
            if (!double.IsNaN(error))
                facts.Add("", $"with a standard error of {Table.Number(error, 2)}");
        }
        facts.Add("method", $"{Keyword.Of(Result.Method)} error");
        facts.Add("residual", Residual(Result.Residual, Result.EquationResiduals));
        if (ShowsFreeRun(Result.FreeRun))
            facts.Add("free run", Describe(Result.FreeRun, Result.RowsUsed));
        if (Validation is not null)
        {
            string residual = Residual(Validation.Residual, Validation.EquationResiduals);
            string run = ShowsFreeRun(Validation.FreeRun)
                ? $"; a free run {Describe(Validation.FreeRun, Validation.RowsUsed)}"
                : "";
            facts.Add("validation", $"{residual} on {Wording.Count(Validation.RowsUsed, "row")}{run}");
        }
        facts.Add("rows", Rows());
        if (Result.Cutoff is { } cutoff)
            facts.Add("filters", Filters(cutoff));
        if (Result.Law is { } law)
            facts.Add("online law", OnlineLaw(Keyword.Of(law)));
        foreach (string note in Result.Notes)
            facts.Add("note", note);
        return facts;
    }

    private string Rows()
    {
        int runs = Result.Logs.Sum(log => log.Runs);
        string inRuns = runs > 1 ? $" in {runs} runs" : "";
        string settling = Result.RowsSettling > 0 ? $" ({Result.RowsSettling} to settle the filters)" : "";
        return $"{Result.RowsUsed} used{inRuns}{settling}, {Result.RowsSkipped} skipped";
    }

    private string Filters(double cutoff)
    {
        string text = $"log.cutoff = {Table.Number(cutoff)} Hz";
        if (Result.DerivativeCutoff is { } derivativeCutoff)
            text += $", log.derivative_cutoff = {Table.Number(derivativeCutoff)} Hz";
        return text;
    }

    private string OnlineLaw(string law) =>
        Result.OnlineSettled is { } settled
            ? $"{law}, agrees with the estimate from {Wording.At(settled, Result.Logs)}"
            : $"{law}, does not reach the estimate";
}
