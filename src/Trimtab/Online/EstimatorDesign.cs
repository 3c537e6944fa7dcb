using Trimtab.Backends;
using Trimtab.Constraints;
using Trimtab.Estimation;
using Trimtab.Kernels;
using Trimtab.Models;
using Trimtab.Online;
using Trimtab.Persistence;
using Trimtab.Symbolic;

namespace Trimtab;

/// <summary>Computes the rows regressor·θ = target from one sample.</summary>
/// <param name="time">Seconds.</param>
/// <param name="signals">The sample.</param>
/// <param name="regressor">
/// Receives the regressor row by row, one row an equation and one column a parameter. It arrives zeroed.
/// </param>
/// <param name="target">Receives one value an equation.</param>
public delegate void SignalRegressor(
    double time,
    ReadOnlySpan<double> signals,
    Span<double> regressor,
    Span<double> target
);

/// <summary>
/// A checked and compiled estimator. It is immutable and safe to share; each <see cref="Estimator"/> made from it has
/// its own state.
/// </summary>
public sealed class EstimatorDesign
{
    private readonly EstimatorProgram program;
    private readonly Executable executable;

    internal EstimatorDesign(EstimatorPlan plan, Func<Kernel, Executable>? backEnd = null, bool showsRows = false)
    {
        Plan = plan;
        Signals = plan.Signals;
        using var recorder = new Recorder(Target.Managed);
        program = showsRows ? new FitEstimatorProgram(plan) : new LiveEstimatorProgram(plan);
        backEnd ??= Executable.Scalar;
        executable = backEnd(recorder.Finish(program.Entries));
    }

    /// <summary>The parameters' names, in the order of the estimate.</summary>
    public IReadOnlyList<string> Parameters => Plan.Regression.Model.Parameters;

    /// <summary>
    /// What each update is given, in order of first appearance. A derivative named in <see cref="LogSettings.Signals"/>
    /// is measured, and is among them.
    /// </summary>
    public IReadOnlyList<string> Signals { get; private init; }

    /// <summary>What was accepted but deserves a look, such as a starting estimate that had to move.</summary>
    public IReadOnlyList<string> Warnings => Plan.Warnings;

    internal EstimatorPlan Plan { get; }

    internal int Equations => Plan.Regression.Rows.Length;

    internal bool TakesRows { get; private init; }

    internal SignalRegressor? Regression { get; private init; }

    /// <summary>Designs an estimator from a scenario's equations.</summary>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static EstimatorDesign From(Scenario scenario) => new(EstimatorPlan.From(scenario));

    /// <summary>Designs an estimator that is given a regressor and a target at each update.</summary>
    /// <param name="scenario">Everything but the equations.</param>
    /// <param name="equations">The number of rows in each update.</param>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static EstimatorDesign FromRegressor(Scenario scenario, int equations) =>
        new(PlanForRows(scenario, equations)) { TakesRows = true };

    /// <summary>Designs an estimator whose regressor and target C# code computes from the signals.</summary>
    /// <param name="scenario">Everything but the equations.</param>
    /// <param name="equations">The number of rows that the code computes.</param>
    /// <param name="signals">The signals' names.</param>
    /// <param name="regressor">Called once an update, and only with finite arguments.</param>
    /// <exception cref="TrimtabException">The scenario is wrong.</exception>
    public static EstimatorDesign FromRegressor(
        Scenario scenario,
        int equations,
        IReadOnlyList<string> signals,
        SignalRegressor regressor
    )
    {
        ArgumentNullException.ThrowIfNull(signals);
        ArgumentNullException.ThrowIfNull(regressor);
        return new(PlanForRows(scenario, equations))
        {
            TakesRows = true,
            Signals = [.. signals],
            Regression = regressor,
        };
    }

    /// <summary>A new estimator at the starting estimate.</summary>
    public Estimator CreateEstimator()
    {
        var estimator = new Estimator(
            this,
            program,
            new Machine(executable),
            new StateIdentity(Plan.Regression.Model, Plan.Law)
        );
        estimator.Reset();
        return estimator;
    }

    private static EstimatorPlan PlanForRows(Scenario scenario, int equations)
    {
        static Symbol TargetOf(int row) => Symbol.Signal($"y[{row}]");
        var model = Model.FromRegressor(scenario, equations, (i, sum) =>
            new Equation($"{TargetOf(i)} = Y[{i}]·θ", "model", TargetOf(i), sum)
        );
        Symbol[] channels =
        [
            .. Model.RegressorEntries(equations, model.Parameters.Count),
            .. Enumerable.Range(0, equations).Select(TargetOf),
        ];
        return new EstimatorPlan(
            scenario,
            new RegressionPlan(model, scenario.Log, channels),
            ConstraintSet.From(scenario)
        );
    }
}
