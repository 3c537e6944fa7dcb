using Trimtab.Models;
using Trimtab.Symbolic;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Symbolic;

public class ParserTests
{
    public static TheoryData<string> Functions => [.. Operations.FunctionNames];

    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^x^2", 512)]
    [InlineData("2**-1*x", 1.5)]
    [InlineData("x - 2 - 1", 0)]
    [InlineData("-x - (-x + 1)*-2", -7)]
    [InlineData("12/x/2", 2)]
    [InlineData("1e-1*x + .5E+1", 5.3)]
    [InlineData("step(x - 3) + 2*step(x) + sign(-x)", 1)]
    [InlineData("atan2(x, x)/pi", 0.25)]
    [InlineData("min(x, 1) + max(x, 1) − x·2", -2)]
    [InlineData("(-x)^2 + θ₁", 12)]
    public void Follows_the_usual_precedence(string text, double expected) =>
        Near.Equal([expected], [Parse(text).Evaluate(_ => 3)], 1e-15);

    [Theory]
    [MemberData(nameof(Functions))]
    public void Every_function_has_its_exact_derivative(string name)
    {
        Expr f = Parse(
            Operations.ArgumentCount(Operations.Function(name).Value) switch
            {
                1 => $"{name}(0.3 + t^2/(1 + t))^2*2^t",
                2 => $"{name}(t^2, 0.9 - t) + {name}(0.1, t)",
                _ => $"{name}(t^2, -t, 3*t) + {name}(t^2, 2*t, 5*t) + {name}(1, 0, t^3)",
            }
        );
        double At(Expr e, double t) => e.Evaluate(_ => t);

        Near.Equal([(At(f, 0.4 + 1e-6) - At(f, 0.4 - 1e-6)) / 2e-6], [At(f.TimeDerivative(), 0.4)], 1e-7);
    }

    [Theory]
    [InlineData("sinn(x)", "Did you mean 'sin'?")]
    [InlineData("cot(x)", "Did you mean '1/tan(x)'?")]
    [InlineData("log2(x)", "Did you mean 'log(x)/log(2)'?")]
    [InlineData("erf(x)", "'erf' is not a function. For a product")]
    [InlineData("ln(x)", "Did you mean 'log'?")]
    [InlineData("2x", "write * between")]
    [InlineData("0,5*x", "with a point")]
    [InlineData("(x + 1", "')' should follow")]
    [InlineData("max(x)", "Give it 2")]
    [InlineData("clamp(x, 1)", "Give it 3")]
    [InlineData("clamp(x, 1, -1)", "from 1 down to -1")]
    [InlineData("mod(x, 1 - 1)", "b = 0")]
    [InlineData("mod(3, 0)", "b = 0")]
    [InlineData("x'''''", "up to the fourth")]
    [InlineData("1e999", "not a finite number")]
    [InlineData("x/(1 - 1)", "division by zero")]
    [InlineData("x²", "power with ^")]
    [InlineData("", "The text ends")]
    public void An_error_names_the_cause_and_the_remedy(string text, string message) =>
        Assert.Contains(message, Assert.Throws<TrimtabException>(() => Parse(text)).Message);

    [Theory]
    [InlineData("y = m*l*sin(x)", "m*l becomes ml")]
    [InlineData("y = x/m + l", "Multiply the equation through by m")]
    [InlineData("y = sin(m*x) + l", "\"sin(m*x)\" is not affine")]
    [InlineData("y = clamp(x, -1, m) + l", "\"clamp(x, -1, m)\" is not affine")]
    [InlineData("y = mod(x, m) + l", "\"mod(x, m)\" is not affine")]
    [InlineData("y = m^2*x + l", "\"m^2\" is not affine")]
    public void A_term_that_is_not_affine_is_named(string equation, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<TrimtabException>(() =>
                    EstimatorDesign.From(
                        new()
                        {
                            Model = new() { Equations = [equation] },
                            Law = new() { Kind = LawKind.Concurrent },
                            Parameters = new() { ["m"] = 1, ["l"] = 1 },
                        }
                    )
                )
                .Message
        );

    [Fact]
    public void The_regressor_is_factored_from_both_sides_and_through_definitions()
    {
        var model = new AffineModel(
            Model.From(
                new()
                {
                    Model = new() { Equations = ["a*(x + 1) - y = (total - 3)*x/2 + total*t"] },
                    Define = new() { ["total"] = "a - 2*b + 1" },
                    Parameters = new() { ["a"] = 0, ["b"] = 0 },
                }
            )
        );
        double At(Expr e) =>
            e.Evaluate(symbol =>
                symbol.Name switch
                {
                    "x" => 4,
                    "y" => 7,
                    _ => 10,
                }
            );

        // 5a − 7 = 2(a − 2b − 2) + 10(a − 2b + 1), so 7a − 24b = −13.
        Assert.Equal([7, -24, -13], [.. model.Regressor[0].Select(At), At(model.Target[0])]);
    }

