using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Numerics;
using Trimtab.Symbolic;
using static Trimtab.Kernels.Code;

namespace Trimtab.Learning;

/// <summary>
/// The information in about the last 10 s of data, and beside it the information that the sensors' noise alone would
/// seem to give. A residual cannot tell those apart in a loop, where feedback makes the input a function of the noise.
/// The rows are smoothed as the law's own are, and taken in once for each block of samples.
/// </summary>
internal sealed class RecentData
{
    // A block is short beside the smoothing, so nothing is lost by it. A large model has longer ones, to save time.
    private const int BlockSamples = 8;
    private const int LargeModelBlockSamples = 32;

    // Smoothed rows stay alike for about this many samples, and the memory spans at least ten times that.
    private const double CorrelationSamples = 100;

    // A first-order low-pass with the pole √2/T passes as much of a derivative's noise as a window of length T.
    private const double PoleOfWindow = 1.41;

    // The noise is estimated from one sample a block. The chance that so few are all too small by a factor of
    // exp(NoiseDoubt/blocks) is about exp(−NoiseDoubt/2).
    private const double NoiseDoubt = 26;
    private const double MostCountedBlocks = 1000;

    private readonly Coordinates space;
    private readonly Usage usage;
    private readonly int blockSamples;

    // The history stack's window, in seconds or in samples. Null unless it has integral windows.
    private readonly Var? window;
    private readonly bool windowCountsSamples;
    private readonly bool hasInstantStack;

    // A model with no derivative has its rows taken one by one. The others have blocks, and noise.
    private readonly SparseSampling? sampling;
    private readonly Mat blockSum;
    private readonly Var blockSeconds;
    private readonly Var blockCount;
    private readonly Mat smoothed;
    private readonly Var blocks;

    // A procedure, its argument, and its result once it has been recorded.
    private readonly Procedure measureBlock;
    private readonly Mat blockRows;
    private Information? blockInformation;

    /// <param name="space">The reduced coordinates.</param>
    /// <param name="usage">How the law is run.</param>
    /// <param name="history">The law's history stack, if it has one.</param>
    public RecentData(Coordinates space, Usage usage, PlanReader<HistoryPlan>? history)
    {
        this.space = space;
        this.usage = usage;
        blockSamples = SparseSampling.IsLarge(space.Dimension) ? LargeModelBlockSamples : BlockSamples;
        if (history is not null && history.Structure(plan => plan.IsIntegral))
        {
            window = history.Number("window", plan => plan.Window);
            windowCountsSamples = history.Structure(plan => plan.CountsSamples);
        }
        hasInstantStack = history is not null && window is null;

        var state = new StateOwner("recent");
        Data = new Information(space, state.Vector("data", Information.Length(space)));
        IndependentRows = state.Variable("independent_rows");
        RowSeconds = state.Variable("row_seconds");
        blocks = state.Variable("blocks");
        blockSeconds = state.Variable("block_seconds");
        blockCount = state.Variable("block_count");
        int rows = usage.IsStatic ? 0 : usage.Equations;
        blockSum = state.Matrix("block_sum", rows, space.Parameters + 1);
        smoothed = state.Matrix("smoothed", rows, space.Parameters + 1);
        blockRows = Scratch("block_rows", usage.Equations, space.Parameters + 1);
        measureBlock = new Procedure("measure_block", () => blockInformation = Information.Of(space, blockRows));
        if (usage.IsStatic)
            sampling = new SparseSampling(state.Variable("phase"), space.Dimension);
        else
            Noise = new Information(space, state.Vector("noise", Information.Length(space)));
    }

    /// <summary>The running mean of the smoothed rows' information.</summary>
    public Information Data { get; }

    /// <summary>The same mean for the noise in those rows. Null for a model with no derivative.</summary>
    public Information? Noise { get; }

    /// <summary>About how many independent rows the means rest on.</summary>
    public Var IndependentRows { get; }

    /// <summary>What a row of the stack is to one of these: the length of its window, or 1 if it has none.</summary>
    public Var RowSeconds { get; }

    /// <summary>Whether the last <see cref="Update"/> ended a block.</summary>
    public Flag HasJustChanged => blockCount.Value.Is(0) & blocks.IsSet;

    /// <summary>Takes in the rows of one step.</summary>
    /// <param name="h">The step.</param>
    /// <param name="rows">[W | y].</param>
    /// <param name="noiseRows">
    /// Records a draw of the noise in the rows, after they have passed through low-passes with the given further poles.
    /// </param>
    public void Update(Real h, Mat rows, Func<Real[], Mat> noiseRows)
    {
        if (sampling is not null)
        {
            using (If(sampling.TakesNext()))
                TakeIn(rows, h, sampling.Stride, independence: 1, ExcitationMonitor.LeastMemorySamples);
            return;
        }

        blockSum.Cells.Set(k => blockSum.Cells[k] + h * rows.Cells[k]);
        blockSeconds.Value += h;
        blockCount.Value += 1;
        IfRare(blockCount.Value >= blockSamples, () => EndBlock(noiseRows));
    }

    /// <summary>Whether G − ratio·N is positive definite, where N is the noise's share of G.</summary>
    /// <param name="data">The data.</param>
    /// <param name="ratio">The least power of the data over that of the noise, in any direction.</param>
    /// <param name="noiseScale">What the noise in a row of those data is to the noise in one of these.</param>
    /// <param name="ignoredShare">Directions in which G and the noise are both under this share of D pass too.</param>
    public Flag IsAboveNoise(Information data, Real ratio, Real noiseScale, double ignoredShare = 0)
    {
        if (Noise is null)
            return true;

        int n = space.Dimension;
        Func<Subscript, Subscript, Real> noise = NoiseIn(data, ratio, noiseScale);
        Mat? scale = ignoredShare > 0 ? data.Scale() : null;
        Real Margin(Subscript a, Subscript b) =>
            data.Gram[a, b] - noise(a, b) + (scale is null ? 0 : ignoredShare * scale[a, b]);
        return Inertia.CountPositive(n, Margin).Is(n);
    }

