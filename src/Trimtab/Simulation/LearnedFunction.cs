using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Simulation;

/// <summary>What a run made of one function: its final estimate, where it was called, and its truth.</summary>
internal sealed class LearnedFunction(SimulationResult result, UnknownFunction function)
{
    private Model Model => result.Plan.Control.Loop.Model;

    /// <summary>The calls of it, in the names that the user wrote.</summary>
    public FunctionCall[] Calls =>
        [
            .. Model
                .AsWritten.Calls.Where(call => call.Function.Name == function.Name)
                .DistinctBy(call => call.ToString()),
        ];

    public FunctionTape Estimate() =>
        FunctionTape.Of(function, function.Weights.Select(weight => result.Estimate[weight.Name]));

    /// <summary>The function with its true weights at the end, or else what the plant implies. Null if neither exists.</summary>
    public FunctionTape? Truth()
    {
        double end = result.FailedAt ?? result.Plan.Timing.Duration;
        double[] weights = result.Plan.TruthAt(end)[Model.Unknowns.PlaceOf(function)];
        if (!weights.Any(double.IsNaN))
            return FunctionTape.Of(function, weights);
        return Calls is [var call] && ImpliedFunction.Solve(result.Plan, call) is { } implied
            ? new AgreementTest(result, function, implied).Truth()
            : null;
    }

    /// <summary>Where it was called at the output rows. A call whose arguments those do not hold is left out.</summary>
    public Coverage FindCoverage()
    {
        var coverage = new Coverage(function);
        foreach (FunctionCall call in Calls)
        {
            List<Symbol> symbols = Expr.Symbols(call.Arguments);
            if (!symbols.TrueForAll(symbol => result.Columns.Contains(symbol.ToString())))
                continue;
            double[][] series = [.. symbols.Select(symbol => result.Series(symbol.ToString()))];
            var arguments = new ExpressionTape(call.Arguments, symbols.IndexOf);
            for (int row = 0; row < result.Rows.Count; row++)
                coverage.Add(arguments.Evaluate(Array.ConvertAll(series, values => values[row])));
        }
        return coverage;
    }
}
