using Trimtab.Cli.Reports;
using Trimtab.Fitting;

namespace Trimtab.Cli.Fit;

/// <summary>
/// A replay of some logs on one time axis. A run whose clock starts again is shifted to follow the one before.
/// </summary>
internal sealed class FitTraces
{
    // Of each kind, which bounds the size of a report.
    private const int MostCharted = 48;

    // What is added to the present run's times.
    private double shift;

    public FitTraces(FitResult result, Replay replay, IProgress<double> progress)
    {
        int equations = replay.Titles.Count;
        Measured = Traces(equations, Trace.DefaultPoints);
        Predicted = Traces(equations, Trace.DefaultPoints);
        Residual = Traces(equations, Trace.DefaultPoints);
        Signals = Traces(result.Signals.Count, Trace.DefaultPoints);
        Titles = replay.Titles;
        Online = Traces(result.Law is null ? 0 : result.Unknowns.Plain.Count, Trace.DefaultPoints / 4);
        replay.Play(progress, Add);
    }

    /// <summary>What is measured and predicted.</summary>
    public IReadOnlyList<string> Titles { get; }

    public Trace[] Signals { get; }

    public Trace[] Measured { get; }

    public Trace[] Predicted { get; }

    public Trace[] Residual { get; }

    /// <summary>The online estimate of each parameter that belongs to no function.</summary>
    public Trace[] Online { get; }

    public double Start { get; private set; } = double.NaN;

    public double End { get; private set; }

    public string TimeLabel => shift != 0 ? "t (s), runs end to end" : Chart.Time;

    private static Trace[] Traces(int count, int points) =>
        [.. Enumerable.Range(0, Math.Min(count, MostCharted)).Select(_ => new Trace(points))];

    private void Add(PredictedRow row)
    {
        if (double.IsNaN(Start))
        {
            Start = row.Moment.Time;
        }
        else if (row.FollowsBreak)
        {
            // A NaN breaks the line.
            foreach (Trace trace in Signals.Concat(Measured).Concat(Predicted).Concat(Residual))
                trace.Add(End, double.NaN);
            shift = Math.Max(shift, End - row.Moment.Time);
        }
        End = row.Moment.Time + shift;
        for (int e = 0; e < Measured.Length; e++)
        {
            Measured[e].Add(End, row.Measured[e]);
            Predicted[e].Add(End, row.Predicted[e]);
            Residual[e].Add(End, row.Measured[e] - row.Predicted[e]);
        }
        for (int k = 0; k < Signals.Length; k++)
            Signals[k].Add(End, row.Signals[k]);
        for (int j = 0; j < Math.Min(Online.Length, row.Online.Length); j++)
            Online[j].Add(End, row.Online[j]);
    }
}
