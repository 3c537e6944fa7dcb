using Trimtab.Constraints;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>
/// The <see cref="AutomaticGain"/> of a robot. It is chosen in random motion over the joints' whole range, so it needs
/// no reference, and serves any that is not much faster. A <see cref="DriveLimit"/> guards the rest.
/// </summary>
internal sealed class RobotGain
{
    private const int Points = 64;

    // The least speed allowed for, in rad/s or in half reaches a second, unless the file's limit is lower.
    private const double UsualSpeed = 1;

    // The least acceleration allowed for takes a joint to that speed in this many seconds.
    private const double UsualRiseTime = 0.5;

    // A reference's peaks are looked for at so many times within a minute.
    private const int ReferencePoints = 256;
    private const double ReferenceSeconds = 60;

    // In the parameters' own sizes, no gain of a body is over this many times its least.
    private const double MostSpread = 100;

    private readonly ControlPlan control;
    private readonly TrackingPlan gains;
    private readonly RobotDynamics dynamics;
    private readonly double[] sizes;
    private readonly RandomStream random = new(seed: 19);

    public RobotGain(ControlPlan control, TrackingPlan gains, ConstraintSet constraints)
    {
        this.control = control;
        this.gains = gains;
        dynamics = control.Loop.Model.Robot!;
        sizes = dynamics.Unknowns.Sizes;
        double[][] points = DrawPoints();

        // ω = K/M̂, with the mean M̂ of the points.
        double[][][] masses = Array.ConvertAll(points, point => control.StartingMass(point, constraints.Start));
        Rates = Dense.Vector(Joints, i => LoopRate(i, masses.Average(mass => mass[i][i])));

        // Γⱼ ∝ 1/mean(Yⱼ²/target), scaled so that YΓYᵀ is at the target Kω/4 on average.
        double[] target = Dense.Vector(Joints, i => gains.Feedback[i][i] * Rates[i] / 4);
        double[][][] usual = Regressors(points, target);
        double[] shape = Shape(usual);
        Gains = Dense.Scaled(1 / usual.Average(rows => Load(rows, shape)), shape);
    }

    /// <summary>The diagonal of Γ.</summary>
    public double[] Gains { get; }

    /// <summary>ω, the rate in 1/s of each joint's feedback.</summary>
    public double[] Rates { get; }

    private int Joints => dynamics.Robot.Bodies.Count;

    // λmax(YΓYᵀ)
    private static double Load(double[][] rows, double[] gain)
    {
        double Entry(int a, int b) => gain.Select((factor, j) => factor * rows[a][j] * rows[b][j]).Sum();
        return Dense
            .EigenvalueRange(Dense.Matrix(rows.Length, rows.Length, (a, b) => Entry(Math.Max(a, b), Math.Min(a, b))))
            .Greatest;
    }

    private double LoopRate(int joint, double mass)
    {
        double most =
            OperatingRange.MostRatePerSample / control.SampleTime
            ?? OperatingRange.MostRateRatio * gains.Lambda[joint][joint];
        return mass > 0 ? Math.Min(gains.Feedback[joint][joint] / mass, most) : most;
    }

    // Each holds q, q̇ and q̈.
    private double[][] DrawPoints()
    {
        double[] peaks = ReferencePeaks();
        double[][] points = Dense.Matrix(Points, 3 * Joints, (_, _) => random.Uniform(-1, 1));
        foreach (Body body in dynamics.Robot.Bodies)
        {
            int i = body.Index;
            double unit = body.Joint.IsPrismatic ? dynamics.Robot.Sizes.Reach / 2 : 1;
            (double low, double high) = dynamics.Robot.RangeOf(body);
            double speed = Math.Max(
                Math.Min(UsualSpeed * unit, body.Joint.Speed ?? double.MaxValue),
                peaks[Joints + i]
            );
            double acceleration = Math.Max(speed / UsualRiseTime, peaks[(2 * Joints) + i]);
            foreach (double[] point in points)
            {
                point[i] = double.Lerp(low, high, 0.5 * (point[i] + 1));
                point[Joints + i] *= speed;
                point[(2 * Joints) + i] *= acceleration;
            }
        }

        return points;
    }

    private double[] ReferencePeaks()
    {
        var peaks = new double[3 * Joints];
        for (int k = 0; k < ReferencePoints && control.HasFixedReference; k++)
        {
            double t = (k + random.Uniform()) * ReferenceSeconds / ReferencePoints;
            double[] point = control.ReferenceModel.Tracked(t, control.PointValues, control.Smoothing);
            for (int i = 0; i < peaks.Length; i++)
                peaks[i] = double.IsFinite(point[1 + i]) ? Math.Max(peaks[i], Math.Abs(point[1 + i])) : peaks[i];
        }

        return peaks;
    }

    // Yᵢⱼ/√targetᵢ at each point. The time, and any signal from outside, count as 1.
    private double[][][] Regressors(double[][] points, double[] target)
    {
        Expr[] entries = [.. dynamics.Regressor.Rows.SelectMany(row => row[..^1])];
        List<Symbol> symbols = [.. dynamics.Signals.Take(3 * Joints).Union(Expr.Symbols(entries))];
        double[] others =
        [
            .. symbols
                .Skip(3 * Joints)
                .Select(symbol => symbol.Kind == SymbolKind.Setting ? control.ValueOfVaried(symbol) : 1),
        ];
        var tape = new ExpressionTape(entries, symbols.IndexOf);
        double[][] At(double[] point)
        {
            double[] values = Array.ConvertAll(tape.Evaluate([.. point, .. others]), value =>
                double.IsFinite(value) ? value : 0
            );
            return [.. values.Chunk(sizes.Length).Select((row, i) => Dense.Scaled(1 / Math.Sqrt(target[i]), row))];
        }

        return Array.ConvertAll(points, At);
    }

    private double[] Shape(double[][][] regressors)
    {
        // In the parameters' own sizes. One that acts on no torque has no gain yet.
        double[] energies = Dense.Vector(sizes.Length, j =>
            regressors.Sum(rows => rows.Sum(row => Math.Pow(row[j] * sizes[j], 2)))
        );
        double[] shape = Array.ConvertAll(energies, energy => 1 / energy);
        foreach (Body body in dynamics.Robot.Bodies)
            LimitSpread(shape.AsSpan(dynamics.Robot.PlaceOf(body)));
        foreach (Range weights in dynamics.Unknowns.Functions.Select(dynamics.Unknowns.PlaceOf))
            shape.AsSpan(weights).Fill(1 / energies[weights].Sum());

        double least = shape.Min();
        return Dense.Vector(sizes.Length, j => (double.IsFinite(shape[j]) ? shape[j] : least) * sizes[j] * sizes[j]);
    }

    // A direction that the motion happens to spare is no reason for a huge gain.
    private static void LimitSpread(Span<double> shape)
    {
        double most = MostSpread * shape.ToArray().Min();
        foreach (ref double gain in shape)
            gain = Math.Min(gain, most);
    }
}
