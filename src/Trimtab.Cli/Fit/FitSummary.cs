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
        var parameters = new Table("parameter", "estimate", "std. error", "online", "");
        foreach (FittedParameter parameter in Result.Parameters.Take(Result.Unknowns.Plain.Count))
        {
            parameters.Add(
                parameter.Name,
                Table.Number(parameter.Estimate),
                Table.Number(parameter.StandardError, 2),
                Table.Number(double.IsNaN(parameter.Estimate) ? null : parameter.Online),
                Note(parameter.Status)
            );
        }
        if (parameters.Rows.Count > 0)
            yield return parameters;

        var functions = new Table("function", "form", "weights");
        foreach (FittedFunction fitted in Result.Functions)
            functions.Add(fitted.Function.Name, FunctionText.Form(fitted.Function), Tally(fitted.Weights));
        if (functions.Rows.Count > 0)
            yield return functions;

        var constraints = new Table("constraint", "verdict");
        foreach (ConstraintCheck constraint in Result.Constraints)
            constraints.Add(constraint.Text, Keyword.Of(constraint.Verdict) + (constraint.IsActive ? ", active" : ""));
        if (constraints.Rows.Count > 0)
            yield return constraints;
        yield return Facts();
    }

    private static string Note(ParameterStatus status) =>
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

    private static string Residual(double total, IReadOnlyList<double> equations) =>
        Wording.Percent(total)
        + (equations.Count > 1 ? $" (by equation: {Spelling.List(equations.Select(Wording.Percent))})" : "");

    private Table Facts()
    {
        var facts = new Table();
        foreach (string combination in Result.BriefCombinations)
            facts.Add("known", combination);
        facts.Add("residual", Residual(Result.Residual, Result.EquationResiduals));
        if (Validation is not null)
        {
            string residual = Residual(Validation.Residual, Validation.EquationResiduals);
            facts.Add("validation", $"{residual} on {Wording.Count(Validation.RowsUsed, "row")}");
        }
        facts.Add("rows", Rows());
        if (Result.Cutoff is { } cutoff)
            facts.Add("filters", Filters(cutoff));
        facts.Add("online law", OnlineLaw());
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

    private string OnlineLaw()
    {
        string law = Keyword.Of(Result.Law);
        return Result.OnlineSettled is { } settled
            ? $"{law}, agrees with the estimate from {Wording.At(settled, Result.Logs)}"
            : $"{law}, does not reach the estimate";
    }
}
