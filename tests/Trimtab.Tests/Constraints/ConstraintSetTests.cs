using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Constraints;

public class ConstraintSetTests
{
    [Theory]
    [InlineData(
        new[] { 0.3, 0.1, -0.5 },
        new[] { 0.6, 0.4, 0 },
        "a + b + c = 1",
        "0 <= a <= 1",
        "0 <= b <= 1",
        "0 <= c <= 1"
    )]
    [InlineData(new[] { 2.0, 1 }, new[] { 1.5, 1.5 }, "a <= b")]
    [InlineData(new[] { 1.0, 2, 1 }, new[] { 4.1 / 3, 3.8 / 3, 4.1 / 3 }, "eig([a, b; b, c]) >= 0.1")]
    [InlineData(new[] { 6.0, 8 }, new[] { 3.0, 4 }, "norm(a, b) <= 5")]
    [InlineData(new[] { 0.0, 9, 0 }, new[] { 3.0, 4, 0 }, "norm(a, b, c) <= 5", "a = 3")]
    [InlineData(new[] { 0.0, 0 }, new[] { 0.5, 0.5 }, "a + b = 1", "2*a + 2*b = 2")]
    [InlineData(new[] { 0.0, 0, 0 }, new[] { 2.0, 2, 2 }, "a = b = c", "a + b + c == 6")]
    [InlineData(new[] { 3.0, -1 }, new[] { 1.0, 1 }, "a = b", "a <= b", "b ≥ a", "a >= 0", "2*a >= 0")]
    [InlineData(new[] { 0.0, 1, 1 }, new[] { 2.1, 1, 0.6 }, "eig([a, b; b, c]) >= 0.1", "c = 0.6", "b >= 1")]
    [InlineData(new[] { 3.0, 1 }, new[] { 2.0, 2 }, "norm(a) <= b")]
    public void The_start_moves_to_the_nearest_point_that_keeps_every_constraint(
        double[] start,
        double[] nearest,
        params string[] constraints
    )
    {
        var set = ConstraintSet.From(Cases.Bare(start, constraints));

        Near.Equal(nearest, set.Start, 1e-6);
        Assert.True(set.Violation(set.Start) < 1e-13);
        Assert.Single(set.Warnings);
    }

    [Fact]
    public void A_start_that_keeps_them_stays_exactly()
    {
        var set = ConstraintSet.From(Cases.Bare([4.5, 4.5, 0.1, 15], "a = b", "0 <= c <= 1"));

        Assert.Equal([4.5, 4.5, 0.1, 15], set.Start);
        Assert.Empty(set.Warnings);
    }

    [Fact]
    public void A_and_d_give_the_pseudo_inverse_solution_and_an_orthonormal_null_space()
    {
        Check.Sample(
            Gen.Int[0, 100_000],
            seed =>
            {
                var random = new Random(seed);
                int p = random.Next(3, 9);
                int rank = random.Next(1, 4);
                Matrix<double> Draw(int rows, int columns) =>
                    Matrix<double>.Build.Dense(rows, columns, (_, _) => random.Next(-9, 10) + random.NextDouble());
                Matrix<double> a = Draw(rank + 2, rank) * Draw(rank, p);
                Vector<double> d = a * Draw(p, 1).Column(0);

                Scenario scenario = Cases.Bare(new double[p]) with
                {
                    Model = new() { A = a.ToRowArrays(), D = d.ToArray() },
                };
                AffineSet set = ConstraintSet.From(scenario).Affine;

                Assert.Equal(p - rank, set.Dimension);

                // A⁺d = Σₖ vₖ·(uₖ·d)/σₖ
                var svd = a.Svd();
                Vector<double> expected = Vector<double>.Build.Dense(p);
                for (int k = 0; k < rank; k++)
                    expected += svd.VT.Row(k) * (svd.U.Column(k) * d / svd.S[k]);
                Near.Equal(expected.ToArray(), set.Origin, 1e-9);
                if (set.Dimension == 0)
                    return;

                Matrix<double> f = Matrix<double>.Build.DenseOfColumnArrays(set.Directions);
                Matrix<double> identity = Matrix<double>.Build.DenseIdentity(set.Dimension);
                Assert.True((a * f).FrobeniusNorm() < 1e-10);
                Assert.True((f.TransposeThisAndMultiply(f) - identity).FrobeniusNorm() < 1e-14);
            },
            seed: "0000000000N1",
            iter: 200,
            threads: 1
        );
    }

