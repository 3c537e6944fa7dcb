using Trimtab.Compilation;
using Trimtab.Scenarios;
using Trimtab.Simulation;

namespace Trimtab;

/// <summary>A checked and compiled closed loop. It is immutable, and may be run many times and from several threads.</summary>
public sealed class Simulator
{
    // The excitation costs n³ to measure, so it is measured at most this often in a run, and less often for a large model.
    private const double MostExcitationRows = 250;
    private const double ExcitationWork = 2e7;

    private readonly LoopKernel kernel;
    private readonly Executable executable;

    internal Simulator(SimulationPlan plan)
    {
        Plan = plan;
        if (plan.Timing.Rows * RowLayout.Of(plan).Length > Trace.MostCells)
        {
            throw new TrimtabException(
                $"The run would have {plan.Timing.Rows} output rows, more than the limit of {Spelling.Number(Trace.MostCells)} numbers allows. Raise simulation.output_step.", "simulation.output_step");
        }
        kernel = new LoopKernel(plan, new LoopPurpose());
        executable = Executable.Scalar(kernel.Kernel);
    }

    internal SimulationPlan Plan { get; }

    /// <summary>Prepares a scenario's closed loop.</summary>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static Simulator From(Scenario scenario) => new(SimulationPlan.From(scenario));

    /// <summary>Runs the loop. Divergence is no exception: see <see cref="SimulationResult.Failure"/>.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public SimulationResult Run(CancellationToken cancellation = default)
    {
        (var trace, var run) = (new Trace(Plan), new ScalarRun(kernel, new Machine(executable), Plan));
        double measurements = Math.Clamp(ExcitationWork / Math.Pow(Plan.Control.Law.Space.Dimension, 3), 1, MostExcitationRows);
        Outcome outcome = run.Run(trace.Add, (long)Math.Ceiling(Plan.Timing.Rows / measurements), cancellation);

        List<string> warnings = [.. Plan.Warnings];
        if (outcome.FailedAt is null && run.StepSizes?.FlooredAt is not null)
            warnings.Add(Diagnosis.FlooredSteps(run.StepSizes));
        if (outcome is { FailedAt: null, ExcitedAt: null } && Plan.Control.Law.Kind == LawKind.Concurrent)
            warnings.Add("The history stack never became exciting, so the gradient law ran alone. Use a richer reference, add constraints, or run `trimtab check` to see what is missing.");
        return new SimulationResult(Plan, trace, outcome, warnings, outcome.FailedAt is { } t ? Diagnosis.Failure(Plan, run, t) : null);
    }
}
