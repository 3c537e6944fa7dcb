using MathNet.Numerics.LinearAlgebra;
using static Trimtab.Tests.Fitting.Samples;

namespace Trimtab.Tests.Fitting;

public class ConstrainedFitTests
{
    [Theory]
    [InlineData(
        "a + b + c = 1 | 0 <= a <= 1 | 0 <= b <= 1 | 0 <= c <= 1",
        new[] { 0.3, 0.1, -0.5 },
        new[] { 0.6, 0.4, 0 },
        new[] { 3 }
    )]
    [InlineData("a <= b | c <= 9", new[] { 2.0, 1, 0 }, new[] { 1.5, 1.5, 0 }, new[] { 0 })]
    [InlineData("norm(a, b) <= 1", new[] { 3.0, 4, 1 }, new[] { 0.6, 0.8, 1 }, new[] { 0 })]
    [InlineData("eig([a, b; b, c]) >= 0.1", new[] { 1.0, 2, 1 }, new[] { 4.1 / 3, 3.8 / 3, 4.1 / 3 }, new[] { 0 })]
    [InlineData("a <= 1 | a >= 1", new[] { 2.0, 1, 0 }, new[] { 1.0, 1, 0 }, new[] { 0, 1 })]
    [InlineData("a + b = 1 | 2*a + 2*b = 2", new[] { 2.0, 1, 0 }, new[] { 1.0, 0, 0 }, new int[0])]
    public void The_estimate_is_the_true_optimum_and_active_bounds_are_marked(
        string constraints,
        double[] measured,
        double[] optimum,
        int[] active
    )
    {
        FitResult fit = Direct("a b c", measured, constraints);
        Assert.All(fit.Parameters, (parameter, i) => Assert.Equal(optimum[i], parameter.Estimate, 1e-7));
        Assert.Equal(active, fit.Constraints.Index().Where(check => check.Item.IsActive).Select(check => check.Index));
        Assert.InRange(fit.ConstraintViolation, 0, 1e-12);
    }

    [Fact]
    public void Random_bounded_problems_agree_with_trying_every_active_set()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 12; trial++)
        {
            double[] scale = [1e-4, 1, 1e3];
            var w = Matrix<double>.Build.Dense(8, 3, (_, j) => (random.NextDouble() + 1) * scale[j]);
            var y = Vector<double>.Build.Dense(8, _ => 3 * random.NextDouble());
            double least = LeastNonNegativeResidual(w, y, scale);

            FitResult fit = Scenario("y = a*p + b*q + c*r", "a b c", "a >= 0 | b >= 0 | c >= 0")
                .Fit(
                    new Dictionary<string, double[]>
                    {
                        ["p"] = [.. w.Column(0)],
                        ["q"] = [.. w.Column(1)],
                        ["r"] = [.. w.Column(2)],
                        ["y"] = [.. y],
                    }
                );
            Within(1e-9, least / y.L2Norm(), fit.Residual);
            Assert.All(fit.Parameters, parameter => Assert.True(parameter.Estimate >= 0));
        }
    }

    [Fact]
    public void Parameters_twelve_orders_apart_keep_their_digits()
    {
        FitResult fit = Scenario("y = a*p + b*q", "a b", "1e-6*a + 1e6*b = 2")
            .Fit(
                new Dictionary<string, double[]>
                {
                    ["p"] = [1e-6, 0],
                    ["q"] = [0, 1e6],
                    ["y"] = [1.2, 1],
                }
            );
        Within(1e-12, 1.1e6, fit["a"].Estimate);
        Within(1e-12, 9e-7, fit["b"].Estimate);
    }

    [Fact]
    public void A_polynomial_that_defeats_the_normal_equations_is_recovered()
    {
        double[] x = [.. Times(300).Select(t => 30 + t)];
        FitResult fit = Scenario("y = a + b*x + c*x^2 + d*x^3 + e*x^4", "a b c d e")
            .Fit(new Dictionary<string, double[]> { ["x"] = x, ["y"] = [.. x.Select(x => Math.Pow(x - 30, 4))] });
        Assert.All([810_000, -108_000, 5400, -120, 1], (double value, int i) =>
            Within(1e-6, value, fit.Parameters[i].Estimate)
        );
    }

    [Fact]
    public void Weights_scale_the_equations()
    {
        // (a − 1)² + 2²(a − 6)² is least at 5.
        FitResult fit = Scenario("y = a | z = a", "a", "", "model.weights=[1, 2]")
            .Fit(new Dictionary<string, double[]> { ["y"] = [1, 1], ["z"] = [6, 6] });
        Assert.Equal(5, fit["a"].Estimate, 1e-12);
    }

    [Fact]
    public void An_equation_with_no_known_side_is_scaled_by_a_constraint()
    {
        var log = new Dictionary<string, double[]> { ["x"] = [1, 2, 3], ["y"] = [2, 4, 6] };
        Assert.Equal(-2, Scenario("a*x + b*y = 0", "a b", "b = 1").Fit(log)["a"].Estimate, 1e-12);
        Scenario("a*x + b*y = 0", "a b").Fit(log).Warns("known side");
    }

    [Fact]
    public void The_order_of_declaration_does_not_matter()
    {
        var log = Sine().WithNoise("x", 0.05);
        FitResult one = Scenario(FirstOrder, "a b").Fit(log);
        FitResult other = Scenario(FirstOrder, "b a").Fit(log);
        Assert.All(one.Parameters, parameter =>
        {
            Within(1e-10, parameter.Estimate, other[parameter.Name].Estimate);
            Within(1e-8, parameter.StandardError, other[parameter.Name].StandardError);
        });
    }

    [Theory]
    [InlineData("bbb = 1", "Did you mean 'b'")]
    [InlineData("a + b = 1 | a >= 1 | b >= 1", "conflict")]
    [InlineData("b^2 <= 4*a", "not supported")]
    public void A_constraint_that_cannot_be_kept_is_refused_before_any_log_is_read(string constraints, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<TrimtabException>(() => Fitter.From(Scenario(FirstOrder, "a b", constraints))).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void The_online_law_is_recursive_least_squares_from_its_start()
    {
        FitResult fit = Scenario("y = a*p + b*q", "a b", "", "law.gain=100")
            .Fit(
                new Dictionary<string, double[]>
                {
                    ["p"] = [1, 1, 1],
                    ["q"] = [0, 1, 2],
                    ["y"] = [1, 3, 4],
                }
            );
        Assert.Equal(1.164455, fit["a"].Online, 5e-7);
        Assert.Equal(1.498331, fit["b"].Online, 5e-7);

        // The batch fit is (7/6, 3/2), with σ² = 1/6 on one degree of freedom, whose 97.5% point is 12.7062.
        Assert.Equal(1.5, fit["b"].Estimate, 1e-12);
        Within(1e-4, Math.Sqrt(1.0 / 12) * 12.7062 / 1.95996, fit["b"].StandardError);
    }

    // The least ‖Wθ − y‖ with θ ≥ 0, by trying every set of free parameters. Bit j of `free` frees parameter j.
    private static double LeastNonNegativeResidual(Matrix<double> w, Vector<double> y, double[] scale)
    {
        List<double> feasible = [];
        for (int free = 1; free < 1 << w.ColumnCount; free++)
        {
            Matrix<double> columns = w.MapIndexed((_, j, value) => (free >> j & 1) * value / scale[j]);
            Vector<double> theta = columns.PseudoInverse() * y;
            if (theta.Minimum() > -1e-12)
                feasible.Add((columns * theta - y).L2Norm());
        }
        return feasible.Min();
    }
}
