using Trimtab.Estimation;
using Trimtab.Models;
using Trimtab.Robots;
using Trimtab.Signals;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>
/// Leaves a joint's equation out while that joint stands still, if it has dry friction. Friction then takes any value
/// within its limits, and not that of fc·sign(q̇). Both sides are faded out before the low-pass, so the rest stays
/// exact.
/// </summary>
internal sealed class RestGate
{
    // A joint rests under this share of its root-mean-square speed, and counts fully from twice that.
    private const double RestShare = 0.02;

    // Speeds are taken over this many seconds.
    private const double Span = 0.02;

    // Noise of this many deviations must not open the gate.
    private const double NoiseMultiple = 3;

    public RestGate(RobotDynamics robot, RegressionPlan plan, Excerpt samples)
    {
        samples.BreakAtGaps();
        Factors = [.. robot.Robot.Bodies.Select(_ => Expr.One)];
        foreach (Body body in robot.Robot.Bodies.Where(body => HasDryFriction(robot, body)))
        {
            Symbol speed = Symbol.Signal(body.Position, 1);
            SignalSource source = RegressionChannels.SourceOf(plan, speed)!;
            double least = RestShare * RmsSpeed(samples, source);
            if (!(least > 0))
                continue;

            Factors[body.Index] = Expr.Apply(Op.Clamp, (Expr.Apply(Op.Abs, speed) * (1 / least)) - 1, 0, 1);
            double noise = samples.NoiseLevel(source.Channel) / (source.Order == 0 ? 1 : Span / 2);
            if (least > NoiseMultiple * noise)
                Shut.Add(body.Position);
        }
    }

    /// <summary>The factor on each joint's equation.</summary>
    public Expr[] Factors { get; }

    /// <summary>The joints whose rests are surely left out, since noise does not pass for motion.</summary>
    public List<string> Shut { get; } = [];

    private static bool HasDryFriction(RobotDynamics robot, Body body) =>
        Expr.Nodes([robot.Terms.Values[body.Index]])
            .Exists(node => Operations.Jumps(node.Op) && Expr.Symbols(node).Contains(Symbol.Signal(body.Position, 1)));

    private static double RmsSpeed(Excerpt samples, SignalSource source)
    {
        int reach = (int)Math.Max(1, Span / samples.MeanStep());
        double SpeedAt(int row) =>
            source.Order == 0
                ? samples.Value(row, source.Channel)
                : (samples.Value(row + reach, source.Channel) - samples.Value(row, source.Channel))
                    / (samples.Time(row + reach) - samples.Time(row));

        IEnumerable<int> rows = samples
            .Pieces()
            .SelectMany(piece => Enumerable.Range(piece.First, Math.Max(0, piece.End - piece.First - reach)));
        return Math.Sqrt(rows.Select(row => Math.Pow(SpeedAt(row), 2)).DefaultIfEmpty().Average());
    }
}
