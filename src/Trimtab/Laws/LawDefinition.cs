using Trimtab.Keys;
using Trimtab.Messages;

namespace Trimtab.Laws;

/// <summary>
/// What the rest of Trimtab needs to know about an update law before it is recorded. Each law's file has one, and
/// <see cref="LawCatalog"/> lists them. The defaults claim nothing.
/// </summary>
/// <param name="Kind">Its public name.</param>
/// <param name="Create">Declares the law in the kernel being recorded.</param>
internal sealed record LawDefinition(LawKind Kind, Func<LawContext, Law> Create)
{
    /// <summary>Its name in a scenario file.</summary>
    public string Name => Keyword.Of(Kind);

    /// <summary>The keys of <c>[law]</c> that only this law reads.</summary>
    public IReadOnlyList<Key<LawSettings>> Keys { get; init; } = [];

    /// <summary>What is proved of it with a plan's settings, leakage and the dead zone aside.</summary>
    public Func<LawPlan, LawProof> Proof { get; init; } = _ => LawProof.None;

    /// <summary>What deserves a look in a plan's settings.</summary>
    public Func<LawPlan, IEnumerable<string>> Warnings { get; init; } = _ => [];

    /// <summary>Γ in an estimator, if <c>law.gain</c> is left out. In a loop it is 1.</summary>
    public Gain DefaultEstimatorGain { get; init; } = 1;

    /// <summary>
    /// What stands for an estimator's automatic gain in its plan, before there are data to take it from.
    /// </summary>
    public double GainBeforeData { get; init; } = 1;

    /// <summary>Whether it can keep inequalities by a barrier. If not, projection keeps them.</summary>
    public bool SupportsBarrier { get; init; }

    /// <summary>Whether it reads the plant's equation in a loop, and not just the control law's drive.</summary>
    public bool NeedsEquations { get; init; }

    /// <summary>Whether it keeps old rows as they are, which a tangent at an old estimate would make untrue.</summary>
    public bool NeedsAffineModel { get; init; }

    /// <summary>
    /// Whether one parameter's rate depends on another's drive, even where no gain or constraint links them.
    /// </summary>
    public bool MixesDrives { get; init; }

    /// <summary>Whether it has a history stack, and so reads <c>[history]</c>.</summary>
    public bool UsesHistory { get; init; }

    /// <summary>Whether its state is written in units of Γz, so that a saved one needs the same gain.</summary>
    public bool StateDependsOnGain { get; init; }

    /// <summary>
    /// Whether Γz·Φᵀe moves the estimate directly, so that <c>check</c> can say how the sample time limits the gain.
    /// </summary>
    public bool MovesAtGain { get; init; }
}
