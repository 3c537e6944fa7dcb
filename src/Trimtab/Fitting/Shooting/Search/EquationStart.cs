using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>
/// A start for a simulation from the equation error, which needs none of its own. Delays are left out, and the fewest
/// parameters that make the rest affine keep their starting values.
/// </summary>
internal sealed class EquationStart
{
    private readonly FitModel relaxed;
    private readonly OutputModel model;
    private readonly HashSet<Symbol> frozen = [];

    private EquationStart(Scenario scenario, OutputModel model, ConstraintSet constraints)
    {
        this.model = model;
        Equation[] equations = [.. model.Model.Equations.Select(equation => Changed(equation, Undelayed))];
        while (FindObstacle(equations) is { } term)
        {
            // One that starts at 0 would take its term away.
            double StartOf(Symbol parameter) => constraints.Start[model.Model.IndexOf(parameter)];
            Symbol chosen = Expr.Symbols(term)
                .Where(symbol => symbol.Kind == SymbolKind.Parameter)
                .OrderBy(parameter => StartOf(parameter) != 0)
                .Last();
            frozen.Add(chosen);
            Expr Frozen(Expr side) => side.Substitute(symbol => symbol == chosen ? StartOf(chosen) : (Expr?)null);
            equations = Array.ConvertAll(equations, equation => Changed(equation, Frozen));
        }

        Scenario plain = scenario with { Law = new(), History = new() };
        relaxed = new FitModel(plain, model.Model.Rewritten(plain, equations, model.Model.States, []), constraints);
    }

    /// <summary>Null if some state is hidden, or the equation error cannot be had for another reason.</summary>
    public static EquationStart? For(Scenario scenario, OutputModel model, ConstraintSet constraints)
    {
        try
        {
            return model.IsStatic || model.Channels.Hidden.Count > 0 ? null : new(scenario, model, constraints);
        }
        catch (TrimtabException)
        {
            return null;
        }
    }

    /// <summary>Null if these rows give no estimate.</summary>
    public double[]? On(SimulationData data, Projection feasible)
    {
        int[] channels = [.. relaxed.Map.Signals.Select(name => Array.IndexOf(model.Channels.Names, name))];
        Excerpt rows = data.Rows.Select(channels);
        double step = rows.BreakAtGaps().Step;
        if (!(step > 0))
            return null;
        try
        {
            FilterTrial trial = new FilterChooser(relaxed, step).SearchAtFullRate(rows);
            Identification fit = trial.Fit;
            bool IsFound(int j) => fit.IsDetermined(j) && !frozen.Contains(model.Model.ParameterSymbols[j]);
            double[] theta = [.. feasible.Set.Start.Select((start, j) => IsFound(j) ? fit.Estimate[j] : start)];
            return trial.Data.Rows == 0 ? null : feasible.Nearest(theta);
        }
        catch (TrimtabException)
        {
            return null;
        }
    }

    private static Equation Changed(Equation equation, Func<Expr, Expr> change) =>
        equation with
        {
            Left = change(equation.Left),
            Right = change(equation.Right),
        };

    private Expr Undelayed(Expr side) => Delay.Without(model.Model.Delays, side);

    private Expr? FindObstacle(Equation[] equations)
    {
        foreach (Equation equation in equations)
        {
            if (Affine.TryFactor(equation.Residual, model.Model.ParameterSymbols, out Expr? term) is null)
                return term;
        }
        return null;
    }
}
