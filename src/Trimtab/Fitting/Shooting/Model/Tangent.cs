using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>An expression with its partial derivatives.</summary>
/// <param name="Value">The expression.</param>
/// <param name="ByState">∂/∂x.</param>
/// <param name="ByParameter">∂/∂θ, with what θ does through the length of a delay.</param>
/// <param name="ByEcho">∂/∂ each echo, or derivative of one, that it holds.</param>
internal sealed record Tangent(Expr Value, Expr[] ByState, Expr[] ByParameter, (Symbol Echo, Expr Slope)[] ByEcho)
{
    public IEnumerable<Expr> Derivatives => [.. ByState, .. ByParameter, .. ByEcho.Select(pair => pair.Slope)];

    public static Tangent[] Of(IReadOnlyList<Expr> expressions, OutputModel model) =>
        Array.ConvertAll(Expr.Rewrite(expressions, WithReciprocal), expression => Of(expression, model));

    // A division by parameters alone becomes a product, whose factor is worked out once.
    private static Expr WithReciprocal(Expr node, Expr rebuilt)
    {
        static bool IsFixed(Expr part) => Expr.Symbols(part).TrueForAll(symbol => symbol.Kind == SymbolKind.Parameter);
        const int LargestChecked = 50;
        bool applies =
            rebuilt is { Op: Op.Divide, B: { IsConstant: false, Size: < LargestChecked } } && IsFixed(rebuilt.B);
        return applies ? rebuilt.A! * (1 / rebuilt.B!) : rebuilt;
    }

    private static Tangent Of(Expr expression, OutputModel model)
    {
        IReadOnlyList<Symbol> parameters = model.Model.ParameterSymbols;
        Symbol[] read = [.. Expr.Symbols(expression).Where(symbol => symbol.Kind == SymbolKind.Delayed)];
        Expr[] gradient = expression.Gradient([.. model.States, .. parameters, .. read]);
        int n = model.States.Length;
        Expr[] byParameter = gradient[n..(n + parameters.Count)];

        List<(Symbol, Expr)> byEcho = [];
        foreach ((Symbol symbol, Expr slope) in read.Zip(gradient[^read.Length..]))
        {
            Curve curve = model.Curves.First(one => one.Symbol.Name == symbol.Name);
            if (curve is Echo)
                byEcho.Add((symbol, slope));

            // ∂u(t − τ)/∂θ = −u′(t − τ)·∂τ/∂θ
            foreach ((int j, Expr lengthening) in curve.Delay.Gradient(parameters).Index())
                byParameter[j] -= slope * symbol.Derivative() * lengthening;
        }
        return new(expression, gradient[..n], byParameter, [.. byEcho]);
    }
}
