namespace Trimtab.Fitting;

/// <summary>
/// A recording's signals as rows. Rows are made at the times of the fastest state, and the other signals are
/// interpolated or held. It answers only the requests of the plan for which it was made.
/// </summary>
internal sealed class AlignedLog : DataLog
{
    /// <summary>Reads each source once, to find its rates and gaps.</summary>
    public AlignedLog(Recording recording, LogPlan plan, Action<double> report)
        : base(recording.Name)
    {
        Plan = plan;
        bool isAlone = recording.Sources.Count == 1;
        Sources = [.. recording.Sources.SelectMany(source => SourceTiming.Of(source, plan, isAlone, report))];

        Rows = ChooseRows([.. Sources.SelectMany(source => source.Columns)]);
        RowSource = Sources.First(source => source.Columns.Contains(Rows));
        Tracks = [.. Sources.Select(source => Array.ConvertAll(source.Columns, column => PlanTrack(column, source)))];
        Warnings = AlignmentReview.Check(this);
    }

    public LogPlan Plan { get; }

    public SourceTiming[] Sources { get; }

    /// <summary>The column at whose times rows are made.</summary>
    public ColumnTiming Rows { get; }

    public SourceTiming RowSource { get; }

    /// <summary>For each source, the plan of each of its columns.</summary>
    public TrackPlan[][] Tracks { get; }

    public IReadOnlyList<string> Warnings { get; }

    internal override string Format => RowSource.Source.Log.Format;

    /// <summary>What is added to a source's times to bring them to the rows' clock.</summary>
    public double ShiftOf(SourceTiming source)
    {
        // Clocks without a date may start on either side of midnight.
        const double Day = 86_400;
        double shift = source.Origin - RowSource.Origin;
        return source.Origin is > 0 and < Day && RowSource.Origin is > 0 and < Day
            ? Math.IEEERemainder(shift, Day)
            : shift;
    }

    internal override IReadOnlyList<string> ColumnNames(IReadOnlyList<ColumnRequest> wanted, LogSettings settings) =>
        [.. Plan.Map.Requests.Select(request => request.Name)];

    internal override LogReader Open(IReadOnlyList<ColumnRequest> requests, LogSettings settings) =>
        new AlignedReader(this);

    // A static model has no state. Its rows follow the slowest signal, since the faster ones interpolate best.
    private ColumnTiming ChooseRows(ColumnTiming[] columns)
    {
        static double StepOf(ColumnTiming column) => double.IsNaN(column.Step) ? double.MaxValue : column.Step;
        ColumnTiming[] states = Array.FindAll(columns, column => column.Use.IsState);
        if (states.MinBy(StepOf) is { } fastest)
        {
            // No one value a row can stand for an input that is much faster, if the model is not linear in it.
            bool NeedsOwnRows(ColumnTiming column) =>
                column is { Use.IsNonlinear: true, IsRegular: true }
                && StepOf(column) <= StepOf(fastest) / TrackPlan.MuchFaster;
            return columns.Where(NeedsOwnRows).MinBy(StepOf) ?? fastest;
        }
        ColumnTiming[] moving = Array.FindAll(columns, column => !column.Use.IsHeld && column.Samples > 1);
        if (moving.Length == 0)
            return columns.MaxBy(column => column.Samples)!;
        return (Plan.IsDynamic ? moving.MinBy(StepOf) : moving.MaxBy(StepOf))!;
    }

    private TrackPlan PlanTrack(ColumnTiming column, SourceTiming source)
    {
        bool sharesTable = source.Source.Topic is null && source.Source.Log == RowSource.Source.Log;
        bool mayInterpolate = source.Source.HasTime || Plan.Map.SampleTime is not null;
        return new TrackPlan(column, Rows, sharesTable, mayInterpolate) { MayAverage = Plan.IsDynamic };
    }
}
