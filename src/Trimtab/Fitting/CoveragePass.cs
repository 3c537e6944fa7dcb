using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>A pass through surveyed logs that finds where each function was called.</summary>
internal sealed class CoveragePass(FitModel model, FilterSettings settings)
{
    /// <summary>The coverage of each of the model's functions.</summary>
    public Coverage[] Run(IReadOnlyList<Survey> logs, ProgressReporter reporter)
    {
        var filter = new SignalFilter(model.Plan, settings);
        Coverage[] all = [.. model.Model.Unknowns.Functions.Select(function => new Coverage(function))];
        (Coverage Coverage, ExpressionTape Arguments) Prepare(FunctionCall call) =>
            (
                all.First(coverage => coverage.Function.Name == call.Function.Name),
                new ExpressionTape(call.Arguments, filter.Symbols.IndexOf)
            );

        // A call that is multiplied by 0 may have arguments that are not in the log.
        var calls = model
            .Model.Calls.Where(call => Expr.Symbols(call.Arguments).All(filter.Symbols.Contains))
            .Select(Prepare)
            .ToArray();
        foreach (Survey survey in logs)
        {
            using var stream = new SampleStream(survey.Log, survey.Plan, survey.Gap, reporter.BeginPart());
            while (stream.Next())
            {
                if (!filter.Add(stream.Time, stream.Signals, restarts: stream.Restarts || stream.Step == 0))
                    continue;
                foreach ((Coverage coverage, ExpressionTape arguments) in calls)
                    coverage.Add(arguments.Evaluate(filter.Values));
            }
        }
        return all;
    }
}
