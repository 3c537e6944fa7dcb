using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>One equation as written, with the scenario key that errors about it name.</summary>
internal sealed record Equation(string Text, string Key, Expr Left, Expr Right)
{
    public Expr Residual => Left - Right;

    /// <summary>The symbols of both sides, in order of first appearance.</summary>
    public List<Symbol> Symbols => Expr.Symbols(Left, Right);

    /// <summary>Parses the list under a scenario key.</summary>
    public static Equation[] ParseAll(IReadOnlyList<string> texts, string key, Scope scope) =>
        [.. texts.Select((text, i) => Parse(text, $"{key}[{i}]", scope))];

    private static Equation Parse(string text, string key, Scope scope)
    {
        var parser = new Parser(text, key, scope);
        Expr left = parser.Sum();
        if (parser.Lexer.AtEnd)
            throw parser.Lexer.Error("An equation needs two sides. Write it as left = right");
        parser.Lexer.Expect('=');
        return new Equation(text, key, left, parser.Whole());
    }
}
