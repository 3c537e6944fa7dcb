using Trimtab.Control;
using Trimtab.Loops;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Simulation;

namespace Trimtab;

/// <summary>One simulated run. After a failure, the measures and series reach up to the last good row.</summary>
public sealed class SimulationResult
{
    private readonly Outcome outcome;

    // Where each named column is in a row.
    private readonly OrderedDictionary<string, int> columns;

    internal SimulationResult(
        SimulationPlan plan,
        OutputRows rows,
        Outcome outcome,
        IReadOnlyList<string> warnings,
        string? failure
    )
    {
        this.outcome = outcome;
        Plan = plan;
        Rows = rows;
        Warnings = warnings;
        Failure = failure;
        Estimate = new OrderedDictionary<string, double>(
            plan.Control.Loop.Model.Parameters.Zip(outcome.Estimate, KeyValuePair.Create)
        );
        columns = NameColumns(plan, rows.Layout);
    }

    /// <summary>The final estimate, by name, in the order of the parameters.</summary>
    public IReadOnlyDictionary<string, double> Estimate { get; }

    /// <summary>The final norm of x − x_d. NaN for a written controller with no reference.</summary>
    public double TrackingError => outcome.TrackingError;

    /// <summary>The root mean square of that norm over the output rows.</summary>
    public double TrackingRms => outcome.TrackingRms;

    /// <summary>The final norm of θ̂ − θ, over the parameters that have a true value. NaN if none has.</summary>
    public double ParameterError => outcome.ParameterError;

    /// <summary>
    /// The root mean square of the command's norm, over the samples, or in continuous time over the output rows.
    /// </summary>
    public double InputRms => outcome.Input.Rms;

    /// <summary>The greatest norm of the command, over the same.</summary>
    public double InputPeak => outcome.Input.Peak;

    /// <summary>The command's total variation a second, over the same. It measures chatter.</summary>
    public double InputVariation => outcome.Input.Variation;

    /// <summary>
    /// The worst violation of any constraint over the output rows, each relative to max(1, the size of its terms).
    /// </summary>
    public double ConstraintViolation => outcome.ConstraintViolation;

    /// <summary>
    /// The final smallest eigenvalue of the history stack's G, or for other laws of the mean of ΦᵀΦ over about the last
    /// 10 s.
    /// </summary>
    public double Excitation => outcome.Excitation;

    /// <summary>
    /// In how many directions those data determine the estimate at the end. Null after a failure, and for a law with
    /// neither a history stack nor <c>history.partial</c>.
    /// </summary>
    public int? ExcitedDirections => outcome.ExcitedDirections;

    /// <summary>When the history stack became exciting. Null if it never did, or the law has none.</summary>
    public double? ExcitedAt => outcome.ExcitedAt;

    /// <summary>Null if the run reached its end. Otherwise when it diverged, and what to change.</summary>
    public string? Failure { get; }

    /// <summary>What deserves a look, such as true parameters that break a constraint.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// The names that <see cref="Series"/> takes: <c>t</c>, the plant's states, rates and outputs, the signals from
    /// outside, a written controller's states, <c>x_ref</c> for each tracked x, the inputs, the estimates,
    /// <c>tracking_error</c>, <c>parameter_error</c>, <c>constraint_violation</c>, <c>excitation</c>, and with noise
    /// <c>x_measured</c> for each state x (then <c>x_measured'</c>).
    /// </summary>
    public IReadOnlyList<string> Columns => columns.Keys;

    internal SimulationPlan Plan { get; }

    internal OutputRows Rows { get; }

    internal double? FailedAt => outcome.FailedAt;

    internal double SaturatedShare => outcome.SaturatedShare;

    internal double[] Lyapunov => Rows.Column(RowLayout.Lyapunov);

    /// <inheritdoc cref="ProvedBound.Of"/>
    internal double[]? LyapunovBound => ProvedBound.Of(Plan, Rows, ExcitedAt);

    /// <summary>A copy of one of the <see cref="Columns"/>, with a value for each output row.</summary>
    /// <exception cref="ArgumentException">There is no such column.</exception>
    public double[] Series(string column) =>
        columns.TryGetValue(column, out int position)
            ? Rows.Column(position)
            : throw new ArgumentException(
                $"There is no column '{column}'. The columns are {Spelling.List(Columns)}.",
                nameof(column)
            );

    /// <summary>A parameter's true value at each output row.</summary>
    internal double[] TrueSeries(int parameter) => Rows.Column(Rows.Layout.Truth + parameter);

    private static OrderedDictionary<string, int> NameColumns(SimulationPlan plan, RowLayout layout)
    {
        Model model = plan.Control.Loop.Model;
        var columns = new OrderedDictionary<string, int> { ["t"] = RowLayout.Time };
        void Add(int first, IEnumerable<string> names)
        {
            foreach ((int k, string name) in names.Index())
                columns[name] = first + k;
        }

        LawSignals signals = plan.Control.Loop.Signals;
        Add(RowLayout.State, plan.Plant.Shown.Concat(signals.States).Select(signal => signal.ToString()));
        Add(layout.Reference, signals.Tracked.Select(signal => signal.ColumnWith("_ref")));
        Add(layout.Input, model.Inputs);
        Add(layout.Estimate, model.Parameters);
        columns["tracking_error"] = RowLayout.TrackingError;
        columns["parameter_error"] = RowLayout.ParameterError;
        columns["constraint_violation"] = RowLayout.Violation;
        columns["excitation"] = RowLayout.Excitation;
        if (plan.IsNoisy)
            Add(
                layout.Sample,
                plan.Control.Sample.Select(signal => model.InUsersNames(signal).ColumnWith("_measured"))
            );
        return columns;
    }
}
