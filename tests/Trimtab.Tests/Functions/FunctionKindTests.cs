using Trimtab.Tests.Support;

namespace Trimtab.Tests.Functions;

/// <summary>
/// Each kind's formula and order of weights, seen through a controller whose command is the function.
/// </summary>
public class FunctionKindTests
{
    private const string Probe = """
        [model]
        inputs = ["u"]
        [controller]
        adapt = { f = 0 }

        [law]
        kind = "fixed"
        """;

    [Theory]
    [InlineData(0.25, 1.5)]
    [InlineData(-0.5, -1)]
    [InlineData(7, 9)]
    public void A_table_is_multilinear_and_constant_beyond_its_ends(double x, double y)
    {
        // A bilinear function is its own interpolant.
        static double Plane(double x, double y) => 1 + (2 * x) - y + (0.5 * x * y);
        const string Table =
            "kind = 'table', range = [[-1, 1], [0, 3]], points = [3, 4], start = '1 + 2*x1 - x2 + 0.5*x1*x2'";

        Near.Equal([Plane(Math.Clamp(x, -1, 1), Math.Clamp(y, 0, 3))], [Call(Table, [], x, y)], 1e-13);
    }

    [Fact]
    public void Radial_basis_functions_run_with_the_last_argument_fastest()
    {
        // The fourth of 2 × 3 weights stands at (1, 0). The widths default to the spacings, 2 and 1.5.
        double value = Call("kind = 'rbf', range = [[-1, 1], [0, 3]], points = [2, 3]", [0, 0, 0, 5], 0.2, 0.9);

        Near.Equal([5 * Math.Exp(-(0.4 * 0.4) - (0.6 * 0.6))], [value], 1e-14);
    }

    [Fact]
    public void A_Fourier_series_is_a_constant_and_then_each_cosine_and_sine()
    {
        double angle = 2 * Math.PI * 0.7 / 3;
        double expected =
            1 + (2 * Math.Cos(angle)) + (3 * Math.Sin(angle)) + (4 * Math.Cos(2 * angle)) + (5 * Math.Sin(2 * angle));

        Near.Equal([expected], [Call("kind = 'fourier', period = 3, harmonics = 2", [1, 2, 3, 4, 5], 0.7)], 1e-13);
    }

    [Fact]
    public void A_network_runs_row_by_row_with_the_bias_last_and_starts_at_zero()
    {
        const string Network = "kind = 'network', range = [0, 4], hidden = [2]";
        double expected = (5 * Math.Tanh((1 * 0.5) + 2)) + (6 * Math.Tanh((3 * 0.5) - 4)) + 7;

        Near.Equal([expected], [Call(Network, [1, 2, 3, -4, 5, 6, 7], 3)], 1e-14);
        Assert.Equal(0, Call(Network, [], 3));
    }

    [Theory]
    [InlineData("kind = 'rbf', range = [-2, 2], points = 15, width = 0.7", 1e-3)]
    [InlineData("kind = 'fourier', period = '2*pi', harmonics = 2", 1e-8)]
    [InlineData("kind = 'network', range = [-2, 2], hidden = [12]", 1e-2)]
    public void The_weights_start_at_the_fit_to_an_expression(string function, double tolerance) =>
        Near.Equal([Math.Sin(0.6) + 1], [Call($"{function}, start = 'sin(x1) + 1'", [], 0.6)], tolerance);

    [Theory]
    [InlineData("kind = 'table', range = [1, 1], points = 5", "", "functions.f.range|empty")]
    [InlineData("kind = 'table', range = [0, inf], points = 5", "", "functions.f.range|not finite")]
    [InlineData("kind = 'table', range = [0, 1], points = 1", "", "functions.f.points|2 or more")]
    [InlineData("kind = 'table', range = [0, 1], points = 2000000000", "", "'f' has|limit is 512")]
    [InlineData("kind = 'network', range = [0, 1], hidden = [99999, 99999]", "", "'f' has|limit is 512")]
    [InlineData("kind = 'fourier', period = 1, harmonics = 2147483647", "", "'f' has|limit is 512")]
    [InlineData("kind = 'table', range = [[0, 1], [0, 1]], points = 3", "", "f has 1 arguments. Give it 2")]
    [InlineData("kind = 'rbf', range = [0, 1]", "", "needs points")]
    [InlineData("range = [0, 1]", "", "needs kind")]
    [InlineData("kind = 'table', range = [0, 1], points = 3, start = 'sin(x)'", "", "uses 'x'|x1")]
    [InlineData("kind = 'table', range = [0, 1], points = 3", "odd(f)", "symmetric about 0")]
    [InlineData("kind = 'rbf', range = [-1, 1], points = 3", "increasing(f)", "only a table")]
    [InlineData("kind = 'rbf', range = [-1, 1], points = 3", "0 <= f <= 5", "'f'|table")]
    [InlineData("kind = 'network', range = [-1, 1], hidden = [2]", "even(f)", "a network, which cannot be kept even")]
    [InlineData("kind = 'network', range = [-1, 1], hidden = [2]", "f(0) = 0", "network")]
    [InlineData("kind = 'table', range = [-1, 1], points = 3", "increasing(f, 2)", "from 1 to 1")]
    [InlineData("kind = 'table', range = [-1, 1], points = 3", "odd(g)", "'g' is not one of the functions")]
    [InlineData("kind = 'table', range = [-1, 1], points = 3", "increasng(f)", "Did you mean 'increasing'")]
    public void A_refusal_names_the_cause(string function, string constraint, string phrases)
    {
        string[] constraints = constraint == "" ? [] : [$"model.constraints=['{constraint}']"];
        var error = Assert.Throws<TrimtabException>(() =>
            EstimatorDesign.From(
                Cases.Parse("model.equations = ['y = f(x)']", [$"functions.f={{ {function} }}", .. constraints])
            )
        );

        Assert.All(phrases.Split('|'), phrase => Assert.Contains(phrase, error.Message));
    }

    private static double Call(string function, double[] weights, params double[] arguments)
    {
        Scenario scenario = Cases.Parse(
            Probe,
            [
                $"functions.f={{ {function} }}",
                $"controller.equations='u = f({(arguments.Length == 1 ? "x" : "x, y")})'",
                .. weights.Select((weight, k) => $"parameters.f_{k + 1}={Cases.Text(weight)}"),
            ]
        );
        double[] command = [double.NaN];
        Assert.Equal(StepStatus.Ok, ControllerDesign.From(scenario).CreateController().Step(0, arguments, command));
        return command[0];
    }
}
