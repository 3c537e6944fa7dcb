namespace Trimtab.Fitting;

/// <summary>Reports the progress of equal parts of work, and stops them when asked to.</summary>
internal sealed class ProgressReporter(int parts, IProgress<double>? progress, CancellationToken cancellation = default)
{
    private int started;

    /// <summary>Begins the next part, and gives the way to report the fraction of it that is done.</summary>
    public Action<double> BeginPart()
    {
        int part = started++;
        return fraction =>
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report((part + fraction) / parts);
        };
    }

    public void ThrowIfStopped() => cancellation.ThrowIfCancellationRequested();

    /// <summary>Begins the next part, which has equal parts of its own.</summary>
    public ProgressReporter Split(int smallerParts) => new(smallerParts, new Forwarder(BeginPart()), cancellation);

    private sealed class Forwarder(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
