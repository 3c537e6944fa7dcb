using Trimtab.Numerics;
using Trimtab.Online;
using Trimtab.Scenarios;

namespace Trimtab.Simulation;

/// <summary>Says why a run failed, and what to change.</summary>
internal static class Diagnosis
{
    public static string Failure(SimulationPlan plan, ScalarRun run, double t)
    {
        string when = $"t = {Spelling.Number(t)} s";
        if (t == 0 || run.Refusal == StepStatus.ModelUndefined)
        {
            return $"The run stopped at {when}: the equations, the reference or its derivatives are not finite there. "
                + "Look for a root or logarithm of a negative number, a division by zero or a singular input matrix, and change plant.start or the reference.";
        }
        bool isStiff = run.StepSizes?.FlooredAt is not null;
        string what = isStiff ? "it is too stiff for the integrator" : run.Stalled ? "the state escapes to infinity, or leaves the domain of a function" : "the error grew without bound";
        return $"The run diverged at {when}: {what}. {string.Join(' ', Remedies(plan, isStiff))}";
    }

    public static string FlooredSteps(StepSizeControl control) =>
        $"From t = {Spelling.Number(control.FlooredAt!.Value)} s the integrator held its step at {Spelling.Number(control.Floor)} s and could not keep simulation.tolerance. "
        + "The loop is stiff or chatters at a discontinuity: lower the gains, replace sign(x) by tanh(k*x), or lower simulation.output_step, which lowers that floor.";

    /// <summary>Sampled feedback alone is unstable once h·λmax(M⁻¹K) reaches 2. This gives h times a bound on that eigenvalue.</summary>
    public static double FeedbackLoad(ControlPlan control, double sampleTime, double[][] mass)
    {
        int n = mass.Length;
        (double[] values, double[][] vectors) = Dense.Eigen(Dense.Matrix(n, n, (a, b) => 0.5 * (mass[a][b] + mass[b][a])));
        double[][] whitened = [.. vectors.Select((vector, k) => Dense.Scaled(1 / Math.Sqrt(values[k]), vector))];
        return values.Min() > 0 ? sampleTime * Dense.EigenvalueRange(Dense.Matrix(n, n, (a, b) => Dense.Dot(whitened[a], Dense.Times(control.Feedback, whitened[b])))).Greatest : 0;
    }

    private static IEnumerable<string> Remedies(SimulationPlan plan, bool isStiff)
    {
        ControlPlan control = plan.Control;
        if (control.SampleTime is { } h)
        {
            double load = FeedbackLoad(control, h, control.MassAt(0, plan.Start, plan.TruthAt(0)));
            yield return load >= 2
                ? $"The feedback gain is too high for the sample time: divide controller.gain or controller.sample_time by at least {Spelling.Number(Math.Ceiling(load))}."
                : "Lower law.gain or controller.sample_time, or raise controller.gain.";
        }
        else if (plan.Timing.Step is not null)
        {
            yield return "Lower simulation.step or use the adaptive method, since RK4 is unstable when its step is long for the gains.";
        }
        else
        {
            yield return isStiff
                ? "Lower law.gain, history.gain or controller.gain, or set controller.sample_time: a sampled step takes any history gain."
                : "Raise controller.gain or law.gain, or start nearer the reference.";
        }

        if (control.HasLimits)
            yield return "The plant may also need more input than controller.limits allow.";
        if (control.Law.Kind == LawKind.Fixed)
            yield return "Nothing adapts in this run, so the starting estimate must be good enough by itself.";
        if (plan.Broken.Length > 0)
            yield return "Check the constraints that the true parameters break.";
    }
}
