using Trimtab.Fitting;

namespace Trimtab;

/// <summary>
/// Fits a scenario's parameters to logs by constrained least squares, on its equations or on a simulation of them. It
/// is safe to share and to use again.
/// </summary>
public sealed class Fitter
{
    private readonly FitPlan plan;

    private Fitter(FitPlan plan) => this.plan = plan;

    /// <summary>Checks the scenario's model, constraints, law, and <c>[log]</c> and <c>[fit]</c> sections.</summary>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static Fitter From(Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        return new Fitter(new FitPlan(scenario));
    }

    /// <summary>
    /// Fits one set of parameters to all the logs. Logs that each hold every signal are separate runs. If none does,
    /// they are joined by time.
    /// </summary>
    /// <exception cref="TrimtabException">
    /// A log lacks a column, is ambiguous, or is too short; or the model cannot be simulated from any start.
    /// </exception>
    public FitResult Fit(params IEnumerable<DataLog> logs) => Fit(logs, null, default);

    /// <inheritdoc cref="Fit(IEnumerable{DataLog})"/>
    /// <param name="logs">The logs. Each is read a few times. Only a fit by simulation holds them in memory.</param>
    /// <param name="progress">Is told the fraction done. It starts again if a simulation refines the estimate.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public FitResult Fit(IEnumerable<DataLog> logs, IProgress<double>? progress, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(logs);
        DataLog[] all = [.. logs];
        if (all.Length == 0)
            throw new TrimtabException("There is no log to fit. Give at least one.");
        ProgressReporter Reporter() => new(2, progress, cancellation);

        string[] missing = plan.Method == FitMethod.Equation ? [] : plan.MissingFrom(all);
        if (plan.Equations is null || missing.Length > 0)
            return new FitResult(plan, new SimulationFit(plan, plan.OutputModelWithout(missing), all, Reporter()));

        var first = new EquationFit(plan, all, Reporter());
        if (first.CheckBySimulation() is not { } better)
            return new FitResult(plan, first.Reviewed());
        SimulationFit? refined = plan.Method == FitMethod.Auto ? Refine(first, better, all, Reporter()) : null;
        if (refined is not null)
            return new FitResult(plan, refined);

        first.Reviewed().Warnings.Insert(0, Rejection(first, better));
        return new FitResult(plan, first);
    }

    private static string HowBadly(EquationFit first) =>
        first.FreeRun.Share > 0
            ? $", which missed by {Wording.Percent(first.FreeRun.Share)} of the output's spread"
            : "";

    // Null if the simulation of all the rows breaks down or does not converge.
    private SimulationFit? Refine(EquationFit first, double[] better, DataLog[] logs, ProgressReporter reporter)
    {
        try
        {
            var refined = new SimulationFit(plan, plan.ForFreeRun.Model!, logs, reporter, (first, better));
            refined.Notes.Add(
                $"A free run rejected the equation-error estimate{HowBadly(first)}, so it was refined by simulation."
            );
            refined.Warnings.AddRange(first.WarningsOfSettings());
            return refined.HasConverged ? refined : null;
        }
        catch (TrimtabException)
        {
            return null;
        }
    }

    private string Rejection(EquationFit first, double[] better)
    {
        int[] named = Wording.Listable(Enumerable.Range(0, better.Length), plan.Model.Unknowns);
        return $"A free run rejects this estimate{HowBadly(first)}, so its standard errors are too small. "
            + $"A simulation fits far better with {Wording.Values(named, plan.Model.Parameters, better)}. "
            + "Set fit.method = \"simulation\".";
    }
}
