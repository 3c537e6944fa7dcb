using Trimtab.Fitting;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab;

/// <summary>The parameters that best explain some logs, and how far to trust them.</summary>
public sealed class FitResult
{
    private readonly FitPlan plan;
    private readonly MethodFit fit;

    internal FitResult(FitPlan plan, MethodFit fit)
    {
        this.plan = plan;
        this.fit = fit;
        Assessment assessment = fit.Assessment;
        Derived = plan.Derived.At(assessment);
        KnownCombinations = [.. assessment.KnownCombinations.Select(combination => combination.Text)];
        Functions = [.. Unknowns.Functions.Select(function => new FittedFunction(function, Unknowns, assessment))];
        SuspectSpans = [.. assessment.Suspects.Select(span => span.ToPublic(Logs))];
        EquationResiduals = fit.Data.Total.RelativeResiduals(assessment.Estimate);
        ConstraintViolation = plan.Constraints.Violation(assessment.Estimate.ToArray());
        BaseParameters = [.. Robot?.Base.Select(one => one.Value) ?? []];
        Completed = new OrderedDictionary<string, double>(
            plan.Model.Parameters.Zip(Robot?.Completed ?? [], KeyValuePair.Create)
        );
        FreeRun = fit.FreeRun;
        SimulationRms = new OrderedDictionary<string, double>(FreeRun.Outputs.Zip(FreeRun.Rms, KeyValuePair.Create));
    }

    /// <summary>The method that gave the estimate. It is never <see cref="FitMethod.Auto"/>.</summary>
    public FitMethod Method => fit.Method;

    /// <summary>The parameters, in the scenario's order.</summary>
    public IReadOnlyList<FittedParameter> Parameters => fit.Assessment.Parameters;

    /// <summary>The quantities of <see cref="FitSettings.Derived"/>, in that order.</summary>
    public IReadOnlyList<DerivedQuantity> Derived { get; }

    /// <summary>
    /// A robot's base parameters: the combinations on which its torques depend, each named as in <c>Izz1 + Iyy2</c>.
    /// Empty for any other model.
    /// </summary>
    public IReadOnlyList<DerivedQuantity> BaseParameters { get; }

    /// <summary>
    /// Every parameter of a robot: the set that keeps the constraints, explains the data, and is nearest the starting
    /// estimate. Empty for any other model.
    /// </summary>
    public IReadOnlyDictionary<string, double> Completed { get; }

    /// <summary>The constraints, in the scenario's order.</summary>
    public IReadOnlyList<ConstraintCheck> Constraints => fit.Assessment.Constraints;

    /// <summary>What is known of the undetermined parameters, such as <c>a + b = -1</c>.</summary>
    public IReadOnlyList<string> KnownCombinations { get; }

    /// <summary>Rows that the model cannot explain although it explains the others.</summary>
    public IReadOnlyList<SuspectSpan> SuspectSpans { get; }

    /// <summary>
    /// For the equation error, ‖y − Wθ‖ / ‖y‖ after filtering, where y is the equations' terms without a parameter. For
    /// a simulation, its error over the outputs' spread.
    /// </summary>
    public double Residual => fit.Assessment.Residual;

    /// <summary>
    /// By output, the error of a free run of the fitted model in that output's units. It is NaN where a free run means
    /// nothing, as for an unstable plant.
    /// </summary>
    public IReadOnlyDictionary<string, double> SimulationRms { get; }

    /// <summary>The worst violation of any constraint, relative to the size of its terms.</summary>
    public double ConstraintViolation { get; }

    /// <summary>The <see cref="LogSettings.Cutoff"/> that was used; null if the rows were not filtered.</summary>
    public double? Cutoff => fit.Data.Filters.Cutoff;

    /// <summary>
    /// The <see cref="LogSettings.DerivativeCutoff"/> that was used; null if no filter gave derivatives.
    /// </summary>
    public double? DerivativeCutoff => fit.Data.Filters.DerivativeCutoff;

    /// <summary>The rows that went into the filters or the simulation.</summary>
    public long RowsUsed => fit.RowsUsed;

    /// <summary>The rows that did not. <see cref="Warnings"/> says why.</summary>
    public long RowsSkipped => Skipped.Sum(skipped => skipped.Count);

    /// <summary>All that deserves a look, in words.</summary>
    public IReadOnlyList<string> Warnings => fit.Warnings;

    /// <summary>What was done that the scenario did not spell out, such as how the signals were aligned.</summary>
    public IReadOnlyList<string> Notes => fit.Notes;

    internal ParameterList Unknowns => plan.Model.Unknowns;

    internal IReadOnlyList<FittedFunction> Functions { get; }

    internal IReadOnlyList<FunctionCall> Calls => plan.Model.Calls;

    internal FittedRobot? Robot => fit.Robot;

    internal Assessment Assessment => fit.Assessment;

    internal FreeRun FreeRun { get; }

    internal Replay Replay => fit.Replay;

    internal IReadOnlyList<Survey> Logs => fit.Logs;

    internal IReadOnlyList<SkippedRows> Skipped => fit.Skipped;

    internal long RowsSettling => fit.RowsSettling;

    /// <summary>The <see cref="Residual"/> of each equation or, for a simulation, of each output.</summary>
    internal IReadOnlyList<double> EquationResiduals { get; }

    internal IReadOnlyList<string> Equations => [.. plan.Model.Equations.Select(equation => equation.Text)];

    internal IReadOnlyList<string> Signals => Logs[0].Plan.Map.Signals;

    /// <summary>The online law, if it was replayed beside this estimate.</summary>
    internal LawKind? Law =>
        Method == FitMethod.Equation && plan.Equations!.ReplaysOnlineLaw ? plan.Equations.Online.Law.Kind : null;

    internal Moment? OnlineSettled => fit.OnlineSettled;

    /// <summary>The parameter of this name.</summary>
    /// <exception cref="KeyNotFoundException">There is none.</exception>
    public FittedParameter this[string name] =>
        Parameters.FirstOrDefault(parameter => parameter.Name == name)
        ?? throw new KeyNotFoundException(
            $"There is no parameter '{name}'.{Spelling.Suggest(name, plan.Model.Parameters)}"
        );

    /// <summary>The <see cref="Residual"/> of this estimate on another log, by the same method.</summary>
    /// <exception cref="TrimtabException">The log lacks a column, is ambiguous, or is too short.</exception>
    public double Validate(DataLog log)
    {
        ArgumentNullException.ThrowIfNull(log);
        return Check([log], null).Residual;
    }

    /// <summary>
    /// A robot's URDF with the inertias and frictions of <see cref="Completed"/>. The rest of its text is unchanged.
    /// </summary>
    /// <exception cref="TrimtabException">The model is no robot, or a body's mass is not positive.</exception>
    public string ToUrdf() =>
        Robot is { } robot
            ? UrdfWriter.Write(robot.Robot, robot.Completed)
            : throw new TrimtabException(
                "Only the fit of a [robot] has a URDF, and this model is written as equations."
            );

    internal Validation Check(IReadOnlyList<DataLog> logs, IProgress<double>? progress) => fit.Validate(logs, progress);

    /// <summary>Finds where each of the <see cref="Functions"/> was called.</summary>
    internal Coverage[] FindCoverage(IProgress<double>? progress) => fit.FindCoverage(progress);
}
