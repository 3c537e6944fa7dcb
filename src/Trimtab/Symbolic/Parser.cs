using System.Runtime.CompilerServices;
using Trimtab.Messages;

namespace Trimtab.Symbolic;

/// <summary>
/// Recursive descent over
/// <code>
/// sum     = product {(+|-) product}
/// product = signed {(*|/) signed}
/// signed  = (+|-) signed | atom {'} [^ signed]
/// atom    = number | name {'} [(t - sum)] | function(sum {, sum}) | (sum)
/// </code>
/// </summary>
/// <param name="text">The expression.</param>
/// <param name="key">The scenario key that errors name.</param>
/// <param name="scope">What names mean.</param>
/// <param name="depth">The present nesting. A definition starts from that of the place where it is used.</param>
internal sealed class Parser(string text, string key, Scope scope, int depth = 0)
{
    /// <summary>Keeps the recursion from overflowing the stack.</summary>
    public const int DeepestNesting = 200;

    public Lexer Lexer { get; } = new(text, key, scope.ReadsColumns);

    /// <summary>The deepest nesting met so far, definitions included.</summary>
    public int Deepest { get; private set; }

    /// <summary>Parses a whole formula. <paramref name="key"/> is the scenario key that errors name.</summary>
    public static Expr Parse(Formula formula, string key, Scope scope) =>
        formula.Number is { } number ? Guard.Finite(number, key) : new Parser(formula.Text, key, scope).Whole();

    public Expr Whole()
    {
        Expr expression = Sum();
        ExpectEnd();
        return expression;
    }

    public void ExpectEnd()
    {
        if (!Lexer.AtEnd)
            throw Lexer.Unexpected("an operator or the end");
    }

    public Expr Sum()
    {
        Expr sum = Product();
        while (true)
        {
            if (Lexer.Take('+'))
                sum = Build(Op.Add, sum, Product());
            else if (Lexer.Take('-'))
                sum = Build(Op.Subtract, sum, Product());
            else
                return sum;
        }
    }

    private Expr Product()
    {
        Expr product = Signed();
        while (true)
        {
            if (Lexer.Take('*'))
                product = Build(Op.Multiply, product, Signed());
            else if (Lexer.Take('/'))
                product = Build(Op.Divide, product, Signed());
            else
                return product;
        }
    }

    private Expr Signed()
    {
        if (Lexer.Take('-'))
            return Build(Op.Negate, Nested(Signed));
        if (Lexer.Take('+'))
            return Nested(Signed);
        Expr value = Primed(Atom());
        if (Lexer.Take('^') || Lexer.Take("**"))
            return Build(Op.Power, value, Nested(Signed));
        return value;
    }

    private Expr Primed(Expr value)
    {
        for (int primes = 1; Lexer.Take('\''); primes++)
        {
            CheckDifferentiable(value, primes);
            value = WithinSizeLimit(value.TimeDerivative(scope.EstimatesMove));
        }
        return value;
    }

    private void CheckDifferentiable(Expr value, int primes)
    {
        if (scope.ReadsColumns)
        {
            throw Lexer.Error(
                "A column cannot be differentiated here. Put the prime in the equations, or the name in back-ticks"
            );
        }
        List<Symbol> symbols = Expr.Symbols(value);
        if (primes > Symbol.HighestOrder || symbols.Any(symbol => symbol.Order == Symbol.HighestOrder))
            throw Lexer.Error("Derivatives go up to the fourth. Introduce a state for a lower derivative");
        if (!scope.EstimatesMove && symbols is [{ Kind: SymbolKind.Parameter } parameter])
        {
            throw Lexer.Error(
                $"The parameter '{parameter}' has no derivative. If it is a state, take it out of [parameters]"
            );
        }
    }

    private Expr Atom()
    {
        if (Lexer.TakeNumber() is { } number)
            return number;
        if (Lexer.TakeQuotedName() is { } column)
            return Symbol.Signal(column);
        if (Lexer.Take('('))
        {
            Expr inner = Nested(Sum);
            Lexer.Expect(')');
            return inner;
        }

        string name = Lexer.TakeName() ?? throw Lexer.Unexpected("a number, a name or '('");
        if (Lexer.Take('('))
            return Call(name);
        if (Lexer.Peek() != '\'')
            return Resolve(name);
        Expr derivative = Primed(Resolve(name));
        return scope.Delays is not null && Lexer.Take('(') ? Delayed(name, () => derivative) : derivative;
    }

    private Expr Resolve(string name)
    {
        (Expr value, int nesting) = scope.Resolve(name, Lexer, depth);
        CheckNesting(depth + nesting);
        return value;
    }

