using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// The excitation of a law that stores no data: the running mean of W̄ᵀW̄ over about the last 10 s, or 100 samples if
/// that is longer.
/// </summary>
internal sealed class ExcitationMonitor : IExcitation
{
    public const double MemorySeconds = 10;
    public const double LeastMemorySamples = 100;

    // ε in the test G − εD ≻ 0. It is stricter than a history stack's, since nothing selects these data.
    private const double Threshold = 1e-4;

    // D's memory is this many times G's, so that signals dying away read as excitation lost.
    private const double ScaleMemoryFactor = 10;

    private readonly Coordinates space;
    private readonly Information mean;
    private readonly SparseSampling sampling;

    public ExcitationMonitor(StateOwner state, Coordinates space)
    {
        this.space = space;
        mean = new Information(space, state.Vector("information", Information.Length(space)));
        sampling = new SparseSampling(state.Variable("phase"), space.Dimension);
    }

    /// <param name="h">The time since the last call.</param>
    /// <param name="rows">Records the rows [W | y], on the samples that are taken.</param>
    public void Update(Real h, Func<Mat> rows)
    {
        using (If(sampling.TakesNext()))
        {
            Mat now = rows();
            Mat reduced = space.Reduce(now);
            Real Product(Subscript a, Subscript b) => Sum(now.Rows, i => reduced[i, a] * reduced[i, b]);
            Real Energy(Subscript j) => Sum(now.Rows, i => Square(now[i, j]));

            Real share = Min(h * (sampling.Stride / MemorySeconds), 1 / LeastMemorySamples);
            mean.Gram.SetLower((a, b) => mean.Gram[a, b] + share * (Product(a, b) - mean.Gram[a, b]));
            Real scaleShare = share * (1 / ScaleMemoryFactor);
            mean.Energy.Set(j => mean.Energy[j] + scaleShare * (Energy(j) - mean.Energy[j]));
        }
    }

    public void Clear() => mean.Cells.Clear();

    public Flag IsExcited() => mean.IsExciting(Threshold);

    public Real Rank() => Information.Rank(mean.Gram, mean.Scale(), Threshold);

    public Real Level() => space.Dimension == 0 ? 0 : new SmallestEigenvalue(mean.Gram).AtLeast(0);
}
