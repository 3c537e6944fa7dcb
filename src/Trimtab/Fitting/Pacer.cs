namespace Trimtab.Fitting;

/// <summary>Reports the progress of equal pieces of work, and stops them when asked to.</summary>
internal sealed class Pacer(int pieces, IProgress<double>? progress, CancellationToken cancellation = default)
{
    private int started;

    /// <summary>Begins the next piece, and gives the way to report the fraction of it that is done.</summary>
    public Action<double> Next()
    {
        int piece = started++;
        return fraction =>
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report((piece + fraction) / pieces);
        };
    }
}
