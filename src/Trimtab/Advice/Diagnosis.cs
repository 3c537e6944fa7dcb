using Trimtab.Control;
using Trimtab.Laws;
using Trimtab.Loops;
using Trimtab.Messages;
using Trimtab.Models;

namespace Trimtab.Advice;

/// <summary>Says why a run failed or went badly, and what to change.</summary>
internal static class Diagnosis
{
    // A start-up transient saturates fewer of the rows than this.
    private const double NotableSaturation = 0.05;

    public static string Failure(SimulationPlan plan, ScalarRun run, double t)
    {
        string when = $"t = {Spelling.Number(t)} s";
        if (t == 0 || run.Refusal == StepStatus.ModelUndefined)
        {
            return $"The run stopped at {when}: the equations, the reference or its derivatives are not finite there. "
                + "Look for a root or logarithm of a negative number, a division by zero or a singular input matrix, "
                + "and change plant.start or the reference.";
        }

        bool isStiff = run.StepSizes?.FlooredAt is not null;
        string cause = "the error grew without bound";
        if (isStiff)
            cause = "it is too stiff for the integrator";
        else if (run.Stalled)
            cause = "the state escapes to infinity, or leaves the domain of a function";
        return $"The run diverged at {when}: {cause}. {string.Join(' ', Remedies(plan, isStiff))}";
    }

    /// <summary>What deserves a look in a run that reached its end.</summary>
    public static IEnumerable<string> Remarks(SimulationPlan plan, ScalarRun run, Outcome outcome)
    {
        if (run.StepSizes is { FlooredAt: { } since } steps)
        {
            yield return $"From t = {Spelling.Number(since)} s the integrator held "
                + $"its step at {Spelling.Number(steps.Limits.Floor)} s "
                + "and could not keep simulation.tolerance. The loop is stiff or chatters at a discontinuity: "
                + (
                    plan.Control.Loop.Model.Robot is null
                        ? "lower the gains, replace sign(x) by tanh(k*x), "
                        : "set simulation.method = \"rk4\", which suits dry friction, "
                )
                + "or lower simulation.output_step, which lowers that floor.";
        }
        if (run.FirstSkippedAt is { } first)
        {
            yield return $"The controller refused {run.SkippedSamples} samples, "
                + $"the first at t = {Spelling.Number(first)} s, and held its command. "
                + "They were outside a range in [sensors], "
                + "or a state moved far more in one step than it had been moving.";
        }
        if (outcome.IsLost)
        {
            yield return $"The loop does not track: its error ends at {Spelling.Number(outcome.TrackingError)}, "
                + "over twice the size of the reference and of the starting error. "
                + string.Join(' ', Remedies(plan, isStiff: false));
        }
        if (outcome.SaturatedShare >= NotableSaturation)
        {
            string remark =
                $"An input is saturated at its limit in {Math.Round(100 * outcome.SaturatedShare)}% of the rows. "
                + "Look at the inputs: the gains may be too high for the noise, or the reference too demanding.";
            yield return outcome.IsLost ? remark : string.Join(' ', [remark, .. plan.Review.OnFastAdaptation]);
        }
        if (OnStack(plan.Control.Law, outcome) is { } onStack)
            yield return onStack;
    }

    private static string? OnStack(LawPlan law, Outcome outcome)
    {
        bool hasSomeExcitation = outcome.ExcitedDirections > 0;
        if (law.History is null || outcome.ExcitedAt is not null || (law.LearnsPartially && hasSomeExcitation))
            return null;
        string remark =
            "The history stack never became exciting, so the gradient law ran alone. "
            + "Use a richer or larger reference, add constraints, or run `trimtab check` to see what is missing.";
        return hasSomeExcitation
            ? $"{remark} It excites {outcome.ExcitedDirections} of {law.ExcitableDirections} directions, "
                + "and history.partial = true would learn along those."
            : remark;
    }

    private static IEnumerable<string> Remedies(SimulationPlan plan, bool isStiff)
    {
        ControlPlan control = plan.Control;
        yield return FirstRemedy(plan, isStiff);
        if (!plan.Plant.IsModel)
            yield return "The plant is not the model, and lag, delay or unmodelled terms can make the "
                + "estimates drift until the loop is unstable. "
                + "Lower law.gain, bound the parameters in model.constraints, or set law.sigma or law.dead_zone.";
        if (
            control.Loop.Tracking is { Form: var form }
            && Model.HasParameter(form.Mass.SelectMany(row => row))
            && control.Law.Space.Region.IsEverything
        )
            yield return "A lower bound on each mass or inertia, such as m >= 0.001, "
                + "keeps its estimate from going negative.";
        if (control.Limits.Any)
            yield return "The plant may also need more input than controller.limits allow.";
        if (control.Law.Kind == LawKind.Fixed)
            yield return "Nothing adapts in this run, so the starting estimate must be good enough by itself.";
        if (plan.Broken.Length > 0)
            yield return "Check the constraints that the true parameters break.";
    }

    private static string FirstRemedy(SimulationPlan plan, bool isStiff)
    {
        string feedback = plan.Control.ControlLaw.FeedbackSetting;
        if (plan.Control.SampleTime is not null)
            return SampledRemedy(plan, feedback);
        if (plan.Timing.Step is not null)
        {
            return "Lower simulation.step or use the adaptive method, "
                + "since RK4 is unstable when its step is long for the gains.";
        }
        if (isStiff)
        {
            return $"Lower law.gain, history.gain or {feedback}, "
                + "or set controller.sample_time: a sampled step takes any history gain.";
        }
        if (plan.Control.Loop.ControlLaw is WrittenModel)
            return $"Check the sign of each drive, and that {feedback} suits this plant.";
        return plan.Plant.IsModel
            ? $"Raise {feedback} or law.gain, or start nearer the reference."
            : $"Check that {feedback} suits this plant.";
    }

    // Feedback that only rings comes after adaptation, which is then the likelier cause.
    private static string SampledRemedy(SimulationPlan plan, string feedback)
    {
        ControllerReview review = plan.Review;
        if (review.Feedback is null && plan.Control.ControlLaw.Warnings(plan.Control).FirstOrDefault() is { } onLaw)
            return onLaw;

        string[] onFeedback = [.. review.Feedback?.Warnings() ?? []];
        if (review.Feedback is { IsUnstable: true })
            return onFeedback[0];
        return review
            .OnFastAdaptation.Concat(onFeedback)
            .FirstOrDefault($"Lower law.gain or controller.sample_time, or raise {feedback}.");
    }
}
