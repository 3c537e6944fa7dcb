using MathNet.Numerics.LinearAlgebra;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Simulation;

/// <summary>
/// Tests whether just one p makes an <see cref="ImpliedFunction"/> depend on its arguments alone. Each trial takes
/// random arguments, and compares F at other values of the remaining signals with F at one fixed set of them.
/// </summary>
internal sealed class AgreementTest
{
    // The remaining signals are taken from this many output rows at most, and at random for as many trials again.
    private const int MostRows = 2000;

    // A difference under this share of the terms is rounding.
    private const double Tolerance = 1e-9;

    // p is not unique if the differences, scaled by the size of the terms, have a smaller singular value than this.
    private const double RankTolerance = 1e-7;

    private readonly SimulationResult result;
    private readonly UnknownFunction function;
    private readonly ImpliedFunction implied;
    private readonly Symbol[] others;
    private readonly double[] fixedValues;

    // For each equation: its terms, then its factor.
    private readonly ExpressionTape[] tapes;
    private RandomStream random = new(seed: 1, stream: 0);

    public AgreementTest(SimulationResult result, UnknownFunction function, ImpliedFunction implied)
    {
        this.result = result;
        this.function = function;
        this.implied = implied;
        Expr[][] outputs = [.. implied.Terms.Zip(implied.Factors, (terms, factor) => terms.Append(factor).ToArray())];
        Symbol[] arguments = FunctionTape.Arguments(function);
        others = [.. Expr.Symbols(outputs.SelectMany(row => row)).Except(arguments)];
        List<Symbol> inputs = [.. arguments, .. others];
        tapes = Array.ConvertAll(outputs, row => new ExpressionTape(row, inputs.IndexOf));

        // Every built-in function is defined here.
        fixedValues = Array.ConvertAll(others, _ => random.Uniform(0.2, 0.9));
    }

    /// <summary>F at that p, or null if there is no such p or more than one.</summary>
    public FunctionTape? Truth()
    {
        Trial[] trials = [.. OtherValues().SelectMany(Compare).Where(trial => trial.Size.All(double.IsFinite))];
        if (trials.Length < MostRows / 10 || SolveFree(trials) is not { } free)
            return null;

        double[] factors = [.. free, 1];
        double[] magnitudes = Array.ConvertAll(factors, Math.Abs);
        double[] sizes = Array.ConvertAll(trials, trial => Dense.Dot(trial.Size, magnitudes));
        double typical = sizes.Order().ElementAt(sizes.Length / 2);
        bool Agrees(Trial trial, int i) =>
            Math.Abs(Dense.Dot(trial.Change, factors)) <= Tolerance * (sizes[i] + typical);
        if (trials.Where(Agrees).Count() < trials.Length || !KeepsOrder(free))
            return null;

        Expr value = Expr.Sum(implied.Terms[0].Zip(factors, (term, factor) => factor * term));
        Expr? Fixed(Symbol symbol) => others.IndexOf(symbol) is >= 0 and int i ? fixedValues[i] : (Expr?)null;
        return new FunctionTape(function, value.Substitute(Fixed));
    }

    // Σ ΔBⱼ·pⱼ = −ΔA by least squares, with each column scaled by the size of its terms.
    private static double[]? SolveFree(Trial[] trials)
    {
        int count = trials[0].Change.Length - 1;
        if (count == 0)
            return [];
        double[] scale = Dense.Vector(count + 1, j => Dense.Norm(Array.ConvertAll(trials, trial => trial.Size[j])));
        if (scale.Contains(0) || trials.Length < count)
            return null;
        var changes = Matrix<double>.Build.Dense(trials.Length, count, (i, j) => trials[i].Change[j] / scale[j]);
        var target = Vector<double>.Build.Dense(trials.Length, i => -trials[i].Change[count] / scale[count]);
        var qr = changes.QR();
        if (!(qr.R.Svd(computeVectors: false).S.Minimum() > RankTolerance))
            return null;
        return [.. qr.Solve(target).Select((p, j) => Math.Abs(p) < Tolerance ? 0 : p * scale[count] / scale[j])];
    }

    // With m = b = 0, m·x″ = b·u − f(x′) agrees with any plant, and says nothing.
    private bool KeepsOrder(double[] free)
    {
        static int Order(Expr expression) => Expr.Symbols(expression).Max(symbol => symbol.Order);
        Expr? Solved(Symbol symbol) => implied.Free.IndexOf(symbol) is >= 0 and int j ? free[j] : (Expr?)null;
        return implied.Equations.All(equation =>
            Order(equation.Residual.Substitute(Solved)) == Order(equation.Residual)
        );
    }

    private IEnumerable<double[]> OtherValues()
    {
        double[]?[] series = Array.ConvertAll(others, symbol =>
            result.Columns.Contains(symbol.ToString()) ? result.Series(symbol.ToString()) : null
        );
        int rows = result.Rows.Count;
        for (int row = 0; row < rows; row += 1 + (rows / MostRows))
            yield return [.. others.Select((symbol, i) => series[i]?[row] ?? RandomValue(symbol))];
        for (int trial = 0; trial < MostRows; trial++)
            yield return Array.ConvertAll(others, RandomValue);
    }

    private double RandomValue(Symbol symbol) =>
        symbol == Symbol.Time ? random.Uniform(0, result.Plan.Timing.Duration) : random.Uniform(-2, 2);

    // Each equation at these values, against the first at the fixed ones.
    private IEnumerable<Trial> Compare(double[] values)
    {
        double[] point = Array.ConvertAll(function.Ranges, range => random.Uniform(range.Low, range.High));
        double[] reference = tapes[0].Evaluate([.. point, .. fixedValues]);
        foreach (ExpressionTape tape in tapes)
        {
            double[] terms = tape.Evaluate([.. point, .. values]);

            // Dividing by a small factor has magnified the rounding, so such a trial counts for less.
            double factorAtFixed = tape.Evaluate([.. point, .. fixedValues])[^1];
            double weight = Math.Min(1, Math.Abs(terms[^1] / factorAtFixed));
            yield return new Trial(
                Dense.Vector(terms.Length - 1, j => weight * (terms[j] - reference[j])),
                Dense.Vector(terms.Length - 1, j => weight * (Math.Abs(terms[j]) + Math.Abs(reference[j])))
            );
        }
    }

    /// <summary>For each Bⱼ and for A: how much it changed, and how large it was.</summary>
    private sealed record Trial(double[] Change, double[] Size);
}
