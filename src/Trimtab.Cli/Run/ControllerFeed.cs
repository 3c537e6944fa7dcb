using Trimtab.Advice;
using Trimtab.Cli.Rows;
using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Cli.Run;

/// <summary>Rows of the time, the measurements, and perhaps the references and the applied inputs.</summary>
internal sealed class ControllerFeed : RowFeed
{
    private readonly ControllerDesign design;
    private readonly Controller controller;

    // The time, and then the measurements.
    private readonly int[] columns;

    // Each state's reference, and then each order of their derivatives. Empty to follow the scenario's reference.
    private readonly int?[] referenceColumns;
    private readonly int?[] appliedColumns;
    private readonly double[] measured;
    private readonly double[] reference;
    private readonly double[] applied;
    private readonly double[] command;
    private bool hasApplied;

    private ControllerFeed(RowStream rows, Scenario scenario, ControllerDesign asWritten)
        : base(rows)
    {
        design = asWritten;
        string[] rates = RatesOf(design);
        bool headerHasRates = rates.Any(rate => RowStream.Column(rate).Matches(rows.Header).Length > 0);
        if (rates.Length > 0 && !headerHasRates)
        {
            var filtering = scenario.Controller! with { Rates = RateSource.Filter };
            design = ControllerDesign.From(scenario with { Controller = filtering });
            Warnings.Add(
                $"The header has no {Spelling.List(rates)}, so a filter finds the rates, with some delay. "
                    + "Send measured rates if you have them, and set controller.rates = \"filter\" if not: "
                    + "that simulates the filter too, and silences this."
            );
        }
        controller = design.CreateController();
        columns = Require(Requests(design.Measured));
        referenceColumns = FindReferences(scenarioHasReference: scenario.Reference.Count > 0);
        bool followsOwnReference = referenceColumns.Length == 0;
        Warnings.InsertRange(0, ScenarioCheck.LiveWarnings(scenario, design.Plan, followsOwnReference));
        appliedColumns = [.. design.Inputs.Select(input => Optional($"{input}_applied"))];
        FinishHeader();
        measured = new double[design.Measured.Count];
        reference = new double[referenceColumns.Length];
        applied = new double[design.Inputs.Count];
        command = new double[design.Inputs.Count];
    }

    public override Runner Runner => controller;

    public override IReadOnlyList<string> Parameters => design.Parameters;

    public override IReadOnlyList<string> Inputs => design.Inputs;

    public override ReadOnlySpan<double> Command => command;

    /// <summary>Checks the scenario, and only then waits for the header.</summary>
    public static RowFeed Open(Scenario scenario, Func<IReadOnlyList<ColumnRequest>, RowStream> readHeader)
    {
        var design = ControllerDesign.From(scenario);
        return new ControllerFeed(readHeader(Requests([.. design.Measured.Except(RatesOf(design))])), scenario, design);
    }

    protected override (bool Learns, bool BeginsRun) Read()
    {
        Time = Rows.Number(columns[0]);
        for (int i = 0; i < measured.Length; i++)
            measured[i] = Rows.Number(columns[i + 1]);
        for (int i = 0; i < reference.Length; i++)
            reference[i] = referenceColumns[i] is { } column ? Rows.Number(column) : 0;
        hasApplied = false;
        for (int i = 0; i < applied.Length; i++)
        {
            double? given = Rows.OptionalNumber(appliedColumns[i]);
            applied[i] = given ?? command[i];
            hasApplied |= given is not null;
        }
        return (Learns: true, BeginsRun: false);
    }

    protected override StepStatus Step(double time) =>
        controller.Step(time, measured, reference, hasApplied ? applied : [], command);

    // The measurements that a filter could find from the others.
    private static string[] RatesOf(ControllerDesign design) =>
        [.. design.Plan.Sample.Where(design.Plan.Loop.Signals.IsRate).Select(design.Plan.Loop.NameOf)];

    private static ColumnRequest[] Requests(IReadOnlyList<string> measured)
    {
        string[] names = ["t", .. measured];
        string remedy = $"Begin with a header such as: {string.Join(',', names)}";
        return Array.ConvertAll(names, name => RowStream.Column(name, remedy));
    }

    private int?[] FindReferences(bool scenarioHasReference)
    {
        // x_ref, y_ref, x_ref', y_ref', …
        string[] names = Array.ConvertAll(design.Plan.Loop.ReferenceSymbols, signal => signal.ColumnWith("_ref"));
        int?[] found = Array.ConvertAll(names, Optional);
        if (scenarioHasReference && found.All(column => column is null))
            return [];

        int states = design.States.Count;
        string[] absentValues = [.. names.Where((_, i) => i < states && found[i] is null)];
        if (absentValues.Length > 0)
        {
            string remedy = scenarioHasReference
                ? "Send a reference for every state, or for none to follow the scenario's."
                : "Send a reference for every state, or add a [reference] section to the scenario.";
            throw new TrimtabException($"The header of {Rows.Name} has no {Spelling.List(absentValues)}. {remedy}");
        }

        string[] absentDerivatives = [.. names.Where((_, i) => i >= states && found[i] is null)];
        if (absentDerivatives.Length > 0 && design.Plan.Smoothing is null)
        {
            Warnings.Add(
                $"The header has no {Spelling.List(absentDerivatives)}, which count as 0. "
                    + "That suits a set point, but a moving reference will be followed with a lag, "
                    + "unless controller.smoothing supplies them."
            );
        }
        return found;
    }
}
