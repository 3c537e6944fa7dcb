using Trimtab.Constraints;
using Trimtab.Kernels;
using Trimtab.Learning;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Laws;

/// <summary>
/// What every law is built from, in the kernel being recorded: its settings, coordinates, feasible set and gain.
/// </summary>
internal sealed class LawContext
{
    /// <param name="plan">The law's plan.</param>
    /// <param name="spaceVaries">
    /// Whether the trials of a sweep are expected to differ in their coordinates or constraints.
    /// </param>
    /// <param name="measuresNoise">Whether a runner will tell <see cref="Recent"/> the noise in its samples.</param>
    public LawContext(PlanReader<LawPlan> plan, bool spaceVaries = false, bool measuresNoise = false)
    {
        Plan = plan;
        Settings = plan.Part(law => law.Settings);
        Definition = plan.Structure(law => law.Definition);
        Usage = plan.Structure(law => law.Usage);

        PlanReader<ReducedSpace> space = plan.Part(law => law.Space, spaceVaries);
        Space = new Coordinates(space);
        Region = space.Part(reduced => reduced.Region);
        if (Region.Structure(region => !region.IsEverything))
        {
            Set = new FeasibleSet(Region);
            Box = Box.Of(Region);
        }

        MeasuresExcitation = plan.Structure(law => law.MeasuresExcitation);
        if (measuresNoise && MeasuresExcitation && Space.Dimension > 0 && Usage.Equations > 0)
            Recent = new RecentData(Space, Usage, Definition.UsesHistory ? plan.Part(law => law.History!) : null);
        if (plan.Structure(law => law.TakesGainFromData))
            DataGain = new GainFromData(State, Space);
        Gains = DataGain?.Gains ?? plan.Vector("gains", law => law.Space.Gains);
        GainMetric = new DiagonalMetric(Gains);
        Errors = new ErrorTerms(this);
    }

    /// <summary>
    /// Reads <c>[law]</c>: <c>Number</c> for a value in the arithmetic, <c>Structure</c> for one to branch on.
    /// </summary>
    public PlanReader<LawSettings> Settings { get; }

    /// <summary>Reads what follows from the settings, in the same way.</summary>
    public PlanReader<LawPlan> Plan { get; }

    public LawDefinition Definition { get; }

    public Usage Usage { get; }

    public bool IsContinuous => Usage.IsContinuous;

    /// <summary>Declares what the law keeps between steps.</summary>
    public StateOwner State { get; } = new("law");

    public Coordinates Space { get; }

    /// <inheritdoc cref="LawPlan.MeasuresExcitation"/>
    public bool MeasuresExcitation { get; }

    /// <summary>Reads the inequalities, of which there may be none.</summary>
    public PlanReader<Region> Region { get; }

    /// <summary>The inequalities, if there are any.</summary>
    public FeasibleSet? Set { get; }

    /// <summary>The same, if they only bound single coordinates.</summary>
    public Box? Box { get; }

    /// <summary>
    /// The recent data and their noise. Null in continuous time, in a fit, and with no free parameter or no model.
    /// </summary>
    public RecentData? Recent { get; }

    /// <summary>Null unless this is an estimator with an automatic gain.</summary>
    public GainFromData? DataGain { get; }

    /// <summary>The diagonal of Γz.</summary>
    public Vec Gains { get; }

    /// <summary>The metric Γz⁻¹.</summary>
    public DiagonalMetric GainMetric { get; }

    public ErrorTerms Errors { get; }

    /// <summary>A state of the law that changes at a rate, in continuous and sampled time alike.</summary>
    public Evolving Evolving(string name, int length) => State.Evolving(name, length, IsContinuous);

    /// <summary>½(a − b)ᵀΓz⁻¹(a − b).</summary>
    public Real HalfSquareDistance(Vec a, Vec b) => 0.5 * Sum(a.Length, i => Square(a[i] - b[i]) / Gains[i]);
}
