using Trimtab.Control;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Simulation;

/// <summary>What a run made of one function: its final estimate, where it was called, and its truth.</summary>
internal sealed class LearnedFunction(Scenario scenario, SimulationResult result, UnknownFunction function)
{
    /// <summary>The calls of it in the model and in a written controller, in the names that the user wrote.</summary>
    public FunctionCall[] Calls => field ??= Own([.. Model.AsWritten.Calls, .. ControllerCalls()]);

    private Model Model => result.Plan.Control.Loop.Model;

    private ControllerEquations? Written => (result.Plan.Control.Loop.ControlLaw as WrittenModel)?.Law;

    public FunctionTape Estimate() =>
        FunctionTape.Of(function, function.Weights.Select(weight => result.Estimate[weight.Name]));

    /// <summary>The function with its true weights at the end, or else what the plant implies, if any.</summary>
    public FunctionTape? Truth()
    {
        double end = result.FailedAt ?? result.Plan.Timing.Duration;
        double[] weights = result.Plan.TruthAt(end)[Model.Unknowns.PlaceOf(function)];
        if (!weights.Any(double.IsNaN))
            return FunctionTape.Of(function, weights);
        return Own(Model.AsWritten.Calls) is [var call] && ImpliedFunction.Solve(result.Plan, call) is { } implied
            ? new AgreementTest(result, function, implied).Truth()
            : null;
    }

    /// <summary>Where it was called at the output rows, for each call whose arguments they hold.</summary>
    public Coverage FindCoverage()
    {
        var coverage = new Coverage(function);
        foreach (FunctionCall call in Calls)
        {
            Expr[] inColumns = Array.ConvertAll(call.Arguments, InColumns);
            List<Symbol> symbols = Expr.Symbols(inColumns);
            if (!symbols.TrueForAll(HasColumn))
                continue;
            double[][] series = [.. symbols.Select(symbol => result.Series(symbol.ToString()))];
            var arguments = new ExpressionTape(inColumns, symbols.IndexOf);
            for (int row = 0; row < result.Rows.Count; row++)
                coverage.Add(arguments.Evaluate(Array.ConvertAll(series, values => values[row])));
        }
        return coverage;
    }

    private bool HasColumn(Symbol symbol) => result.Columns.Contains(symbol.ToString());

    // What a written controller works out on the way has no column of its own.
    private Expr InColumns(Expr argument) =>
        argument.Substitute(symbol => HasColumn(symbol) ? null : Written?.Along(symbol));

    private FunctionCall[] Own(IEnumerable<FunctionCall> calls) =>
        [.. calls.Where(call => call.Function.Name == function.Name).DistinctBy(call => call.ToString())];

    private List<FunctionCall> ControllerCalls()
    {
        var scope = new Scope(scenario) { EstimatesMove = true };
        if (Written is not null)
            Equation.ParseAll(scenario.Controller!.Equations, "controller.equations", scope);
        return scope.Calls;
    }
}
