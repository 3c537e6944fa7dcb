using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>One equation as written, with the scenario key that errors about it name.</summary>
internal sealed record Equation(string Text, string Key, Expr Left, Expr Right)
{
    public Expr Residual => Left - Right;

    public static Equation Parse(string text, string key, Scope scope)
    {
        var parser = new Parser(text, key, scope);
        Expr left = parser.Sum();
        if (parser.Lexer.AtEnd)
            throw parser.Lexer.Error("An equation needs two sides. Write it as left = right");
        parser.Lexer.Expect('=');
        return new Equation(text, key, left, parser.Whole());
    }
}
