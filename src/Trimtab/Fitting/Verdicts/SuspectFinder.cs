using MathNet.Numerics.LinearAlgebra;
using Trimtab.Constraints;

namespace Trimtab.Fitting;

/// <summary>
/// Finds spans that the model cannot explain although it explains the rest. A bad span pulls a plain fit toward
/// itself, which hides it, so residuals are taken from a fit to the better part of the log.
/// </summary>
internal sealed class SuspectFinder
{
    // The log is judged in windows of equal length. With too few, no residual is typical and nothing is sought.
    private const int FewestWindows = 12;
    private const int MostWindows = 256;

    // A window holds at least this many rows, and there are at most this many to an independent sample.
    private const int FewestRowsInWindow = 4;
    private const int WindowsPerSample = 4;

    // With fewer rows than this, the better part of the log would fit too well for its residual to be typical.
    private const int RowsPerDirection = 4;

    // Ends a search whose set of windows does not settle.
    private const int MostRounds = 8;

    // Multiples of the typical residual: up to the first a window is in the better part, and over the second suspect.
    private const double TrustedRatio = 1.3;
    private const double SuspectRatio = 7;

    // A suspect residual is also over this share of y, since the typical residual of a clean log is next to nothing.
    private const double LeastSuspectShare = 0.2;

    // How long the filters are taken to ring after a jump, in independent samples. The longest is tried first.
    private static readonly double[] RingingSamples = [6, 3, 1];

    private readonly FitData data;
    private readonly List<Segment> windows;
    private readonly AffineSet equalities;

    private SuspectFinder(FitData data, int windowCount, AffineSet equalities)
    {
        this.data = data;
        this.equalities = equalities;
        windows = Segment.Coarsen(data.Segments, windowCount);
    }

    private RegressionShape Shape => windows[0].Sum.Shape;

    /// <summary>The suspect spans and, if there are any, the sum of all other rows.</summary>
    public static (List<SuspectRows> Spans, Regression? Others) Find(FitData data, AffineSet equalities)
    {
        double windowRows = Math.Max(FewestRowsInWindow, data.RowsPerSample / WindowsPerSample);
        int windowCount = (int)Math.Min(MostWindows, data.Total.Rows / windowRows);
        if (
            windowCount < FewestWindows
            || data.Total.Rows * data.Total.Shape.Equations < RowsPerDirection * equalities.Dimension
        )
            return ([], null);
        return new SuspectFinder(data, windowCount, equalities).Find();
    }

    // `order` lists the windows by rising residual.
    private static double WeightedMedian(double[] residuals, int[] order, double[] weights)
    {
        double remaining = weights.Sum() / 2;
        foreach (int k in order)
        {
            remaining -= weights[k];
            if (remaining <= 0)
                return residuals[k];
        }
        return residuals[order[^1]];
    }

    // The largest median under any of the weightings. That keeps long idle spans, whose residuals are tiny, from
    // making all motion look suspect.
    private static double TypicalResidual(double[] residuals, List<double[]> weightings)
    {
        int[] order = [.. Enumerable.Range(0, residuals.Length).OrderBy(k => residuals[k])];
        return weightings.Max(weights => WeightedMedian(residuals, order, weights));
    }

    private (List<SuspectRows> Spans, Regression? Others) Find()
    {
        bool[] initial = WindowsClearOfJumps();
        Regression initialRows = Sum(initial);
        var initialFit = new Identification(initialRows, equalities);
        List<double[]> weightings = Weightings(initialFit, initial);
        var leastSuspect = new double[Shape.Equations];
        for (int e = 0; e < leastSuspect.Length; e++)
            leastSuspect[e] =
                LeastSuspectShare * Math.Sqrt(initialRows.Size(initialFit.Estimate, e) / initialRows.Rows);

        bool[] trusted = Refine(initial, weightings, (_, typical) => TrustedRatio * typical);
        bool[] kept = Refine(trusted, weightings, (e, typical) => Math.Max(SuspectRatio * typical, leastSuspect[e]));

        List<SuspectRows> spans = [];
        int first = Array.IndexOf(kept, false);
        while (first >= 0)
        {
            int end = EndOfSpan(kept, first);
            spans.Add(new SuspectRows(windows[first..end], data));
            Array.Fill(kept, false, first, end - first);
            first = Array.IndexOf(kept, false, end);
        }
        if (spans.Count == 0 || !kept.Contains(true))
            return ([], null);
        return (spans, Sum(kept));
    }

    // A jump can outweigh all other rows together, so the search starts without any. It also leaves out as much of
    // the ringing after each as still keeps half of the windows.
    private bool[] WindowsClearOfJumps()
    {
        foreach (double samples in RingingSamples)
        {
            int ringing = WindowsIn(samples);
            bool[] clear = [.. windows.Select((_, k) => !HasJump(Math.Max(0, k - ringing), k))];
            if (2 * clear.Count(isClear => isClear) >= windows.Count)
                return clear;
        }
        return AllWindows();
    }

    private bool HasJump(int first, int last) => windows[first..(last + 1)].Any(window => window.Jumped is not null);

    private int WindowsIn(double samples) => (int)Math.Ceiling(samples * data.RowsPerSample / windows[0].Sum.Rows);

    private bool[] AllWindows() => [.. windows.Select(_ => true)];

    // A residual that passes through zero does not end a span, so it goes on while another suspect window is near.
    private int EndOfSpan(bool[] kept, int first)
    {
        int lookAhead = 2 + WindowsIn(samples: 1);
        int end = first + 1;
        while (kept.AsSpan(end, Math.Min(lookAhead, kept.Length - end)).Contains(false))
            end++;
        return end;
    }

    // Fits the kept windows, then keeps those whose residuals are within the limit, until nothing changes. The limit
    // is a function of the equation and its typical residual.
    private bool[] Refine(bool[] kept, List<double[]> weightings, Func<int, double, double> limit)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            Vector<double> theta = new Identification(Sum(kept), equalities).Estimate;
            bool[] next = AllWindows();
            for (int e = 0; e < Shape.Equations; e++)
            {
                double[] residuals = RmsResiduals(theta, e);
                double most = limit(e, TypicalResidual(residuals, weightings));
                for (int k = 0; k < next.Length; k++)
                    next[k] &= residuals[k] <= most;
            }
            if (next.SequenceEqual(kept) || !next.Contains(true))
                break;
            kept = next;
        }
        return kept;
    }

    private double[] RmsResiduals(Vector<double> theta, int equation) =>
        [.. windows.Select(window => Math.Sqrt(window.Sum.Misfit(theta, equation) / window.Sum.Rows))];

    // The windows weighted by their rows, and then by their information about each parameter in turn.
    private List<double[]> Weightings(Identification fit, bool[] kept)
    {
        double[] byRows = [.. windows.Select(window => (double)window.Sum.Rows)];
        List<double[]> weightings = [byRows];
        for (int j = 0; j < Shape.Parameters; j++)
        {
            // ‖Wg‖², where g is this parameter's column of TTᵀ = (WᵀW)⁻¹.
            Vector<double> g = fit.Whitener.TimesOwnTranspose(fit.Unit(j));
            weightings.Add([.. windows.Select((window, k) => kept[k] ? window.Sum.Information(g) : 0)]);
        }
        return weightings;
    }

    private Regression Sum(bool[] kept) =>
        Regression.Sum(Shape, windows.Where((_, k) => kept[k]).Select(window => window.Sum));
}
