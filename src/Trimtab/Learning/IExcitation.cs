using Trimtab.Kernels;

namespace Trimtab.Learning;

/// <summary>How well the data in hand determine the free parameters. Asking changes no state.</summary>
internal interface IExcitation
{
    Flag IsExcited();

    /// <summary>The number of directions that pass the test of excitation, noise aside.</summary>
    Real Rank();

    /// <summary>The smallest eigenvalue of the reduced information matrix.</summary>
    Real Level();
}
