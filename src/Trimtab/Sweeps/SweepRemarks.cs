using Trimtab.Laws;

namespace Trimtab.Sweeps;

/// <summary>What deserves a look in a sweep that has run.</summary>
internal static class SweepRemarks
{
    public static IEnumerable<string> Of(TrialFactory factory, SweepRun run, SweepTrial[] trials) =>
        [.. OnTrials(run, trials, factory.Prototype.Control.Loop.Tracking?.Form.Order), .. OnAxes(factory)];

    private static IEnumerable<string> OnTrials(SweepRun run, SweepTrial[] trials, int? order)
    {
        SweepTrial[] invalid = Array.FindAll(trials, trial => trial.Status == TrialStatus.Invalid);
        if (invalid.Length > 0)
        {
            yield return $"{invalid.Length} trials drew invalid settings and count as failed. "
                + $"In trial {invalid[0].Number}: {invalid[0].Problem}";
        }
        if (run.Lost > 0)
        {
            yield return $"{run.Lost} trials did not diverge but did not track either: "
                + "their error ends at over twice the size "
                + "of the reference. Judge by tracking_rms, not by failures alone.";
        }
        if (run.Unstable > 0)
        {
            string feedback = order == 1 ? "controller.gain" : "controller.lambda or controller.gain";
            yield return $"In {run.Unstable} trials that did not diverge, "
                + $"{feedback} is too high for the sample time, "
                + "and only the limits or the short run hide that.";
        }
        if (run.MovedTruths > 0)
        {
            yield return $"In {run.MovedTruths} trials the drawn true parameters broke an inequality, "
                + "and were moved to the nearest point that keeps every constraint.";
        }
        if (run.FalseConstraints > 0)
        {
            yield return $"In {run.FalseConstraints} trials the true parameters break a constraint, "
                + "which acts as a disturbance and voids the stability proofs.";
        }
    }

    private static IEnumerable<string> OnAxes(TrialFactory factory)
    {
        IReadOnlyList<SweepAxis> axes = factory.Axes;
        IEnumerable<double> sweptLaws = axes.Where(axis => axis.Path == "law.kind").SelectMany(axis => axis.Points);
        bool hasStack =
            factory.Prototype.Control.Law.History is not null
            || sweptLaws.Any(kind => LawCatalog.Of((LawKind)kind).UsesHistory);
        if (!hasStack && axes.FirstOrDefault(axis => axis.IsEntryOf("history")) is { } idle)
            yield return $"Varying {idle.Key} has no effect, because only the concurrent law has a history stack.";
        if (factory.Count > 1 && axes.Count == 0 && !factory.Prototype.IsNoisy)
            yield return "Every trial is the same: nothing varies and there is no noise. "
                + "Add [sweep.vary] or plant.noise.";
    }
}
