using Trimtab.Cli.Reports;
using Trimtab.Control;
using Trimtab.Loops;
using Trimtab.Models;
using Trimtab.Robots;
using Trimtab.Symbolic;

namespace Trimtab.Cli.Simulate;

/// <summary>The charts of a simulation. Colours tell signals apart, or laws where several are compared.</summary>
internal sealed class SimulationCharts(LawRun[] runs)
{
    // More signals than this are spread over several charts.
    private const int CurvesInChart = 8;

    // A comparison gives each parameter a chart of its own, unless there are more than this.
    private const int MostComparedParameters = 12;

    // All curves share this many points, so that the file stays small, but none is thinned below FewestPoints.
    private const int PointsInReport = 300_000;
    private const int FewestPoints = 200;

    private readonly SimulationResult own = runs[0].Result;
    private readonly Model model = runs[0].Result.Plan.Control.Loop.Model;

    private SimulationPlan Plan => own.Plan;

    private LawSignals Signals => Plan.Control.Loop.Signals;

    // Ends the caption of a chart that leaves the compared laws out.
    private string OwnLawOnly => runs.Length > 1 ? $" The {runs[0].Name} law only." : "";

    private bool ComparesParameters => runs.Length > 1 && model.Unknowns.Plain.Count <= MostComparedParameters;

    // A rough count: a state has its reference, and each run's value and input; a parameter its true value and each
    // run's estimate; and a run about six measures.
    private int CurveCount =>
        (1 + 2 * runs.Length) * (Plan.Plant.Shown.Length + Signals.States.Length)
        + (1 + runs.Length) * model.Parameters.Count
        + 6 * runs.Length;

    private int PointsPerCurve => Math.Clamp(PointsInReport / CurveCount, FewestPoints, Trace.DefaultPoints);

    public IEnumerable<Chart> All() =>
        [
            .. Tracking(),
            .. ChartIf(Plan.HasReference, TrackingError),
            .. OtherSignals(),
            .. Estimates(),
            .. model.Unknowns.Functions.Select(Weights),
            .. ChartIf(Plan.HasTruth, ParameterError),
            .. Inputs(),
            .. ChartIf(Plan.Control.Law.CanExciteAll, Excitation),
            .. ChartIf(Plan.Control.Law.Space.Constraints.Constraints.Count > 0, ConstraintViolation),
            .. ChartIf(Plan.HasLyapunov, Lyapunov),
        ];

    private static Chart[] ChartIf(bool exists, Func<Chart> chart) => exists ? [chart()] : [];

    private IEnumerable<Chart> Tracking()
    {
        // A tracked signal that has no column of its own, such as the rate of an output, shows in the error alone.
        Symbol[] shown = [.. Signals.Tracked.Intersect(Plan.Plant.Shown)];
        double[] Reference(int signal) => own.Series(shown[signal].ColumnWith("_ref"));
        return OfSignals(
            "Tracking",
            "Each state, with its reference dashed.",
            [.. shown.Select(signal => signal.ToString())],
            Reference
        );
    }

    private IEnumerable<Chart> OtherSignals()
    {
        bool IsOther(Symbol signal) =>
            signal.Order == 0 && !Signals.Tracked.Contains(signal) && !model.InputSymbols.Contains(signal);
        string[] Names(Symbol[] signals) => [.. signals.Where(IsOther).Select(signal => signal.Name)];
        return
        [
            .. OfSignals(
                "Other signals",
                "The plant's other states and outputs, and the signals from outside.",
                Names(Plan.Plant.Shown),
                target: null
            ),
            .. OfSignals(
                "Controller states",
                "The states that the controller's own equations make.",
                Names(Signals.States),
                target: null
            ),
        ];
    }

    private Chart TrackingError()
    {
        var chart = new Chart("Tracking error")
        {
            Caption = "The norm of the states minus their references.",
            LogY = true,
        };
        return AddEachRun(chart, run => run.Result.Series("tracking_error"));
    }

    private IEnumerable<Chart> Estimates()
    {
        IReadOnlyList<string> names = model.Unknowns.Plain;
        if (ComparesParameters)
            return names.Select((name, j) => Compared($"Estimate of {name}", name, "true", TrueSeries(j)));
        string truth = Plan.HasTruth ? ", with its true value dashed" : "";
        if (model.Unknowns.Robot is not { } robot)
            return Grouped("Estimates", $"Each estimate{truth}. Equal estimates hide each other.", names, TrueSeries);

        string caption = $"Each estimate{truth}. The torques decide only some sums of them, so they need not meet.";
        IEnumerable<Chart> bodies = robot
            .Bodies.Except(robot.Known)
            .Select(body => Together($"Estimates of body {body.Number}", caption, OfBody(robot, body), TrueSeries));
        (int, string)[] others = [.. names.Index().Skip(robot.Parameters.Count)];
        return [.. bodies, .. ChartIf(others.Length > 0, () => Together("Estimates", caption, others, TrueSeries))];
    }

    // The body's own parameters, and its joint's.
    private IEnumerable<(int Index, string Name)> OfBody(Robot robot, Body body) =>
        model.Parameters.Index().Skip(robot.PlaceOf(body).Start.Value).Take(RigidInertia.Count + robot.Terms.Count);