    [Theory]
    [InlineData("(", ")")]
    [InlineData("sin(", ")")]
    [InlineData("-", "")]
    [InlineData("x^", "")]
    public void Nesting_is_limited_to_two_hundred(string open, string close)
    {
        string Nested(int depth) =>
            string.Concat(Enumerable.Repeat(open, depth)) + "x" + string.Concat(Enumerable.Repeat(close, depth));

        Assert.True(double.IsFinite(Parse(Nested(200)).TimeDerivative().Evaluate(_ => 1)));
        Assert.Contains("200 deep", Assert.Throws<TrimtabException>(() => Parse(Nested(201))).Message);
        Assert.Throws<TrimtabException>(() => Parse(Nested(300_000)));
    }

    [Fact]
    public void Definitions_may_expand_to_a_million_nodes_and_no_further()
    {
        var scenario = new Scenario
        {
            Define = new(
                Enumerable.Range(1, 300).Select(k => KeyValuePair.Create($"d{k}", (Formula)$"d{k - 1} + d{k - 1}"))
            ),
        };

        Assert.Equal(1 << 18, Parser.Parse("d18", "key", new Scope(scenario)).Evaluate(_ => 1));
        Assert.Contains(
            "million nodes",
            Assert.Throws<TrimtabException>(() => Parser.Parse("d19", "key", new Scope(scenario))).Message
        );
        Assert.Contains(
            "200 deep",
            Assert.Throws<TrimtabException>(() => Parser.Parse("d300", "key", new Scope(scenario))).Message
        );
    }

    [Fact]
    public void A_circular_definition_is_refused() =>
        Assert.Contains(
            "in terms of itself",
            Assert
                .Throws<TrimtabException>(() =>
                    Parser.Parse(
                        "p",
                        "key",
                        new Scope(
                            new()
                            {
                                Define = new() { ["p"] = "q + 1", ["q"] = "2*p" },
                            }
                        )
                    )
                )
                .Message
        );

    [Fact]
    public void A_very_long_sum_does_not_overflow_the_stack() =>
        Assert.Equal(100_000, Parse(string.Join('+', Enumerable.Repeat("t", 100_000))).TimeDerivative().Value);

    [Fact]
    public void Random_text_is_parsed_or_refused_and_what_is_printed_reads_back()
    {
        string[] pieces =
        [
            "x",
            "a",
            "t",
            "2",
            "0",
            "0.5",
            "1e3",
            "+",
            "-",
            "*",
            "/",
            "^",
            "(",
            ")",
            "(",
            ")",
            "'",
            ",",
            "sin(",
            "max(",
            "sqrt(",
            " ",
            "=",
            "<=",
            "norm(",
            "eig([",
            ";",
            "])",
            "`",
            ".",
            "\ud800",
            "\0",
            "é",
        ];
        var random = new Random(9);
        string Draw() =>
            string.Concat(
                Enumerable
                    .Range(0, random.Next(1, 9))
                    .Select(_ => pieces[random.Next(random.Next(2) == 0 ? 14 : pieces.Length)])
            );
        int parsed = 0;

        for (int round = 0; round < 40_000; round++)
        {
            string text = Draw();
            try
            {
                Expr expression = Parse(text);
                parsed++;
                double value = expression.Evaluate(_ => 0.7);
                if (Math.Abs(value) < 1e100 && !text.Contains('^'))
                    Near.Equal(
                        [value],
                        [Parse(expression.ToString()).Evaluate(_ => 0.7)],
                        1e-9 * (1 + Math.Abs(value))
                    );
                if (round % 10 == 0)
                    Simulator
                        .From(
                            Cases.LineLoop("simulation.duration=0.1") with
                            {
                                Model = new()
                                {
                                    Equations = [$"x' = a*({text}) + b + u"],
                                    Inputs = ["u"],
                                    Constraints = [$"a <= {Draw()}"],
                                },
                            }
                        )
                        .Run();
            }
            catch (TrimtabException refusal)
            {
                Assert.NotNull(refusal.Key);
            }
        }
        Assert.True(parsed > 2000);
    }

    private static Expr Parse(string text) => Parser.Parse(text, "key", new Scope(new()));
}
