using Trimtab.Files;
using Trimtab.Tests.Fitting;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Functions;

public sealed class FunctionFitTests
{
    // Its points are −4, −3, … 4.
    private const string Table = "kind = 'table'\nrange = [-4, 4]\npoints = 9";

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(3, 1e6)]
    public void A_monotone_table_with_one_row_a_point_is_isotonic_regression(int seed, double unit)
    {
        double[] x = Grid(0, 1, 31);
        double[] y = [.. x.Zip(Samples.Noise(x.Length, 0.3, seed), (at, noise) => unit * (at + noise))];
        FitResult fit = Fit("y = f(x)", "kind = 'table'\nrange = [0, 1]\npoints = 31", "'increasing(f)'", x, y);

        Near.Equal(PoolAdjacentViolators(y), Estimates(fit), 1e-10 * unit);
        Assert.All(fit.Parameters, weight => Assert.True(double.IsNaN(weight.StandardError)));
        Assert.Equal(ConstraintVerdict.Untestable, fit.Constraints[0].Verdict);
    }

    [Theory]
    [InlineData("y = f(x)")]
    [InlineData("1e-5*y = 1e-5*f(x)")]
    public void Unvisited_points_do_not_disturb_isotonic_regression(string equation)
    {
        double[] x = [-3, -2, 0, 1, 3];
        double[] y = [5, 7, 6, 9, 8];
        FitResult fit = Fit(equation, Table, "'increasing(f)'", x, y);

        Assert.Equal(["f_1", "f_4", "f_7", "f_9"], Undetermined(fit));
        Near.Equal([5, 6.5, 6.5, 8.5, 8.5], [.. Estimates(fit).Where(double.IsFinite)], 1e-6);
        Assert.Equal(ParameterStatus.Measured, fit["f_2"].Status);
    }

    [Theory]
    [InlineData("")]
    [InlineData("'increasing(f)'")]
    [InlineData("'0 <= f <= 5'")]
    [InlineData("'increasing(f)', '0 <= f <= 5'")]
    public void Unvisited_points_are_undetermined_whatever_bounds_them(string constraints)
    {
        double[] x = Grid(0, 2, 101);
        FitResult fit = Fit("y = f(x)", Table, constraints, x, [.. x.Select(at => 3 * at)]);

        Assert.Equal(["f_1", "f_2", "f_3", "f_4", "f_8", "f_9"], Undetermined(fit));
        Assert.Contains(fit.Warnings, warning => warning.Contains("leave f (6 of 9 weights) undetermined."));
    }

    [Fact]
    public void Symmetry_determines_the_points_that_mirror_visited_ones()
    {
        double[] x = Grid(0, 2, 101);
        FitResult fit = Fit("y = f(x)", Table, "'odd(f)'", x, [.. x.Select(at => 3 * at)]);

        Assert.Equal(["f_1", "f_2", "f_8", "f_9"], Undetermined(fit));
        Near.Equal([-6, -3, 0, 3, 6], Estimates(fit).AsSpan(2..7), 1e-10);
        Assert.Equal(ParameterStatus.Constrained, fit["f_3"].Status);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Contains("combination"));
    }

    [Fact]
    public void Radial_basis_functions_recover_their_weights()
    {
        double[] weights = [1, -2, 0.5, 3, -1];
        double Sum(double at) => weights.Select((w, k) => w * Math.Exp(-Math.Pow((at - (k - 2)) / 0.8, 2))).Sum();
        double[] x = Grid(-2, 2, 200);
        FitResult fit = Fit(
            "y = f(x)",
            "kind = 'rbf'\nrange = [-2, 2]\npoints = 5\nwidth = 0.8",
            "",
            x,
            [.. x.Select(Sum)]
        );

        Near.Equal(weights, Estimates(fit), 1e-10);
    }

    [Fact]
    public void The_far_tail_of_a_Gaussian_is_not_excitation()
    {
        double[] x = Grid(0, 1, 200);
        FitResult fit = Fit(
            "y = f(x)",
            "kind = 'rbf'\nrange = [0, 12]\npoints = 2\nwidth = 1",
            "",
            x,
            [.. x.Select(at => 2 * Math.Exp(-at * at))]
        );

        Assert.Equal(["f_2"], Undetermined(fit));
        Assert.Equal(2, fit["f_1"].Estimate, 1e-12);
        Assert.Empty(fit.KnownCombinations);
    }

    [Fact]
    public void A_Fourier_series_recovers_its_weights()
    {
        static double Sum(double at) => 1 + (2 * Math.Cos(Math.PI * at)) - (3 * Math.Sin(2 * Math.PI * at));
        double[] x = Grid(0, 7, 200);
        FitResult fit = Fit("y = f(x)", "kind = 'fourier'\nperiod = 2\nharmonics = 2", "", x, [.. x.Select(Sum)]);

        Near.Equal([1, 2, 0, 0, -3], Estimates(fit), 1e-10);
    }

    [Fact]
    public void A_table_in_a_differential_equation_is_fitted_beside_a_mass()
    {
        // The speed stays between −0.9 and 1.8, and the friction has corners only at the table's points.
        double[] t = Samples.Times(10_000, 0.002);
        static double Speed(double t) => 0.45 + (0.9 * Math.Cos(t)) + (0.45 * Math.Cos(3 * t));
        static double Acceleration(double t) => (-0.9 * Math.Sin(t)) - (1.35 * Math.Sin(3 * t));
        static double Friction(double speed) => Math.Clamp(speed, -1, 1) + (0.5 * speed);
        FitResult fit = Parse("m*x'' = u - f(x')", Table, "'odd(f)', 'increasing(f)'", "m = 1")
            .Fit(
                new Dictionary<string, double[]>
                {
                    ["t"] = t,
                    ["x"] = [.. t.Select(t => (0.45 * t) + (0.9 * Math.Sin(t)) + (0.15 * Math.Sin(3 * t)))],
                    ["u"] = [.. t.Select(t => (2 * Acceleration(t)) + Friction(Speed(t)))],
                }
            );

        Assert.Equal(2, fit["m"].Estimate, 2e-3);
        Assert.Equal(["f_1", "f_2", "f_8", "f_9"], Undetermined(fit));
        Near.Equal([-2, -1.5, 0, 1.5, 2], Estimates(fit).AsSpan(3..8), 2e-3);
    }

    [Theory]
    [InlineData("y = f(x)", "kind = 'network'\nrange = [-1, 1]\nhidden = [3]", "", "network 'f'")]
    [InlineData("y = m*l*x + f(x)", Table, "m = 1\nl = 1", "m*l")]
    [InlineData("y = m*f(x)", Table, "m = 1", "function 'f'")]
    public void The_equation_error_refuses_by_name_what_is_not_affine(
        string equation,
        string function,
        string parameters,
        string name
    )
    {
        var error = Assert.Throws<TrimtabException>(() =>
            Fitter.From(Parse(equation, function, "", parameters) with { Fit = new() { Method = FitMethod.Equation } })
        );
        Assert.Contains(name, error.Message);
    }

    [Theory]
    [InlineData("y = a*x + b*x*cos(pi/2)")]
    [InlineData("y = a*x + b*x*cos(q)")]
    [InlineData("y = a*x + b*x^2*cos(q)")]
    public void A_term_times_the_cosine_of_a_right_angle_is_not_excited(string equation)
    {
        double[] x = Grid(-1, 2, 100);
        FitResult fit = Samples
            .Scenario(equation, "a b")
            .Fit(
                new Dictionary<string, double[]>
                {
                    ["x"] = x,
                    ["q"] = [.. x.Select(_ => Math.PI / 2)],
                    ["y"] = [.. x.Select(at => 2 * at)],
                }
            );

        Assert.Equal(2, fit["a"].Estimate, 1e-12);
        Assert.Equal(["b"], Undetermined(fit));
        Assert.Empty(fit.KnownCombinations);
    }

    [Fact]
    public void Warnings_give_a_function_one_entry()
    {
        double[] x = Grid(-4, 4, 400);
        double[] y = [.. x.Zip(Samples.Noise(x.Length, 0.01, 1), (at, noise) => at + noise)];
        FitResult offset = Parse("y = c + f(x)", Table, "", "c = 0").Fit(Log(x, y));
        FitResult contradicted = Fit("y = f(x)", Table, "'decreasing(f)'", x, y);

        Assert.Equal(9, offset.KnownCombinations.Count);
        Assert.Contains("only 9 combinations of c and the weights of f are known", Assert.Single(offset.Warnings));
        Assert.Equal(ConstraintVerdict.Contradicted, contradicted.Constraints[0].Verdict);
        Assert.DoesNotContain("f_", string.Concat(offset.Warnings.Concat(contradicted.Warnings)));
    }

    private static double[] Grid(double low, double high, int count) =>
        [.. Enumerable.Range(0, count).Select(i => low + ((high - low) * i / (count - 1)))];

    private static Dictionary<string, double[]> Log(double[] x, double[] y) => new() { ["x"] = x, ["y"] = y };

    private static Scenario Parse(string equation, string function, string constraints, string parameters = "") =>
        ScenarioFile
            .Parse(
                $"""
                [model]
                equations = ["{equation}"]
                constraints = [{constraints}]
                [functions.f]
                {function}
                [parameters]
                {parameters}
                """
            )
            .Scenario;

    private static FitResult Fit(string equation, string function, string constraints, double[] x, double[] y) =>
        Parse(equation, function, constraints).Fit(Log(x, y));

    private static double[] Estimates(FitResult fit) => [.. fit.Parameters.Select(parameter => parameter.Estimate)];

    private static string[] Undetermined(FitResult fit) =>
        [.. fit.Parameters.Where(one => one.Status == ParameterStatus.Undetermined).Select(one => one.Name)];

    private static double[] PoolAdjacentViolators(double[] values)
    {
        List<List<double>> pools = [];
        foreach (double value in values)
        {
            pools.Add([value]);
            while (pools.Count > 1 && pools[^2].Average() > pools[^1].Average())
            {
                pools[^2].AddRange(pools[^1]);
                pools.RemoveAt(pools.Count - 1);
            }
        }
        return [.. pools.SelectMany(pool => pool.Select(_ => pool.Average()))];
    }
}
