using Trimtab.Constraints;
using Trimtab.Keys;
using Trimtab.Learning;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;

namespace Trimtab.Laws;

/// <summary>The <c>[law]</c> section, checked, with its defaults filled in and its gain reduced.</summary>
internal sealed class LawPlan
{
    // A barrier law moves very slowly near a boundary. So a start whose slack is under OnBoundaryShare of the interior
    // point's is moved inward until it has StartingShare.
    private const double OnBoundaryShare = 1e-7;
    private const double StartingShare = 0.1;

    private readonly List<string> warnings = [];

    /// <param name="scenario">The settings.</param>
    /// <param name="constraints">What the law must keep.</param>
    /// <param name="usage">How it is run.</param>
    /// <param name="sampleTime">The time between samples, if it is known beforehand.</param>
    /// <param name="leastFeedback">λmin(K), or 1 for an estimator.</param>
    /// <param name="basis">Another orthonormal basis of the null space. The estimates do not depend on it.</param>
    public LawPlan(
        Scenario scenario,
        ConstraintSet constraints,
        Usage usage,
        double? sampleTime,
        double leastFeedback = 1,
        double[][]? basis = null
    )
    {
        Settings = scenario.Law;
        Usage = usage;
        SampleTime = sampleTime;
        LeastFeedback = leastFeedback;
        LawKind defaultKind = usage.InLoop ? LawKind.Gradient : LawKind.LeastSquares;
        LawDefinition chosen = LawCatalog.Of(Settings.Kind ?? defaultKind);

        Gain given = Settings.Gain ?? (usage.InLoop ? 1 : chosen.DefaultEstimatorGain);
        TakesGainFromData = given == Gain.Auto && !usage.InLoop;
        double[][] gain = GainMatrix.Resolve(
            TakesGainFromData ? chosen.GainBeforeData : given,
            constraints.Names,
            "law.gain",
            GainRows.Parameters
        );
        MeanGain = Dense.Vector(gain.Length, j => gain[j][j]).Average();
        LawKeys.Section.Check(Settings);

        warnings.AddRange(constraints.Warnings);

        UsesBarrier = ChooseBarrier(chosen, constraints);
        double[] start = UsesBarrier ? StrictlyInside(constraints) : constraints.Start;
        Space = new ReducedSpace(constraints, start, gain, basis);

        Definition = Space.Dimension == 0 ? FixedLaw.Definition : chosen;
        if (Definition.NeedsEquations && usage.Equations == 0)
            throw NoModel(Definition);
        if (usage.Obstacle is { } obstacle)
            AcceptTangent(obstacle);
        LearnsPartially = scenario.History.Partial ?? (scenario.Functions.Count > 0 || usage.IsRobot);
        if (Definition.UsesHistory)
            History = new HistoryPlan(scenario.History, usage, sampleTime, constraints.Names.Count);
        if (TakesGainFromData && History is { Gain: not null })
        {
            throw new TrimtabException(
                "history.gain depends on the units of the data, so it cannot go with an estimator's "
                    + "law.gain = \"auto\". Use history.rate, or give law.gain a number.",
                "history.gain"
            );
        }
        warnings.AddRange(Definition.Warnings(this));
    }

    /// <summary>The section as it was given, with every value in range.</summary>
    public LawSettings Settings { get; }

    public Usage Usage { get; }

    /// <summary>The time between samples, if it is known beforehand.</summary>
    public double? SampleTime { get; }

    /// <summary>λmin(K), or 1 in an estimator.</summary>
    public double LeastFeedback { get; }

    /// <summary>The law that runs: the fixed one if the equalities leave nothing to learn.</summary>
    public LawDefinition Definition { get; }

    public LawKind Kind => Definition.Kind;

    public ReducedSpace Space { get; }

    /// <summary>Whether some motion could determine every free parameter. For most robots none can.</summary>
    public bool CanExciteAll => ExcitableDirections == Space.Dimension;

    /// <summary>
    /// Whether this is an estimator with an automatic gain, so that the gains of <see cref="Space"/> only stand in for
    /// it.
    /// </summary>
    public bool TakesGainFromData { get; }

