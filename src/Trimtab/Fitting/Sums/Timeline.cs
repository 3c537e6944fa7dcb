namespace Trimtab.Fitting;

/// <summary>Any number of rows as a bounded number of equal stretches. When they run out, neighbours join.</summary>
internal sealed class Timeline(RegressionShape shape)
{
    private const long MostCells = 2_000_000;

    private readonly int most = 2 * (int)Math.Clamp(MostCells / shape.Cells / 2, 16, 1024);
    private readonly RegressionBuilder builder = new(shape);
    private long length = 1;
    private Moment first;
    private Moment last;

    public List<Stretch> Stretches { get; private set; } = [];

    /// <summary>Adds a row. True if that fills the stretch, which the caller must then <see cref="Close"/>.</summary>
    public bool Add(Moment moment, ReadOnlySpan<double> rows)
    {
        if (builder.Rows == 0)
            first = moment;
        last = moment;
        builder.Add(rows);
        return builder.Rows == length;
    }

    public void Close(string? jumped, string[] frozen, double[] online)
    {
        if (builder.Rows == 0)
            return;
        Stretches.Add(new Stretch(builder.Take(), first, last, jumped, frozen, online));
        if (Stretches.Count == most)
            (Stretches, length) = (Stretch.Coarsen(Stretches, most / 2), 2 * length);
    }
}
