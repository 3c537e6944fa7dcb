using Trimtab.Kernels;

namespace Trimtab.Learning;

/// <summary>The excitation of a law that measures none, and so claims none.</summary>
internal sealed class NoExcitation : IExcitation
{
    public Flag IsExcited() => false;

    public Real Rank() => 0;

    public Real Level() => 0;
}