    private Chart Weights(UnknownFunction function)
    {
        var chart = new Chart($"Weights of {function.Name}") { Caption = $"One curve for each weight.{OwnLawOnly}" };
        foreach (var (color, weight) in function.Weights.Index())
            chart.Line(weight.Name, Curve(own, own.Series(weight.Name)), color, inLegend: false);
        return chart;
    }

    private Chart ParameterError()
    {
        var chart = new Chart("Parameter error")
        {
            Caption = "The norm of the estimates minus the true values.",
            LogY = true,
        };
        return AddEachRun(chart, run => run.Result.Series("parameter_error"));
    }

    private IEnumerable<Chart> Inputs() =>
        OfSignals("Inputs", "What the controller commanded, within its limits.", model.Inputs, target: null);

    private Chart Excitation()
    {
        var chart = new Chart("Excitation")
        {
            Caption =
                "The smallest eigenvalue of the history stack, or of recent data for a law without one. "
                + "At 0, some direction is not being learned.",
            LogY = Array.TrueForAll(runs, run => run.Result.Excitation > 0),
        };
        return AddEachRun(chart, run => run.Result.Series("excitation"));
    }

    private Chart ConstraintViolation()
    {
        var chart = new Chart("Constraint violation")
        {
            Caption =
                "The worst of the scenario's constraints, relative to the size of its terms. "
                + "Rounding alone gives up to about 1e-16.",
        };
        return AddEachRun(chart, run => run.Violations);
    }

    private Chart Lyapunov()
    {
        double[]? bound = own.LyapunovBound;
        var chart = new Chart("Lyapunov function")
        {
            LogY = true,
            Caption = bound is null
                ? $"No bound is drawn. {WhyUnproved()}"
                : "V stays under its proved bound, until it reaches the floor that the integrator's error sets.",
        };
        chart.Caption += OwnLawOnly;
        double[] values = own.Lyapunov;
        chart.Line("V", Curve(own, values), 0);
        if (bound is null)
            return chart;

        // Below the smallest value of V, the bound would only stretch the axis.
        double floor = values.Where(value => value > 0).DefaultIfEmpty().Min();
        double[] shownBound = Array.ConvertAll(bound, value => value < floor ? double.NaN : value);
        return chart.Line("proved bound", Curve(own, shownBound), Chart.Neutral, Stroke.Dashed);
    }

    private string WhyUnproved()
    {
        if (Plan.Control.Loop.ControlLaw is WrittenModel)
            return "Nothing is proved of a written controller: V is the one that was given, "
                + "with the update law's part added.";
        if (!Plan.Plant.IsModel)
            return "The proofs need a plant that is the model.";
        return Plan.Review.Jump is null
            ? "The proofs need continuous time, constant true parameters that keep the constraints, "
                + "no disturbance, and a law that has a proof with these settings."
            : "The reference or its rate jumps, and V jumps with it. Set controller.smoothing to filter the reference.";
    }

    private double[]? TrueSeries(int parameter) =>
        Plan.Plant.Truth[parameter] is null ? null : own.TrueSeries(parameter);

    // One series of every run, and what it should approach.
    private Chart Compared(string title, string name, string targetName, double[]? target)
    {
        Chart chart = AddEachRun(new Chart(title), run => run.Result.Series(name));
        return target is null ? chart : chart.Line(targetName, Curve(own, target), Chart.Neutral, Stroke.Dashed);
    }

    // A comparison gives each signal a chart of its own.
    private IEnumerable<Chart> OfSignals(
        string title,
        string caption,
        IReadOnlyList<string> names,
        Func<int, double[]?>? target
    ) =>
        runs.Length == 1
            ? Grouped(title, caption, names, target)
            : names.Select((name, k) => Compared($"{title}: {name}", name, "reference", target?.Invoke(k)));

    private Chart AddEachRun(Chart chart, Func<LawRun, double[]> values)
    {
        foreach (var (color, run) in runs.Index())
            chart.Line(run.Name, Curve(run.Result, values(run)), color);
        return chart;
    }

    // The named series of the scenario's own run. target gives, by index, what each should approach.
    private IEnumerable<Chart> Grouped(
        string title,
        string caption,
        IReadOnlyList<string> names,
        Func<int, double[]?>? target
    )
    {
        foreach (var group in names.Index().Chunk(CurvesInChart))
        {
            string groupTitle = names.Count > CurvesInChart ? $"{title}: {group[0].Item} to {group[^1].Item}" : title;
            yield return Together(groupTitle, caption, group, target);
        }
    }

    private Chart Together(
        string title,
        string caption,
        IEnumerable<(int Index, string Name)> group,
        Func<int, double[]?>? target
    )
    {
        var chart = new Chart(title)
        {
            Caption = caption + OwnLawOnly,
            YLabel = group.Count() == 1 ? group.Single().Name : "",
        };
        foreach (var (color, (index, name)) in group.Index())
        {
            if (target?.Invoke(index) is { } goal)
                chart.Line(name, Curve(own, goal), color, Stroke.Dashed, inLegend: false);
            chart.Line(name, Curve(own, own.Series(name)), color);
        }
        return chart;
    }

    private Trace Curve(SimulationResult result, double[] values)
    {
        double[] time = result.Series("t");
        return Trace.Of(values.Length, row => time[row], row => values[row], PointsPerCurve);
    }
}
