using Trimtab.Tests.Support;

namespace Trimtab.Tests.Control;

/// <summary>The plant x' = a*x + G*u, for gains G whose zeros are known.</summary>
public class InputGainTests
{
    private const string Loop = """
        [model]
        inputs = ["u"]
        [parameters]
        a = 0
        b = 1
        c = 1
        [controller]
        kind = "model-reference"
        follow = ["x' = -x"]
        """;

    private const string Tracking = "controller={ gain = 1 }";

    [Theory]
    [InlineData("b^2", "b >= 0.1")]
    [InlineData("b*c", "b >= 0.1; c >= 0.1")]
    [InlineData("1/(b*c)", "0.1 <= b <= 10; 0.1 <= c <= 10")]
    [InlineData("exp(b)", "-3 <= b <= 3")]
    [InlineData("sqrt(b)*(2 + sin(c*x))", "b >= 0.01")]
    [InlineData("b^2 - b + 0.3", "-5 <= b <= 5")]
    public void A_gain_that_is_not_affine_is_accepted_if_it_has_no_zero(string gain, string constraints)
    {
        Assert.NotNull(Design(gain, constraints));
        Assert.NotNull(Design(gain, constraints, Tracking));
    }

    // The suggested bound is where the gain is a tenth of, or ten times, its starting value.
    [Theory]
    [InlineData("b^2", "-1 <= b <= 2", "may reach zero|b = 0 |b >= 0.316")]
    [InlineData("(b - 0.3)^2", "-1 <= b <= 2", "may reach zero|b = 0.3 |b >= 0.521")]
    [InlineData("b*c", "-1 <= b <= 2; 0.5 <= c <= 100", "may reach zero|b = 0,|b >= 0.1")]
    [InlineData("1/b", "-1 <= b <= 2", "infinite or undefined|b >= 0.1")]
    [InlineData("sqrt(b)", "-1 <= b <= 2", "b = 0 |b >= 0.01")]
    [InlineData("cos(b)", "0 <= b <= 7", "may reach zero|b = 1.5708 |b <= 1.52")]
    [InlineData("b^2", "b >= 1e-6", "too near zero|b = 1e-06|b >= 0.316")]
    [InlineData("(b + c)^2", "b + c >= 1", "not affine|own range")]
    [InlineData("b", "b >= 1e-12", "too near zero|b = 1e-12|b >= 0.1")]
    [InlineData("b", "b >= 1e-30", "too near zero")]
    [InlineData("b - c*clamp(x, 0, 0.95)", "b = 1; 0 <= c <= 100", "may reach zero|c = 1.05263|c <= 1.05")]
    public void A_gain_that_may_be_lost_is_refused_at_its_worst_point(string gain, string constraints, string pieces)
    {
        string message = Assert.Throws<TrimtabException>(() => Design(gain, constraints)).Message;

        Assert.All(pieces.Split('|'), piece => Assert.True(message.Contains(piece, StringComparison.Ordinal), message));
    }

    [Theory]
    [InlineData("b*cos(x)", "1.571,")]
    [InlineData("b*x", "x = 0,")]
    [InlineData("b*(x + 2)^2", "x = -2,")]
    [InlineData("b*(1.01 + cos(x))", null)]
    [InlineData("b/(1 + x^2)", null)]
    public void A_known_factor_that_vanishes_gets_a_warning(string gain, string? where)
    {
        foreach (ControllerDesign design in new[] { Design(gain, "b >= 0.1"), Design(gain, "b >= 0.1", Tracking) })
        {
            string? warning = design.Warnings.SingleOrDefault(text => text.Contains("input gain vanishes"));
            if (where is null)
                Assert.Null(warning);
            else
                Assert.Contains(where, warning);
        }
    }

    private static ControllerDesign Design(string gain, string constraints, params string[] set) =>
        ControllerDesign.From(
            Cases.Parse(
                Loop,
                [
                    $"model.equations=[\"x' = a*x + ({gain})*u\"]",
                    $"model.constraints=[\"{constraints.Replace("; ", "\", \"")}\"]",
                    .. set,
                ]
            )
        );
}