    /// <summary>γ̄, the mean of Γ's diagonal.</summary>
    public double MeanGain { get; }

    /// <summary>Whether a barrier keeps the inequalities, and not projection.</summary>
    public bool UsesBarrier { get; }

    /// <summary>Null for a law with no history stack.</summary>
    public HistoryPlan? History { get; }

    /// <inheritdoc cref="HistorySettings.Partial"/>
    public bool LearnsPartially { get; }

    /// <summary>Whether a simulation is to say how many directions are excited.</summary>
    public bool CountsDirections =>
        Space.Dimension > 0 && MeasuresExcitation && (History is not null || LearnsPartially);

    /// <summary>
    /// False for a robot's controller whose law needs no regressor. Forming one to measure its excitation would take
    /// several times as long as the rest of the step.
    /// </summary>
    public bool MeasuresExcitation => !(Usage.IsRobot && Usage.InLoop) || Definition.NeedsEquations;

    /// <summary>How many directions some motion can excite.</summary>
    public int ExcitableDirections => Math.Min(Space.Dimension, Usage.BaseParameters ?? int.MaxValue);

    /// <summary>Whether the stack is fitted by a <see cref="BackgroundFit"/>.</summary>
    public bool FitsInBackground => Usage.IsRobot && LearnsPartially && History is { Gain: null };

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Whether the σ- or the e-modification is on.</summary>
    public bool HasLeakage => Settings.Sigma > 0 || Settings.EModification > 0;

    /// <summary>
    /// What the law proves. Leakage and a dead zone trade every such proof for boundedness, and a model that is not
    /// affine has none.
    /// </summary>
    public LawProof Proof =>
        HasLeakage || Settings.DeadZone > 0 || Usage.Obstacle is not null ? LawProof.None : Definition.Proof(this);

    private static TrimtabException NoModel(LawDefinition law)
    {
        IEnumerable<string> others = LawCatalog.All.Where(other => !other.NeedsEquations).Select(other => other.Name);
        return new TrimtabException(
            $"The {law.Name} law fits the plant's equation, "
                + "so it needs a model that holds the parameters, and there is none. "
                + $"Write one in model.equations, or choose a law that needs only the drive: {Spelling.List(others)}.",
            "law.kind"
        );
    }

    private void AcceptTangent(NotAffine obstacle)
    {
        if (Definition.NeedsAffineModel)
        {
            IEnumerable<string> others = LawCatalog
                .All.Where(other => !other.NeedsAffineModel && other.Kind != LawKind.Fixed)
                .Select(other => other.Name);
            throw obstacle.Refusal(
                $"the {Definition.Name} law",
                $"choose a law that follows the Jacobian: {Spelling.List(others)}"
            );
        }

        if (Kind != LawKind.Fixed)
            warnings.Add(
                $"{obstacle.Fact}. The law follows the Jacobian, so nothing is proved: "
                    + "the estimate may settle on a wrong value, or never move from a start such as 0."
            );
    }

    private bool ChooseBarrier(LawDefinition law, ConstraintSet constraints)
    {
        if (Settings.Enforce != Enforcement.Barrier || constraints.Inequalities.Count == 0)
            return false;
        if (!law.SupportsBarrier && law.Kind != LawKind.Fixed)
        {
            string[] served = [.. LawCatalog.All.Where(other => other.SupportsBarrier).Select(other => other.Name)];
            warnings.Add(
                $"The barrier serves only the {string.Join(", ", served[..^1])} and {served[^1]} laws, "
                    + $"so {law.Name} keeps the inequalities by projection."
            );
        }
        return law.SupportsBarrier;
    }

    private double[] StrictlyInside(ConstraintSet constraints)
    {
        double[] start = constraints.Start;
        bool IsClearOf(Inequality piece) => piece.Slack(start) > OnBoundaryShare * piece.Slack(constraints.Interior);
        if (constraints.Inequalities.All(IsClearOf))
            return start;

        double[] inside = constraints.PulledInside(start, StartingShare);
        warnings.Add(
            "A barrier law must start strictly inside the inequalities, "
                + $"so the starting estimate was moved to {constraints.Changes(start, inside)}."
        );
        return inside;
    }
}
