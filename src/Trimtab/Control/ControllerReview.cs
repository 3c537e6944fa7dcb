using Trimtab.Messages;

namespace Trimtab.Control;

/// <summary>What deserves a look in a controller's gains and reference, before it is run. It is immutable.</summary>
internal sealed class ControllerReview
{
    // With no duration given, the reference is surveyed for a minute, and searched for jumps for an hour.
    private const double DefaultDuration = 60;
    private const double LongestSearch = 3600;

    private readonly ControlPlan control;

    /// <param name="control">The controller.</param>
    /// <param name="feedback">
    /// The verdict on a tracking controller's feedback, with the true mass if that is known.
    /// </param>
    /// <param name="duration">The length of the run, if that is known.</param>
    public ControllerReview(ControlPlan control, FeedbackAdvice? feedback, double? duration)
    {
        this.control = control;
        Feedback = feedback;
        if (feedback is null || !control.HasFixedReference)
            return;

        double span = duration ?? DefaultDuration;
        var search = new JumpSearch(control);
        ReferenceJump? jump = search.First(span);
        if (control.Smoothing is null)
        {
            Jump = duration is null ? jump ?? search.First(LongestSearch) : jump;
            JumpsAtStart = search.JumpsAtStart(span);
        }
        if (!control.Loop.Tracking!.HasFixedRegressor)
            return;

        var samples = new ReferenceSamples(control, span, jump);
        Survey = new ReferenceSurvey(control, samples);
        OnFastAdaptation = [.. new FastAdaptationAdvice(control, feedback, samples).Warnings()];
        OnSlowAdaptation = [.. SlowAdaptationAdvice.Warnings(control, samples, Survey)];
    }

    /// <summary>Null for any controller but the tracking one.</summary>
    public FeedbackAdvice? Feedback { get; }

    /// <summary>
    /// Whether no jump of a reference can make V jump. One that comes from outside cannot be searched.
    /// </summary>
    public bool IsReferenceSmooth =>
        Feedback is null || control.Smoothing is not null || (control.HasFixedReference && Jump is null);

    /// <summary>
    /// What the reference can excite. Null without a reference, or if the regressor is not known beforehand.
    /// </summary>
    public ReferenceSurvey? Survey { get; }

    /// <summary>The first jump after t = 0 that reaches the controller unfiltered, if there is one.</summary>
    public ReferenceJump? Jump { get; }

    /// <summary>Whether the reference jumps just after t = 0, which only changes the starting error.</summary>
    public bool JumpsAtStart { get; }

    public IReadOnlyList<string> OnFastAdaptation { get; } = [];

    /// <summary>The warnings that hold only while the scenario's own reference is followed.</summary>
    public IEnumerable<string> OnReference =>
        [.. OnExcitation(), .. OnJump(control, Jump), .. OnFastAdaptation, .. OnSlowAdaptation];

    /// <summary>Every warning about the controller.</summary>
    public IEnumerable<string> Warnings =>
        [
            .. control.SettingWarnings,
            .. control.ControlLaw.Warnings(control),
            .. Feedback?.Warnings() ?? [],
            .. OnReference,
        ];

    private IReadOnlyList<string> OnSlowAdaptation { get; } = [];

    /// <summary>The review of a controller whose plant is unknown, which takes the starting estimate's mass.</summary>
    public static ControllerReview WithoutPlant(ControlPlan control, double? duration)
    {
        if (control.Loop.Tracking is null)
            return new ControllerReview(control, feedback: null, duration);
        var feedback = new FeedbackAdvice(control, new double[control.Form.Measured.Count], control.Law.Space.Origin);
        return new ControllerReview(control, feedback, duration);
    }

    /// <summary>The warning of a jump in a run of unknown length.</summary>
    public static IEnumerable<string> OnAnyJump(ControlPlan control)
    {
        if (!control.HasFixedReference || control.Smoothing is not null)
            return [];
        var search = new JumpSearch(control);
        return OnJump(control, search.First(DefaultDuration) ?? search.First(LongestSearch));
    }

    private IEnumerable<string> OnExcitation()
    {
        // It is usual for a motion to leave some of a function's weights alone, or of a robot's parameters.
        string[] unexcited = [.. control.Loop.Model.Unknowns.Own.Intersect(Survey?.Undetermined ?? [])];
        if (unexcited.Length == 0)
            yield break;
        string warning =
            $"The reference cannot excite {Spelling.List(unexcited)}: tracking will work, "
            + "but only the way to the reference can teach these. Use a richer reference or add a constraint.";
        yield return control.Law is { History: not null, LearnsPartially: false }
            ? $"{warning} With history.partial = true, the history stack does not wait for them."
            : warning;
    }

    private static IEnumerable<string> OnJump(ControlPlan control, ReferenceJump? jump)
    {
        if (jump is null)
            yield break;
        string key = $"reference.{control.Loop.Model.States[jump.State]}";
        string subject = jump.Order == 0 ? key : $"The rate of {key}";
        yield return $"{subject} jumps at t = {Spelling.Number(Spelling.Round(jump.Time, 4))} s. "
            + "The law takes the error after a jump for a fault of the estimates and moves them, "
            + "and the stability proofs do not hold. "
            + "Set controller.smoothing to the rate in 1/s at which the plant should follow a jump.";
    }
}
