using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>How a column gets a value between two of its samples.</summary>
internal enum Between
{
    /// <summary>On a smooth curve through them.</summary>
    Interpolated,

    /// <summary>The earlier one.</summary>
    Latest,

    /// <summary>Held, and then averaged over the row's step, so that a change between rows keeps its time.</summary>
    HeldMean,
}

/// <summary>What the model's signals imply for one column.</summary>
/// <param name="Name">The column's name in the scenario.</param>
/// <param name="Between">How it moves between samples.</param>
internal sealed record ColumnUse(string Name, Between Between)
{
    public bool IsState { get; init; }

    /// <summary>The signal that is simply this column, if there is one.</summary>
    public string? Signal { get; init; }

    /// <summary>Whether the model is not linear in it, so that its mean over a step does not stand for it.</summary>
    public bool IsNonlinear { get; init; }

    /// <summary>Its period in its own units, or 0.</summary>
    public double Period { get; init; }

    public double Low { get; init; } = double.NegativeInfinity;

    public double High { get; init; } = double.PositiveInfinity;

    public bool IsHeld => Between != Between.Interpolated;

    /// <summary>The use of one of the requests of <see cref="LogPlan.Map"/>.</summary>
    public static ColumnUse Of(LogPlan plan, int column)
    {
        SignalMap map = plan.Map;
        string name = map.Requests[column].Name;
        int[] signals = column < map.Numbers ? map.SignalsOf(column) : [];

        // A column that only enables rows or labels runs is a switch.
        if (signals.Length == 0)
            return new(name, Between.Latest);

        var symbol = Symbol.Signal(name);
        Between held = plan.IsDynamic ? Between.HeldMean : Between.Latest;
        var use = new ColumnUse(name, map.IsHeld(column) ? held : Between.Interpolated)
        {
            IsState = signals.Any(plan.States.Contains),
            Signal = signals
                .Where(i => map.ExpressionOf(i).Symbol is not null)
                .Select(i => map.Signals[i])
                .FirstOrDefault(),
            IsNonlinear = signals.Any(i =>
                plan.IsNonlinearIn(map.Signals[i]) || !map.ExpressionOf(i).IsLinearIn(symbol)
            ),
        };
        return signals.Aggregate(use, (soFar, signal) => soFar.WithSensor(plan, signal, symbol));
    }

    // [sensors] describes a signal. If that is slope·column + something else, it describes the column too.
    private ColumnUse WithSensor(LogPlan plan, int signal, Symbol column)
    {
        Expr expression = plan.Map.ExpressionOf(signal);
        Expr slope = expression.Partial(column);
        if (!slope.IsConstant || slope.IsZero || !expression.IsLinearIn(column))
            return this;
        double period = Math.Max(Period, plan.Sensors.Periods[signal] / Math.Abs(slope.Value));
        if (Expr.Symbols(expression).Count > 1)
            return this with { Period = period };

        double offset = expression.Evaluate(_ => 0);
        double first = (plan.Sensors.Lows[signal] - offset) / slope.Value;
        double second = (plan.Sensors.Highs[signal] - offset) / slope.Value;

        // Rounding must not put a value at the very end of its range outside it.
        static double Margin(double end) => 1e-12 * Math.Abs(end);
        double low = Math.Min(first, second);
        double high = Math.Max(first, second);
        return this with
        {
            Period = period,
            Low = Math.Max(Low, low - Margin(low)),
            High = Math.Min(High, high + Margin(high)),
        };
    }
}
