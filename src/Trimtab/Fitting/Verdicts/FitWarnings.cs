using Trimtab.Constraints;
using Trimtab.Messages;
using Trimtab.Models;

namespace Trimtab.Fitting;

/// <summary>Puts into words whatever deserves a look in an <see cref="Assessment"/>.</summary>
internal sealed class FitWarnings
{
    // A warning is given above each of these shares: of the weakest excitation that is noise, and of ‖y‖ that is left
    // as residual.
    private const double NoticeableNoise = 0.03;
    private const double PoorResidual = 0.7;

    // A model that fits better than this has its sawtooth inputs by design.
    private const double ResidualOfWrap = 0.1;

    private const int MostSpansNamed = 5;

    private readonly Assessment assessment;
    private readonly FitData data;
    private readonly IReadOnlyList<Survey> logs;
    private readonly ParameterList unknowns;
    private readonly List<string> warnings = [];

    private FitWarnings(Assessment assessment, FitData data, ParameterList unknowns, IReadOnlyList<Survey> logs)
    {
        this.unknowns = unknowns;
        this.assessment = assessment;
        this.data = data;
        this.logs = logs;
    }

    private Identification Identification => assessment.Fit.Identification;

    public static List<string> Of(Assessment assessment, FitData data, IReadOnlyList<Survey> logs)
    {
        var writer = new FitWarnings(assessment, data, assessment.Unknowns, logs);

        // Most of a robot's parameters are undetermined whatever the log, so a FittedRobot speaks of its base ones.
        if (assessment.Unknowns.Robot is null)
        {
            writer.WarnOfUndetermined();
            writer.WarnOfUncertain();
        }

        writer.WarnOfExactFit();
        writer.WarnOfNoise();
        writer.WarnOfLowExcitation();
        writer.WarnOfContradictions();
        writer.WarnOfSuspects();
        writer.WarnOfPoorFit();
        if (assessment.Suspects.Count > 0 || assessment.Residual > ResidualOfWrap)
            writer.warnings.AddRange(logs.SelectMany(log => log.PossibleWraps));
        return writer.warnings;
    }

    /// <summary>
    /// The largest share of noise among the directions that are determined, if it deserves a warning.
    /// </summary>
    public static double? NoticeableNoiseIn(Assessment assessment)
    {
        double share = assessment.Fit.Identification.NoiseShares.FirstOrDefault(one =>
            one <= Identification.MostNoiseShare
        );
        return share > NoticeableNoise ? share : null;
    }

    private string[] NamesWith(ParameterStatus status)
    {
        IEnumerable<FittedParameter> chosen = assessment.Parameters.Where(parameter => parameter.Status == status);
        return [.. unknowns.Describe(chosen.Select(parameter => parameter.Name))];
    }

    private void WarnOfUndetermined()
    {
        string[] names = NamesWith(ParameterStatus.Undetermined);
        if (names.Length == 0)
            return;
        string[] combinations = [.. assessment.BriefCombinations.Select(combination => combination.Text)];
        string verb = assessment.WeightCombinations > 1 ? "are" : "is";
        string cause = Identification.HasNoisyDirections ? ", since what would tell is lost in noise" : "";
        string known = combinations.Length > 0 ? $": only {Spelling.List(combinations)} {verb} known" : "";
        string further = data.IsTangent ? " or a further signal" : "";
        warnings.Add(
            $"The data leave {Spelling.List(names)} undetermined{cause}{known}. "
                + $"Log richer motion{further}, or add a constraint."
        );
    }

    private void WarnOfUncertain()
    {
        string[] names = NamesWith(ParameterStatus.Uncertain);
        if (names.Length == 0)
            return;
        warnings.Add($"Poorly determined, with a standard error over a quarter of the value: {Spelling.List(names)}.");
    }

    // Two ways in which a fit is exact and says nothing by being so.
    private void WarnOfExactFit()
    {
        if (Identification.Whitener.ColumnCount == 0)
            return;
        if (!assessment.Fit.Errors.Value.HasResidual)
        {
            warnings.Add(
                "There are no more independent rows than free parameters, so there are no standard errors. "
                    + "Log for longer."
            );
        }
        if (assessment.Estimate.AbsoluteMaximum() == 0 && data.Total.Misfit(assessment.Estimate) == 0)
        {
            warnings.Add(
                "The known side of the equations is zero, which all-zero parameters fit exactly. "
                    + "Fix the scale with a constraint such as a = 1."
            );
        }
    }

