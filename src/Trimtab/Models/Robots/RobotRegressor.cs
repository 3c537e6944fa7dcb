using Trimtab.Numerics;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// A robot's equations as the regression Y·θ = τ, and Y in random motion, which shows what its structure hides.
/// </summary>
internal sealed class RobotRegressor
{
    // In a parameter's own size, an entry that never passes this share of its row is rounding error.
    private const double Rounding = 1e-13;

    // There are this many times as many rows of random motion as parameters, for each joint to have enough by itself.
    private const int RowsPerParameter = 3;
    private const int FewestPoints = 40;

    // Rates and accelerations are drawn up to this size.
    private const double Briskness = 2;

    private readonly ParameterList unknowns;

    // Rows of Y in random motion, joint after joint.
    private readonly double[][] samples;

    public RobotRegressor(RobotDynamics robot)
    {
        // τ − (Y·θ + known) = 0
        int p = robot.Parameters.Length;
        Expr[] RowOf(Equation equation)
        {
            Affine torque = Affine.TryFactor(equation.Right, robot.Parameters, out _)!;
            return [.. Enumerable.Range(0, p).Select(torque.Coefficient), equation.Left - torque.Known];
        }

        Rows = Array.ConvertAll(robot.Equations, RowOf);
        unknowns = robot.Unknowns;
        samples = Sample(robot);
        DropRounding(robot.Unknowns.Sizes[..robot.Robot.Parameters.Count]);
        Base = BaseUnder(new RowReduction([], p));
    }

    /// <summary>[Y | τ], with a row for each joint.</summary>
    public Expr[][] Rows { get; }

    /// <summary>The base parameters, if no equality ties any.</summary>
    public BaseParameters Base { get; }

    /// <summary>The base parameters among those that some equalities leave free.</summary>
    public BaseParameters BaseUnder(RowReduction equalities) => new(samples, unknowns, equalities);

    private double[][] Sample(RobotDynamics robot)
    {
        int p = robot.Parameters.Length;
        Expr[] entries = [.. Rows.SelectMany(row => row[..^1])];
        List<Symbol> symbols = Expr.Symbols(entries);
        var tape = new ExpressionTape(entries, symbols.IndexOf);
        var random = new RandomStream(seed: 17);

        // A function's weights are reached only within its range.
        UnknownFunction[] functions = [.. robot.Unknowns.Functions];
        double[] reaches =
        [
            Briskness,
            .. functions.SelectMany(function => function.Ranges).Select(range => Math.Max(-range.Low, range.High)),
        ];
        double Draw(Symbol symbol, double reach)
        {
            Body? joint = robot.Robot.Bodies.FirstOrDefault(body => body.Position == symbol.Name);
            if (joint is null)
                return random.Uniform(0, reach);
            if (symbol.Order > 0 || reach != Briskness)
                return random.Uniform(-reach, reach);
            return random.Uniform(-1, 1) * (joint.Joint.IsPrismatic ? robot.Robot.Sizes.Reach : Math.PI);
        }

        int weights = p - robot.Unknowns.Plain.Count;
        int count = FewestPoints + (RowsPerParameter * ((p / Rows.Length) + (reaches.Length * weights)));
        List<double[]> drawn = [];
        for (int k = 0; k < count; k++)
        {
            double[] values = tape.Evaluate([.. symbols.Select(symbol => Draw(symbol, reaches[k % reaches.Length]))]);

            // An extra term may be undefined there.
            drawn.AddRange(values.Select(value => double.IsFinite(value) ? value : 0).Chunk(p));
        }

        return [.. drawn];
    }

    // Terms such as sin·cos − cos·sin cancel in value, but not as they are written.
    private void DropRounding(double[] sizes)
    {
        foreach ((int joint, Expr[] row) in Rows.Index())
        {
            double[][] own = [.. samples.Where((_, k) => k % Rows.Length == joint)];
            double[] effects = Dense.Vector(sizes.Length, j => sizes[j] * own.Max(sample => Math.Abs(sample[j])));
            for (int j = 0; j < sizes.Length; j++)
            {
                if (effects[j] > Rounding * effects.Max())
                    continue;

                row[j] = Expr.Zero;
                Array.ForEach(own, sample => sample[j] = 0);
            }
        }
    }
}