    [Theory]
    [InlineData(1, "a <= 1", "a >= 1")]
    [InlineData(0, "a + b <= 1", "a >= 0.5", "b >= 0.5")]
    [InlineData(0, "norm(a, b - 1) <= 0")]
    [InlineData(0, "2 <= eig([a, b; b, a]) <= 2")]
    [InlineData(1, "a <= b", "b <= a", "a >= 0")]
    [InlineData(2, "0 <= a <= 1e-12", "1e9 <= b <= 1.000001e9")]
    public void Inequalities_that_leave_no_room_act_as_equalities(int free, params string[] constraints)
    {
        var set = ConstraintSet.From(Cases.Bare([0, 0], constraints));

        Assert.Equal(free, set.Affine.Dimension);
        Assert.Empty(set.BrokenBy(set.Start));
        Assert.All(set.Inequalities, piece => Assert.True(piece.Slack(set.Interior) > 0));
    }

    [Theory]
    [InlineData("\"a + b = 1\", \"a >= 1\", \"b >= 1\"", "c >= 0", "a + b = 1", "a >= 1", "c <= 5", "b >= 1")]
    [InlineData("\"a = 1\", \"a = 2\"", "a = b", "b = c", "c = 3", "a = 1", "a = 2")]
    [InlineData("\"norm(a, b) <= 1\", \"a + b >= 2\"", "norm(a, b) <= 1", "c = a", "a + b >= 2")]
    [InlineData("\"eig([a, b; b, c]) >= 1\", \"a + c = 1\"", "eig([a, b; b, c]) >= 1", "b <= 9", "a + c = 1")]
    [InlineData("\"2 <= a <= 1\"", "b >= 0", "2 <= a <= 1")]
    [InlineData("\"a = 1\", \"a = 1.000000001\"", "a = 1", "a = 1.000000001")]
    [InlineData("\"a >= 2e-15\", \"a <= 1e-15\"", "a >= 2e-15", "a <= 1e-15")]
    public void A_conflict_is_refused_by_naming_a_smallest_set(string named, params string[] constraints) =>
        Assert.Contains($" {named}. ", Refusal(constraints).Message);

    [Theory]
    [InlineData("b^2 <= 4*a*c", "not supported")]
    [InlineData("abs(a) <= 1", "not supported")]
    [InlineData("norm(a, b) >= 1", "not supported")]
    [InlineData("norm(a, b) = 1", "not supported")]
    [InlineData("a > 0", "not supported")]
    [InlineData("a != 0", "where =, <= or >= should be")]
    [InlineData("aaa = b", "Did you mean 'a'?")]
    [InlineData("a + b", "needs =")]
    [InlineData("eig([a, b; c, a]) >= 0", "add the constraint \"b - c = 0\"")]
    [InlineData("eig([a, b]) >= 0", "not square")]
    [InlineData("a <= 1/0", "not a finite number")]
    [InlineData("a <= nan", "'nan' is not a parameter")]
    public void What_cannot_be_kept_is_refused_and_never_ignored(string constraint, string message)
    {
        TrimtabException error = Refusal(constraint);

        Assert.Contains(message, error.Message);
        Assert.Equal("model.constraints[0]", error.Key);
    }

