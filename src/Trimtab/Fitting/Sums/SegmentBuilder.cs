namespace Trimtab.Fitting;

/// <summary>Any number of rows as a bounded number of equal segments. When they run out, neighbours join.</summary>
/// <param name="shape">The rows' shape.</param>
/// <param name="samples">About how many there will be, which spares most of the joining.</param>
internal sealed class SegmentBuilder(RegressionShape shape, long samples)
{
    // The numbers stored by all segments together, which bounds the memory of a fit.
    private const long MostCells = 2_000_000;
    private const int FewestPairs = 16;
    private const int MostPairs = 1024;

    // Settling filters may take some samples. At least this share is expected to give rows.
    private const double LeastShare = 0.4;

    private readonly int mostSegments = MostSegments(shape);
    private readonly RegressionBuilder builder = new(shape);
    private long rowsPerSegment = 1L << (int)Math.Log2(Math.Max(1, LeastShare * samples / MostSegments(shape)));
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

    // Even, so that joining neighbours leaves segments of equal length.
    private static int MostSegments(RegressionShape shape) =>
        2 * (int)Math.Clamp(MostCells / shape.Cells / 2, FewestPairs, MostPairs);
}
