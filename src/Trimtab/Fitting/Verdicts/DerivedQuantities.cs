using MathNet.Numerics.LinearAlgebra;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>The expressions of <c>fit.derived</c>.</summary>
internal sealed class DerivedQuantities(Model model, OrderedDictionary<string, Expr> expressions)
{
    /// <summary>Each may use the parameters, the definitions, and those before it.</summary>
    public static DerivedQuantities Parse(Scenario scenario, Model model)
    {
        OrderedDictionary<string, Expr> parsed = [];
        foreach ((string name, Formula formula) in scenario.Fit.Derived)
        {
            string key = $"fit.derived.{name}";
            if (model.Parameters.Contains(name))
                throw new TrimtabException($"'{name}' is a parameter. Give the derived quantity another name.", key);
            Expr expression = Parser
                .Parse(formula, key, new Scope(scenario))
                .Substitute(symbol =>
                    symbol is { Kind: SymbolKind.Signal, Order: 0 } ? parsed.GetValueOrDefault(symbol.Name) : null
                );
            if (Expr.Symbols(expression).Find(symbol => symbol.Kind != SymbolKind.Parameter) is { } other)
            {
                throw new TrimtabException(
                    $"{key} uses '{other}', which is not a parameter.{Spelling.Suggest(other.Name, model.Parameters)} "
                        + "A derived quantity is an expression of the parameters and of constants.",
                    key
                );
            }
            parsed[name] = expression;
        }
        return new(model, parsed);
    }

    public DerivedQuantity[] At(Assessment fit) => [.. expressions.Select(entry => At(entry.Key, entry.Value, fit))];

    private DerivedQuantity At(string name, Expr expression, Assessment fit)
    {
        double ValueOf(Expr part) => part.Evaluate(symbol => fit.Estimate[model.IndexOf(symbol)]);
        var slopes = Vector<double>.Build.DenseOfEnumerable(
            expression.Gradient(model.ParameterSymbols).Select(ValueOf)
        );
        int[] used = [.. Expr.Symbols(expression).Select(model.IndexOf)];
        int[] unknown = [.. used.Where(j => fit.Parameters[j].Status == ParameterStatus.Undetermined)];
        bool isSmooth = slopes.ForAll(double.IsFinite);

        // An undetermined parameter's arbitrary value may happen to hide another's part.
        bool isKnown =
            unknown.Length == 0
            || (isSmooth && unknown.All(j => slopes[j] != 0) && fit.Fit.Identification.IsDetermined(slopes));
        if (!isKnown)
            return new(name, double.NaN, double.NaN);
        return new(name, ValueOf(expression), isSmooth ? fit.ErrorOf(slopes) : double.NaN);
    }
}
