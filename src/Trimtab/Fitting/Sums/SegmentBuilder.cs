namespace Trimtab.Fitting;

/// <summary>Any number of rows as a bounded number of equal segments. When they run out, neighbours join.</summary>
internal sealed class SegmentBuilder(RegressionShape shape)
{
    // The numbers stored by all segments together, which bounds the memory of a fit.
    private const long MostCells = 2_000_000;
    private const int FewestPairs = 16;
    private const int MostPairs = 1024;

    // Even, so that joining neighbours leaves segments of equal length.
    private readonly int mostSegments = 2 * (int)Math.Clamp(MostCells / shape.Cells / 2, FewestPairs, MostPairs);
    private readonly RegressionBuilder builder = new(shape);
    private long rowsPerSegment = 1;
    private Moment first;
    private Moment last;

    public List<Segment> Segments { get; private set; } = [];

    /// <summary>Whether the caller must <see cref="Close"/> the open segment before adding another row.</summary>
    public bool IsFull => builder.Rows == rowsPerSegment;

    public void Add(Moment moment, ReadOnlySpan<double> rows)
    {
        if (builder.Rows == 0)
            first = moment;
        last = moment;
        builder.Add(rows);
    }

    public void Close(FaultDetectors detectors, double[] online)
    {
        if (builder.Rows == 0)
            return;
        Segments.Add(new Segment(builder.Take(), first, last, detectors.TakeJump(), detectors.Frozen, online));
        if (Segments.Count == mostSegments)
        {
            Segments = Segment.Coarsen(Segments, mostSegments / 2);
            rowsPerSegment *= 2;
        }
    }
}
