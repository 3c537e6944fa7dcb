namespace Trimtab.Fitting;

/// <summary>How one column is brought to the rows' times, given how it and they were sampled.</summary>
internal sealed class TrackPlan
{
    /// <summary>A column is much faster than the rows if it has this many samples to each.</summary>
    public const double MuchFaster = 1.9;

    // A command that is sampled by the clock has at most this many rows to a sample.
    private const double SlowestClock = 10.5;

    // Times that differ by under this share of a row's step are the same.
    private const double SameTime = 1e-6;

    // Before a gap, a held value is good for this many of its usual steps.
    private const double StepsHeldIntoGap = 1.5;

    private readonly bool isMuchFaster;

    /// <param name="column">The column.</param>
    /// <param name="rows">The column at whose times rows are made.</param>
    /// <param name="sharesTable">Whether they are in one table.</param>
    /// <param name="mayInterpolate">Whether rows have times between which a line means something.</param>
    public TrackPlan(ColumnTiming column, ColumnTiming rows, bool sharesTable, bool mayInterpolate)
    {
        Timing = column;
        MakesRows = column == rows;
        double rowStep = double.IsNaN(rows.Step) ? 0 : rows.Step;
        Tolerance = SameTime * rowStep;

        // A held column that is logged on change has long steps, and no gaps. One logged by the clock shows it by
        // regular steps and repeated values. In another file or topic, short regular steps are enough.
        LooksClocked = column.IsRegular && column.Step <= SlowestClock * rowStep;
        HasGaps = !Use.IsHeld || (column.IsRegular && column.Repeats) || (LooksClocked && !sharesTable);
        isMuchFaster = column.Step * MuchFaster <= rowStep;
        SharesGapsOfRows = !HasGaps && sharesTable;
        Gap = Use.IsHeld || mayInterpolate ? Math.Max(column.Gap, rowStep) : 0;
        SureFor = Use.IsHeld && HasGaps ? StepsHeldIntoGap * column.Step : Tolerance;

        double ownReach = HasGaps && double.IsFinite(Gap) ? Gap : 0;
        EdgeReach = mayInterpolate ? Math.Max(ownReach, double.IsFinite(rows.Gap) ? rows.Gap : 0) : 0;
    }

    public ColumnTiming Timing { get; }

    public ColumnUse Use => Timing.Use;

    public bool MakesRows { get; }

    public bool LooksClocked { get; }

    /// <summary>Whether the model has a memory, so that what happens between rows matters.</summary>
    public bool MayAverage { get; init; }

    /// <summary>Whether a row takes its mean over a step, since single samples of it would alias.</summary>
    public bool IsAveraged => MayAverage && isMuchFaster && !Use.IsHeld && Use.Period == 0;

    public double Tolerance { get; }

    /// <summary>Whether a step longer than <see cref="Gap"/> means that samples were lost.</summary>
    public bool HasGaps { get; }

    public double Gap { get; }

    /// <summary>Whether it is logged on change in the rows' own table, so that their gaps may hide a change.</summary>
    public bool SharesGapsOfRows { get; }

    /// <summary>For how long a sample gives the value whatever follows it.</summary>
    public double SureFor { get; }

    /// <summary>Rows this near to its first or last sample are dropped without a warning.</summary>
    public double EdgeReach { get; }
}
