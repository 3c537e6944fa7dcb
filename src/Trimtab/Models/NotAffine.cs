using Trimtab.Messages;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// Why an equation is not affine in the parameters, for what must refuse it or say that nothing is proved.
/// </summary>
/// <param name="Fact">A sentence without its full stop, which names the term.</param>
/// <param name="Remedy">Another, which says how to make it affine.</param>
/// <param name="Key">The equation's scenario key.</param>
internal sealed record NotAffine(string Fact, string Remedy, string Key)
{
    private const int MostNamedInRemedy = 4;

    /// <summary>Null if the expression is affine.</summary>
    public static NotAffine? Find(Expr expression, string key, Model model)
    {
        if (Affine.TryFactor(expression, model.ParameterSymbols, out Expr? term) is not null)
            return null;

        Symbol[] parameters = [.. Expr.Symbols(term!).Where(symbol => symbol.Kind == SymbolKind.Parameter)];
        if (
            model.Unknowns.Functions.FirstOrDefault(function => function.Weights.Intersect(parameters).Any()) is
            { } function
        )
        {
            return function.IsLinear
                ? new(
                    $"The function '{function.Name}' meets another unknown, or stands inside a term that "
                        + "is not linear, so the model is not affine in the parameters",
                    "Let the function take in the whole term",
                    key
                )
                : new(
                    $"The network '{function.Name}' is not affine in its weights",
                    "Make it a table, radial basis functions or a Fourier series",
                    key
                );
        }

        string[] unknowns = [.. parameters.Select(symbol => symbol.Name).Take(MostNamedInRemedy)];
        return new(
            $"The term {Spelling.Quote(term!.ToString())} is not affine in the parameters",
            RemedyFor(term, unknowns),
            key
        );
    }

    /// <summary>The refusal of something that needs an affine model.</summary>
    /// <param name="user">What needs it, such as "the concurrent law".</param>
    /// <param name="alternative">What else the user may do.</param>
    public TrimtabException Refusal(string user, string alternative) =>
        new($"{Fact}, and {user} needs an affine model. {Remedy}. Or {alternative}.", Key);

    private static string RemedyFor(Expr term, string[] unknowns)
    {
        if (term.Op == Op.Multiply && unknowns.Length > 1)
            return "Make the product one lumped parameter: "
                + $"{string.Join('*', unknowns)} becomes {string.Concat(unknowns)}";
        if (term.Op == Op.Divide)
        {
            string lumped = unknowns.Length > 1 ? string.Join("_over_", unknowns) : $"inv_{unknowns[0]}";
            return $"Multiply the equation through by {term.B}, "
                + $"or make the quotient one lumped parameter, such as {lumped}";
        }

        return "Make that factor one lumped parameter if it holds no signal, "
            + $"or move {Spelling.List(unknowns)} to [define] if the value is known";
    }
}