    // The rest of name(t - seconds), after the bracket.
    private Expr Delayed(string name, Func<Expr> source)
    {
        Expr argument = Nested(Sum);
        if (!Lexer.Take(')') || Delay.SecondsIn(argument) is not { } seconds)
            throw NotAFunction(name);
        if (scope.Delays is not { } delays)
        {
            throw seconds.IsZero
                ? NotAFunction(name)
                : Lexer.Error(
                    $"'{name}' is not a function, and a signal can be delayed only in plant.equations, a fit "
                        + "or an estimator. "
                        + "Here, write the delay as a lag or a Padé approximant with states of its own"
                );
        }

        if (seconds.IsZero)
            return source();

        // The count keeps the names apart, since a long expression is printed cut short.
        Expr now = source();
        var symbol = new Symbol(SymbolKind.Delayed, $"{name}({argument})#{delays.Count}");
        delays.Add(new Delay(symbol, now, seconds, key));
        return symbol;
    }

    // The rest of name(…), after the bracket.
    private Expr Call(string name)
    {
        if (Operations.Function(name) is { } builtIn)
            return Call(builtIn, Arguments(name, Operations.ArgumentCount(builtIn)));
        if (scope.FunctionNamed(name) is not { } function)
            return Delayed(name, () => Resolve(name));

        Expr[] arguments = Arguments(
            name,
            function.Ranges.Length,
            function is FourierSeries ? "" : $", or give {function.Key}.range a pair for each"
        );
        scope.Calls.Add(new FunctionCall(function, arguments));
        return WithinSizeLimit(function.Call(arguments));
    }

    private Expr[] Arguments(string name, int wanted, string otherRemedy = "")
    {
        List<Expr> arguments = [Nested(Sum)];
        while (Lexer.Take(','))
            arguments.Add(Nested(Sum));
        Lexer.Expect(')');
        if (arguments.Count != wanted)
            throw Lexer.Error($"{name} has {arguments.Count} arguments. Give it {wanted}{otherRemedy}");
        return [.. arguments];
    }

    private Expr Call(Op function, Expr[] arguments)
    {
        if (function == Op.Mod && arguments[1].IsZero)
            throw Lexer.Error("mod(a, b) has b = 0, which is a division by zero. Give the period as b");
        if (function == Op.Clamp)
            CheckEnds(arguments[1], arguments[2]);
        return Build(function, arguments[0], arguments.ElementAtOrDefault(1), arguments.ElementAtOrDefault(2));
    }

    private void CheckEnds(Expr low, Expr high)
    {
        if (low.IsConstant && high.IsConstant && low.Value > high.Value)
            throw Lexer.Error($"clamp runs from {low} down to {high}. Write clamp(x, low, high), the lower end first");
    }

    private TrimtabException NotAFunction(string name)
    {
        if (name is "norm" or "eig")
        {
            return Lexer.Error(
                $"{name}(…) stands only by itself, on one side of a constraint. Move the other terms across"
            );
        }
        string[] known = [.. scope.Functions.Select(function => function.Name), .. Operations.FunctionNames];
        string[] shapes = scope.TakesWholeFunctions && scope.Functions.Any() ? UnknownFunction.Shapes : [];
        string suggestion = ForeignFunctions.Equivalent(name) is { } equivalent
            ? $" Did you mean '{equivalent}'?"
            : Spelling.Suggest(name, [.. known, .. shapes]);
        string asDelay = scope.Delays is null ? "" : $", and for a delay {name}(t - 0.1) with a constant";
        return Lexer.Error(
            $"'{name}' is not a function.{suggestion} For a product write {name}*(…){asDelay}; "
                + $"declare an unknown one as [functions.{name}]; the built-in functions are "
                + $"{Spelling.List(Operations.FunctionNames)}"
        );
    }

    private Expr Nested(Func<Expr> parse)
    {
        depth++;
        CheckNesting(depth);
        Expr inner = parse();
        depth--;
        return inner;
    }

    private void CheckNesting(int nesting)
    {
        Deepest = Math.Max(Deepest, nesting);
        if (nesting > DeepestNesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Lexer.Error(
                $"The expression is nested more than {DeepestNesting} deep, which is the limit. Flatten it"
            );
        }
    }

    private Expr Build(Op op, Expr a, Expr? b = null, Expr? c = null)
    {
        Expr node = Expr.Apply(op, a, b, c);
        bool dividesByZero = op == Op.Divide && b!.IsZero;
        if (dividesByZero || (node.IsConstant && !double.IsFinite(node.Value)))
        {
            throw Lexer.Error(
                "A part of the expression is not a finite number. "
                    + "Look for a division by zero, an overflow, or a root or logarithm of a negative number"
            );
        }
        return WithinSizeLimit(node);
    }

    private Expr WithinSizeLimit(Expr node)
    {
        if (node.Size > Expr.MostNodes)
        {
            throw Lexer.Error(
                "The expression expands to more than a million nodes, which is the limit. "
                    + "Simplify it or its definitions"
            );
        }
        return node;
    }
}
