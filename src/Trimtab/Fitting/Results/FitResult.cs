using MathNet.Numerics.LinearAlgebra;
using Trimtab.Fitting;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Numerics;
using Trimtab.Symbolic;

namespace Trimtab;

/// <summary>The parameters that best explain some logs, and how far to trust them.</summary>
public sealed class FitResult
{
    private readonly FitModel model;
    private readonly FilterSettings settings;
    private readonly Vector<double> estimate;

    internal FitResult(FitModel model, FilterSettings settings, IReadOnlyList<Survey> logs, Pass pass, FitData data)
    {
        this.model = model;
        this.settings = settings;
        Logs = logs;
        RowsUsed = pass.RowsUsed;
        RowsSettling = pass.RowsUsed - pass.RowsGiven;
        Skipped = pass.Skipped;

        var assessment = new Assessment(data, model.Constraints, Unknowns, pass.Online.ToArray());
        estimate = assessment.Estimate;
        Parameters = assessment.Parameters;
        Constraints = assessment.Constraints;
        KnownCombinations = assessment.KnownCombinations;
        BriefCombinations = assessment.BriefCombinations;
        Functions = [.. Unknowns.Functions.Select(function => new FittedFunction(function, Unknowns, assessment))];
        SuspectSpans = [.. assessment.Suspects.Select(span => span.ToPublic(logs))];
        Residual = assessment.Residual;
        EquationResiduals = data.Total.RelativeResiduals(estimate);
        OnlineSettled = assessment.OnlineSettled();
        ConstraintViolation = model.Constraints.Violation(estimate.ToArray());

        List<string> warnings =
        [
            .. model.Online.Warnings,
            .. logs.SelectMany(log => log.Warnings),
            .. Skipped.Select(skipped => skipped.ToString()),
            .. FitWarnings.Of(assessment, data, model, logs),
        ];
        if (pass.HasDiverged)
            warnings.Add("The online law diverged. Lower law.gain; the batch estimate does not depend on it.");
        Warnings = [.. warnings];
        Notes = [.. logs.SelectMany(log => log.Notes)];
    }

    /// <summary>The parameters, in the scenario's order.</summary>
    public IReadOnlyList<FittedParameter> Parameters { get; }

    /// <summary>The constraints, in the scenario's order.</summary>
    public IReadOnlyList<ConstraintCheck> Constraints { get; }

    /// <summary>What is known of the undetermined parameters, such as <c>a + b = -1</c>.</summary>
    public IReadOnlyList<string> KnownCombinations { get; }

    /// <summary>Rows that the model cannot explain although it explains the others.</summary>
    public IReadOnlyList<SuspectSpan> SuspectSpans { get; }

    /// <summary>‖y − Wθ‖ / ‖y‖ after filtering, where y is the equations' terms without a parameter.</summary>
    public double Residual { get; }

    /// <summary>The worst violation of any constraint, relative to the size of its terms.</summary>
    public double ConstraintViolation { get; }

    /// <summary>The <see cref="LogSettings.Cutoff"/> that was used; null if the rows were not filtered.</summary>
    public double? Cutoff => settings.Cutoff;

    /// <summary>
    /// The <see cref="LogSettings.DerivativeCutoff"/> that was used; null if no filter gave derivatives.
    /// </summary>
    public double? DerivativeCutoff => settings.DerivativeCutoff;

    /// <summary>The rows that went into the filters.</summary>
    public long RowsUsed { get; }

    /// <summary>The rows that did not. <see cref="Warnings"/> says why.</summary>
    public long RowsSkipped => Skipped.Sum(skipped => skipped.Count);

    /// <summary>All that deserves a look, in words.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>What was done that the scenario did not spell out, such as how the signals were aligned.</summary>
    public IReadOnlyList<string> Notes { get; }

    internal ParameterList Unknowns => model.Model.Unknowns;

    internal IReadOnlyList<FittedFunction> Functions { get; }

    internal IReadOnlyList<FunctionCall> Calls => model.Model.Calls;

    /// <inheritdoc cref="Assessment.BriefCombinations"/>
    internal IReadOnlyList<string> BriefCombinations { get; }

    internal IReadOnlyList<Survey> Logs { get; }

    internal IReadOnlyList<SkippedRows> Skipped { get; }

    internal long RowsSettling { get; }

    internal IReadOnlyList<double> EquationResiduals { get; }

    internal IReadOnlyList<string> Equations => [.. model.Model.Equations.Select(equation => equation.Text)];

    internal IReadOnlyList<string> Signals => model.Map.Signals;

    internal LawKind Law => model.Online.Law.Kind;

    internal Moment? OnlineSettled { get; }

    /// <summary>The parameter of this name.</summary>
    /// <exception cref="KeyNotFoundException">There is none.</exception>
    public FittedParameter this[string name] =>
        Parameters.FirstOrDefault(parameter => parameter.Name == name)
        ?? throw new KeyNotFoundException(
            $"There is no parameter '{name}'.{Spelling.Suggest(name, model.Model.Parameters)}"
        );

    /// <summary>The <see cref="Residual"/> of this estimate on another log, through the same filters.</summary>
    /// <exception cref="TrimtabException">The log lacks a column, is ambiguous, or is too short.</exception>
    public double Validate(DataLog log)
    {
        ArgumentNullException.ThrowIfNull(log);
        return Check([log], null).Residual;
    }

    internal Validation Check(IReadOnlyList<DataLog> logs, IProgress<double>? progress) =>
        Validation.Of(logs, model, settings, estimate, this, progress);

    /// <summary>An equation's terms without a parameter.</summary>
    internal string KnownSide(int equation) => model.Plan.Affine.Target[equation].ToString();

    /// <summary>Reads the logs again, and finds where each of the <see cref="Functions"/> was called.</summary>
    internal Coverage[] FindCoverage(IProgress<double>? progress) =>
        new CoveragePass(model, settings).Run(Logs, new ProgressReporter(Logs.Count, progress));

    /// <summary>Reads logs again, and hands over each filtered row with its prediction.</summary>
    internal void Replay(IReadOnlyList<Survey> logs, IProgress<double>? progress, Action<PredictedRow> onRow)
    {
        var pass = new Pass(model, settings, withOnlineLaw: true);
        double[] theta = estimate.ToArray();
        double[] weights = model.Model.Weights;
        var measured = new double[weights.Length];
        var predicted = new double[weights.Length];
        pass.Run(logs, new ProgressReporter(logs.Count, progress), () =>
        {
            for (int e = 0; e < weights.Length; e++)
            {
                ReadOnlySpan<double> row = pass.Rows.Slice(e * (theta.Length + 1), theta.Length + 1);
                measured[e] = row[^1] / weights[e];
                predicted[e] = Dense.Dot(row[..^1], theta) / weights[e];
            }
            onRow(
                new PredictedRow
                {
                    Moment = pass.Moment,
                    FollowsBreak = pass.FollowsBreak,
                    Signals = pass.Signals,
                    Measured = measured,
                    Predicted = predicted,
                    Online = pass.Online,
                }
            );
        });
    }
}