    [Fact]
    public void Twenty_thousand_redundant_equalities_are_one() =>
        Assert.Equal(
            1,
            ConstraintSet
                .From(Cases.Bare([0, 0], [.. Enumerable.Range(1, 20_000).Select(k => $"{k}*a = {k}*b")]))
                .Affine.Dimension
        );

    [Fact]
    public void A_set_that_is_approached_only_at_infinity_is_refused() =>
        Assert.StartsWith("No parameters", Refusal("eig([a, b; b, c]) >= 1", "c = 1", "b = 0.5").Message);

    [Fact]
    public void The_interior_point_stays_near_where_a_set_narrows_without_end()
    {
        foreach (string diagonal in new[] { "c = 2", "c <= 2", "c = 1.1", "c <= 0.2", "0 <= c <= 1" })
        {
            foreach (double[] start in new double[][] { [2, 2, 1], [1, 0.5, 2], [0, 0, 0], [0, 1, 1] })
            {
                var set = ConstraintSet.From(Cases.Bare(start, "eig([a, b; b, c]) >= 0.1", diagonal, "b >= 0.5"));

                Assert.InRange(set.Interior.Max(), 0, 100);
                Assert.InRange(set.Violation(set.Start), 0, 1e-12);
            }
        }
    }

    [Fact]
    public void A_curved_bound_that_is_only_touched_is_refused_with_its_remedy() =>
        Assert.Contains("as equalities", Refusal("norm(a, b) <= 1", "a >= 1").Message);

    [Theory]
    [InlineData("box")]
    [InlineData("linear")]
    [InlineData("ball")]
    [InlineData("eigenvalues")]
    [InlineData("mixed")]
    public void A_projection_in_any_metric_makes_an_obtuse_angle_with_every_feasible_point(string kind)
    {
        var plant = new RandomPlant(11, kind);
        var set = ConstraintSet.From(plant.Scenario());
        var random = new Random(6);
        Matrix<double> f = Matrix<double>.Build.DenseOfColumnArrays(set.Affine.Directions);
        double[] Around(double spread) =>
            set.Affine.Expand(
                [.. Enumerable.Range(0, 4).Select(_ => spread * (random.NextDouble() - 0.5))],
                plant.Truth
            );
        double[][] feasible = [.. Enumerable.Range(0, 20).Select(_ => set.Nearest(Around(3)))];

        for (int round = 0; round < 10; round++)
        {
            Matrix<double> root = Matrix<double>.Build.Dense(4, 4, (_, j) =>
                (random.NextDouble() - 0.5) * Math.Pow(5, j)
            );
            double[] far = Around(20);
            double[] nearest = set.Nearest(far, root.ToRowArrays());
            Vector<double> Whitened(double[] theta) =>
                root.Solve(f.TransposeThisAndMultiply(Vector<double>.Build.Dense(6, j => theta[j] - nearest[j])));

            Assert.True(plant.LeastSlack(nearest) > -1e-12 && plant.EqualityViolation(nearest) < 1e-14);
            Assert.All(feasible, other =>
                Assert.True(
                    Whitened(far) * Whitened(other) <= 1e-5 * Whitened(far).L2Norm() * (Whitened(other).L2Norm() + 1e-3)
                )
            );
        }
    }

    [Fact]
    public void A_bound_of_zero_is_never_crossed_even_by_rounding()
    {
        SimulationResult result = Cases
            .LineLoop(
                "model.constraints=[\"b >= 0\", \"a = 3*b - 0.7\"]",
                "parameters={ a = 0.2, b = 0.3 }",
                "plant.parameters={ a = -3.7, b = -1 }"
            )
            .Simulate();

        Assert.Equal(0, result.Series("b").Min());
        Assert.Contains(result.Warnings, warning =>
            warning.Contains("true parameters break \"b >= 0\"", StringComparison.Ordinal)
        );
    }

    private static TrimtabException Refusal(params string[] constraints) =>
        Assert.Throws<TrimtabException>(() => ConstraintSet.From(Cases.Bare([0, 0, 0], constraints)));
}