    /// <summary>The entries of ratio·N, with the arguments of <see cref="IsAboveNoise"/>.</summary>
    public Func<Subscript, Subscript, Real> NoiseIn(Information data, Real ratio, Real noiseScale)
    {
        if (Noise is null)
            return (_, _) => 0;
        Real weight = ratio * Square(noiseScale) * data.Rows.Value / Max(Noise.Rows.Value, Precision.Smallest);
        return (a, b) => weight * Noise.Gram[a, b];
    }

    /// <summary>
    /// In a loop, how much larger the noise in a derivative is after another low-pass than after this one.
    /// </summary>
    public Real NoiseScaleFor(Real pole, Real h) => Max(Min(pole, 2 / h) / Poles(h)[0], 1);

    /// <summary>The variance that the noise gives the residual of one row, at an estimate.</summary>
    public Real NoiseOfResidual(Vec z) =>
        Noise is null ? 0 : Max(Noise.SquaredResidual(z) / Max(Noise.Rows.Value, Precision.Smallest), 0);

    /// <summary>
    /// The most that this may be in a row whose noise is so many times as large. Unmeasured, it has no bound.
    /// </summary>
    public Real MostNoiseOfResidual(Vec z, Real noiseScale) =>
        Noise is null
            ? 0
            : Select(blocks.IsSet, NoiseUncertainty() * Square(noiseScale) * NoiseOfResidual(z), Precision.Largest);

    /// <summary>
    /// The factor by which the noise may be underestimated, from how few blocks it has been measured on.
    /// </summary>
    public Real NoiseUncertainty() => Real.Apply(Op.Exp, NoiseDoubt / Max(blocks.Value, 1));

    /// <summary>
    /// As <see cref="Information.Of"/>, until the next call. All callers share one copy of the code, which keeps an
    /// export small.
    /// </summary>
    public Information InformationIn(Mat rows)
    {
        blockRows.Cells.Set(rows.Cells);
        measureBlock.Call();
        return blockInformation!;
    }

    public void Clear()
    {
        Vec[] arrays =
        [
            Data.Cells,
            blockSum.Cells,
            smoothed.Cells,
            IndependentRows.Cell,
            blocks.Cell,
            blockSeconds.Cell,
            blockCount.Cell,
        ];
        foreach (Vec array in arrays)
            array.Clear();
        Noise?.Cells.Clear();
    }

    // Both ways give the same numbers. The first is faster, and the second shares its code.
    private void Blend(Information mean, Mat rows, Real share)
    {
        if (usage.IsStatic || SparseSampling.IsLarge(space.Dimension))
        {
            mean.Approach(rows, share);
            return;
        }
        Information now = InformationIn(rows);
        mean.Cells.Set(k => mean.Cells[k] + share * (now.Cells[k] - mean.Cells[k]));
    }

    private void EndBlock(Func<Real[], Mat> noiseRows)
    {
        Real seconds = blockSeconds.Value;
        Real h = seconds * (1.0 / blockSamples);
        Real[] poles = Poles(h);

        // The block's mean, through the low-pass if there is one
        Real weight = poles is [Real pole] ? pole * seconds / (1 + pole * seconds) : 1;
        Real perSecond = 1 / seconds;
        smoothed.Cells.Set(k => smoothed.Cells[k] + weight * (perSecond * blockSum.Cells[k] - smoothed.Cells[k]));
        blockSum.Cells.Clear();
        blockSeconds.Value = 0;
        blockCount.Value = 0;

        Real independence = Min(blockSamples / CorrelationSamples, weight);
        Real share = TakeIn(
            smoothed,
            h,
            blockSamples,
            independence,
            leastMemory: 10 * CorrelationSamples / blockSamples
        );

        // The noise is linearised, so it is not finite where a term has no derivative, as a root has none at 0.
        Mat noise = noiseRows(poles);
        SkipRestUnless(Sum(noise.Cells.Length, k => Abs(noise.Cells[k])) <= Precision.Largest);
        Blend(Noise!, noise, share);
        blocks.Value = Min(blocks.Value + 1, MostCountedBlocks);
    }

    // Gives the share of the mean that these rows now have.
    private Real TakeIn(Mat rows, Real h, int samples, Real independence, double leastMemory)
    {
        Real share = Min(h * (samples / ExcitationMonitor.MemorySeconds), 1 / leastMemory);
        Blend(Data, rows, share);

        // A mean with the share s is as good as a plain one of 2/s terms.
        IndependentRows.Value += independence * usage.Equations - 0.5 * share * IndependentRows.Value;
        RowSeconds.Value = window is null ? 1 : WindowSeconds(h);
        return share;
    }

    // The low-pass that stands for the law's own smoothing. An estimator's rows are smooth already.
    private Real[] Poles(Real h)
    {
        if (window is not null)
            return [PoleOfWindow / WindowSeconds(h)];
        if (!usage.InLoop)
            return [];
        return [hasInstantStack ? 1 / (InstantSource.SmoothingSamples * h) : PoleOfWindow / (CorrelationSamples * h)];
    }

    private Real WindowSeconds(Real h) => windowCountsSamples ? window!.Value * h : window!.Value;
}
