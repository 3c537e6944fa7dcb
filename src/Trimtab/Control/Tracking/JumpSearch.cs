using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab.Control;

/// <summary>A jump in a state's reference (order 0) or in its rate (order 1).</summary>
internal sealed record ReferenceJump(int State, int Order, double Time);

/// <summary>
/// Finds where the reference jumps, or for a second-order plant its rate: where it changes by more than its exact
/// derivative explains. Each part of the expression that might jump is searched by itself, so that neither a narrow
/// pulse nor a small step beside a large wave is missed. What is found must then show in the whole.
/// </summary>
internal sealed class JumpSearch
{
    // The span is cut into this many cells, of uneven widths so that they cannot fall in step with a periodic
    // reference.
    private const int Cells = 1024;

    // A change within this share of the span is a jump. Much closer in, the rate of asin(sin(t)) is lost in rounding.
    private const double Resolution = 1e-7;

    // A change under this share of a signal's size may be rounding.
    private const double LeastJump = 1e-9;

    // So may one under this share of its largest size in the span, where a tail underflows. That size is found from a
    // few samples.
    private const double LeastShareOfRange = 1e-12;
    private const int RangeSamples = 32;

    // Bisection gives up on a part that is smooth to this share of its size.
    private const double SmoothShare = 1e-6;

    // A jump is the same over a narrow and a wider interval, to this share. Anything continuous shrinks with the width.
    private const double WidthTolerance = 0.1;

    private readonly ReferenceModel model;
    private readonly double[] varied;
    private readonly int states;

    // How many of a point's signals must be continuous: all but the highest derivatives.
    private readonly int signals;

    // Each part that might jump, and then its derivative.
    private readonly List<ExpressionTape> suspects = [];

    public JumpSearch(ControlPlan control)
    {
        model = control.ReferenceModel;
        varied = control.PointValues;
        states = control.Form.StateCount;
        signals = control.Form.Order * states;
        foreach (Expr node in Expr.Nodes(control.Loop.Tracking!.Reference![..signals]))
        {
            if (!IsContinuous(node))
                suspects.Add(model.Tape([node, node.TimeDerivative()]));
        }
    }

    /// <summary>The first jump after t = 0 and up to the end of a span, or null.</summary>
    public ReferenceJump? First(double span)
    {
        if (suspects.Count == 0)
            return null;

        double width = Resolution * span;
        var jitter = new RandomStream(seed: 5);
        double start = 8 * width;
        double[] floors = Floors(span);
        for (int cell = 1; cell <= Cells; cell++)
        {
            double end = cell == Cells ? span : (cell + (0.5 * jitter.Uniform())) * span / Cells;
            ReferenceJump? first = null;
            foreach (ExpressionTape suspect in suspects)
            {
                if (Locate(suspect, start, end, width / 2) is { } t && t < (first?.Time ?? double.PositiveInfinity))
                    first = Confirm(t, width, width, floors) ?? first;
            }
            if (first is not null)
                return first;
            start = end;
        }
        return null;
    }

    /// <summary>Whether the reference leaves its value at t = 0 at once, as <c>step(t)</c> does.</summary>
    public bool JumpsAtStart(double span) =>
        suspects.Count > 0 && Confirm(0, before: 0, Resolution * span, Floors(span)) is not null;

    // Whether a node is continuous wherever its operands are. An operation that is not listed is searched.
    private static bool IsContinuous(Expr node) =>
        node.Op switch
        {
            Op.Constant or Op.Symbol or Op.Add or Op.Subtract or Op.Multiply or Op.Negate => true,
            Op.Sin or Op.Cos or Op.Exp or Op.Tanh or Op.Abs or Op.Min or Op.Max => true,
            Op.Divide => node.B!.IsConstant,
            Op.Power => node.B!.IsConstant && node.B.Value > 0,
            _ => false,
        };

    // f(b) − f(a) − ∫ḟ, by the trapezoidal rule. A derivative that is not finite explains nothing.
    private static double Unexplained(double change, double sumOfRates, double width) =>
        double.IsFinite(sumOfRates) ? change - (0.5 * sumOfRates * width) : change;

    private static double Unexplained(double[] left, double[] right, double width) =>
        Math.Abs(Unexplained(right[0] - left[0], left[1] + right[1], width));

    // Bisects toward the larger unexplained change. Gives null if the part turns out to be smooth.
    private double? Locate(ExpressionTape part, double a, double b, double width)
    {
        double[] At(double t) => part.Evaluate(model.Point(t, varied));
        double[] left = At(a);
        double[] right = At(b);
        double smooth = SmoothShare * (Math.Abs(left[0]) + Math.Abs(right[0]));
        while (Unexplained(left, right, b - a) > smooth)
        {
            double t = 0.5 * (a + b);
            double[] middle = At(t);
            if (b - a <= width || !double.IsFinite(middle[0]))
                return t;
            if (Unexplained(left, middle, t - a) >= Unexplained(middle, right, b - t))
            {
                b = t;
                right = middle;
            }
            else
            {
                a = t;
                left = middle;
            }
        }
        return null;
    }

    // The least change in each signal that counts, wherever it is.
    private double[] Floors(double span)
    {
        var floors = new double[signals];
        var jitter = new RandomStream(seed: 5);
        for (int sample = 0; sample < RangeSamples; sample++)
        {
            double[] point = model.OnReference((sample + jitter.Uniform()) * span / RangeSamples, varied);
            for (int k = 0; k < signals; k++)
            {
                double size = Math.Abs(point[PlaceOf(k)]);
                if (double.IsFinite(size))
                    floors[k] = Math.Max(floors[k], LeastShareOfRange * size);
            }
        }
        for (int k = states; k < signals; k++)
            floors[k] = Math.Max(floors[k], floors[k - states] / span);
        return floors;
    }

    private ReferenceJump? Confirm(double t, double before, double after, double[] floors)
    {
        for (int k = 0; k < signals; k++)
        {
            Change Over(int widths) => ChangeOf(k, t - (widths * before), t + (widths * after));
            (double jump, double doubt) = Over(1);
            if (!(Math.Abs(jump) > doubt + floors[k]))
                continue;
            double spread = Math.Max(Math.Abs(Over(2).Unexplained - jump), Math.Abs(Over(4).Unexplained - jump));
            if (spread < WidthTolerance * Math.Abs(jump))
                return new ReferenceJump(k % states, k / states, t);
        }
        return null;
    }

    private Change ChangeOf(int signal, double a, double b)
    {
        double[] left = model.OnReference(a, varied);
        double[] right = model.OnReference(b, varied);
        int value = PlaceOf(signal);
        int rate = value + states;
        double unexplained = Unexplained(right[value] - left[value], left[rate] + right[rate], b - a);

        // At a kink the trapezoidal rule errs by up to half of the width times the change in slope.
        double kink = 0.5 * (b - a) * Math.Abs(right[rate] - left[rate]);
        double rounding = LeastJump * (Math.Abs(left[value]) + Math.Abs(right[value]));
        return new Change(unexplained, rounding + (double.IsFinite(kink) ? kink : 0));
    }

    private int PlaceOf(int signal) => model.Place(signal % states, signal / states);

    // Doubt is the most that a continuous signal could leave unexplained.
    private sealed record Change(double Unexplained, double Doubt);
}
