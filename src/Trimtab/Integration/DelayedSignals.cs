using Trimtab.Kernels;
using static Trimtab.Kernels.Code;

namespace Trimtab.Integration;

/// <summary>
/// The kernel's half of a system's delays. The kernel reports each source at each stage of a step, and a
/// <see cref="DelayHistory"/> gives the values back when their time has come.
/// </summary>
internal sealed class DelayedSignals
{
    // Each source is integrated, so that the adaptive method's steps resolve it even while nothing else depends on it.
    private readonly Evolving integrals;

    /// <param name="count">How many signals are delayed.</param>
    /// <param name="startingSources">Records their sources at t = 0.</param>
    public DelayedSignals(int count, Func<Real[]> startingSources)
    {
        int stages = Tableau.DormandPrince.Nodes.Length;
        integrals = new StateOwner("delays").Evolving("integrals", count, isContinuous: true);
        Values = Port("delayed", count);
        ValuesAtStages = Port("delayed_at_stages", stages * count).AsMatrix(stages, count);
        SourcesAtStages = Port("sources_at_stages", stages * count).AsMatrix(stages, count);

        // A source may itself hold a delayed signal. Each pass settles one more link of such a chain.
        TakeFirstValues = new Procedure("take_first_values", () => Loop(count + 1, _ => Values.Set(startingSources())));
    }

    /// <summary>The delayed signals, at the time being evaluated.</summary>
    public Vec Values { get; }

    /// <summary>An argument of a step.</summary>
    public Mat ValuesAtStages { get; }

    /// <summary>A result of a step.</summary>
    public Mat SourcesAtStages { get; }

    /// <summary>Sets <see cref="Values"/> to what the signals are before the start: their first values.</summary>
    public Procedure TakeFirstValues { get; }

    /// <summary>The system calls this with its other rates.</summary>
    public void Report(Real[] sources) => integrals.Advance(0, sources);

    public void BeginStage(int stage) => Values.Set(ValuesAtStages.Row(stage));

    public void EndStage(int stage) => SourcesAtStages.Row(stage).Set(integrals.Rates);
}
