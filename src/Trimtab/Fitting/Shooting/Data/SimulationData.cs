namespace Trimtab.Fitting;

/// <summary>Rows with no gap between them, through which a simulation can run.</summary>
/// <param name="First">The first row.</param>
/// <param name="End">The row after the last.</param>
/// <param name="Log">Its log, from 0.</param>
/// <param name="Run">Its run within that log, from 0.</param>
/// <param name="StartsRun">Whether <c>fit.start</c> holds at its first row.</param>
internal sealed record Stretch(int First, int End, int Log, int Run, bool StartsRun)
{
    public int Rows => End - First;
}

/// <summary>Samples in memory, with the inputs between them.</summary>
internal sealed class SimulationData
{
    // The outputs have moved on once their change has this share of their variance.
    private const double MovedShare = 0.5;
    private const int MostRowsCompared = 4096;

    private readonly OutputModel model;

    public SimulationData(OutputModel model, Excerpt rows, IReadOnlyList<Stretch> stretches, InputShape shape)
    {
        this.model = model;
        Rows = rows;
        Stretches = stretches;
        Shape = shape;
        Count = stretches.Sum(stretch => stretch.Rows);
        Inputs = new InputSpline?[rows.Width];
        foreach (Feed feed in model.Curves.OfType<Feed>())
            Inputs[feed.Channel] ??= new InputSpline(this, feed.Channel, model.Channels.IsHeld[feed.Channel], shape);
    }

    public Excerpt Rows { get; }

    public IReadOnlyList<Stretch> Stretches { get; }

    /// <summary>The number of rows in the stretches.</summary>
    public int Count { get; }

    public InputShape Shape { get; }

    /// <summary>By channel. Null for one that the model reads only at the rows.</summary>
    public InputSpline?[] Inputs { get; }

    /// <summary>An excerpt on its own. Nothing is known of the state at any of its starts.</summary>
    public static SimulationData Of(OutputModel model, Excerpt excerpt)
    {
        Stretch[] stretches = [.. excerpt.Pieces().Select(piece => new Stretch(piece.First, piece.End, 0, 0, false))];
        return new(model, excerpt, stretches, InputShape.Spline);
    }

    public SimulationData With(InputShape shape) => new(model, Rows, Stretches, shape);

    /// <summary>The same stretches of other samples.</summary>
    public SimulationData With(Excerpt rows) => new(model, rows, Stretches, Shape);

    /// <summary>A copy of some consecutive rows.</summary>
    public SimulationData Part(int first, int count)
    {
        int end = Math.Min(Rows.Count, first + count);
        Stretch Cut(Stretch stretch) =>
            stretch with
            {
                First = Math.Max(stretch.First, first) - first,
                End = Math.Min(stretch.End, end) - first,
                StartsRun = stretch.StartsRun && stretch.First >= first,
            };
        Stretch[] inside = [.. Stretches.Select(Cut).Where(stretch => stretch.Rows > 0)];
        return new(model, Rows.Part(first, end), inside, Shape);
    }

    /// <summary>The number of rows, a power of two, in which the fastest measured output moves markedly.</summary>
    public int RowsToMove()
    {
        int longest = Stretches.Max(stretch => stretch.Rows);
        int lag = 1;
        while (4 * lag <= longest && !model.Logs.States.Any(channel => HasMoved(channel, lag)))
            lag *= 2;
        return lag;
    }

    // The change over one row is mostly noise in a slow signal, and is not counted.
    private bool HasMoved(int channel, int lag)
    {
        int stride = Math.Max(1, Count / MostRowsCompared);
        double[] values = [.. Enumerable.Range(0, Rows.Count / stride).Select(k => Rows.Value(k * stride, channel))];
        double mean = values.Average();
        double variance = values.Average(value => (value - mean) * (value - mean));
        double MeanSquaredChange(int rows) =>
            Stretches
                .SelectMany(stretch =>
                    Enumerable
                        .Range(0, Math.Max(0, stretch.Rows - rows + stride - 1) / stride)
                        .Select(k => stretch.First + (k * stride))
                )
                .Select(row => Math.Pow(Rows.Value(row + rows, channel) - Rows.Value(row, channel), 2))
                .DefaultIfEmpty()
                .Average();
        double noise = MeanSquaredChange(1);
        return variance > 0 && MeanSquaredChange(lag) - noise >= MovedShare * (variance - (noise / 2));
    }
}