    private void WarnOfNoise()
    {
        if (NoticeableNoiseIn(assessment) is not { } noise)
            return;
        warnings.Add(
            $"Noise makes up {Wording.Rounded(100 * noise, 2)}% of the weakest excitation, "
                + "and pulls some estimates toward zero by about as much. "
                + "Log larger motion, or lower log.cutoff if it is set."
        );
    }

    private void WarnOfLowExcitation()
    {
        // A function is learned a piece at a time, so most of any log teaches nothing of some piece. So is a response,
        // and so is a robot.
        if (unknowns.Functions.Count > 0 || data.IsTangent || unknowns.Robot is not null)
            return;
        LowExcitationSpan? span = LowExcitationSpan.Find(data.Segments, Identification.Whitener);
        if (span is null)
            return;
        warnings.Add(
            $"Low excitation {Wording.Span(span.First, span.Last, logs)}: "
                + $"those rows excite {span.Excited} of {Wording.Count(span.Directions, "direction")}, "
                + "and the estimate rests on the others."
        );
    }

    private void WarnOfContradictions()
    {
        foreach (ConstraintCheck check in assessment.Constraints.Where(check => check.Contradiction is not null))
        {
            warnings.Add(
                $"The data contradict the constraint {Spelling.Quote(check.Text)}: {check.Contradiction}. "
                    + "It is kept all the same."
                    + (check.Text == RobotConstraints.PhysicalKey ? RobotReview.OnImpossibleBodies : "")
            );
        }
        if (assessment.IsContradictedOnlyJointly)
        {
            double residual = data.Total.RelativeResidual(assessment.Unconstrained.Estimate);
            warnings.Add(
                "The data contradict the constraints taken together, though none alone: "
                    + $"without them the residual is {Wording.Percent(residual)}."
            );
        }
    }

    private void WarnOfSuspects()
    {
        if (assessment.WithoutSuspects is not { } without)
            return;
        string spans = string.Join("; ", assessment.Suspects.Take(MostSpansNamed).Select(span => span.Describe(logs)));
        int unnamed = assessment.Suspects.Count - MostSpansNamed;
        if (unnamed > 0)
            spans += $"; and in {Wording.Count(unnamed, "more span")}";
        IEnumerable<int> determined = Enumerable
            .Range(0, unknowns.Names.Count)
            .Where(without.Identification.IsDetermined);
        int[] named = Wording.Listable(determined, unknowns);
        bool hasOnlyWeights = named.Length == 0 && unknowns.Functions.Count > 0;
        string values =
            hasOnlyWeights || data.IsTangent
                ? ""
                : $"Without them: {Wording.Values(named, unknowns.Names, without.Estimate)}. ";
        warnings.Add(
            $"Suspect rows {spans}. The model fits them far worse than the rest. "
                + values
                + "Leave them out with log.enable."
        );
    }

    private void WarnOfPoorFit()
    {
        bool isExplained = assessment.Suspects.Count > 0 || assessment.IsAnyContradicted;
        bool hasEstimate = assessment.Parameters.Any(parameter => parameter.Status != ParameterStatus.Undetermined);
        if (assessment.Residual > PoorResidual && hasEstimate && !isExplained && !data.IsTangent)
        {
            string residual = Wording.Percent(assessment.Residual);
            warnings.Add($"The model explains little of the log: the residual is {residual}. {LikelyFault()}");
        }
    }

    private string LikelyFault()
    {
        Segment? jump = data.Segments.FirstOrDefault(segment => segment.Jumped is not null);
        if (jump is null)
            return "Check the equations, and the signals' signs, units and delays.";
        return $"{jump.Jumped} jumps, first near {Wording.At(jump.Last, logs)}: "
            + "give its period in [sensors] if it is an angle or a counter, or leave the jumps out with log.enable.";
    }
}
