using System.CommandLine;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Cli.Reports;
using Trimtab.Laws;

namespace Trimtab.Cli.Simulate;

internal sealed class SimulateCommand : ToolCommand
{
    private readonly Argument<string> scenario;
    private readonly Option<string> csv;
    private readonly Option<string> report;
    private readonly Option<string[]> compare;
    private readonly Option<string> trial;

    public SimulateCommand()
        : base("simulate", "Run the closed loop against the scenario's plant.")
    {
        scenario = AddScenarioArgument();
        csv = AddOption<string>("--csv", "file", "Write the states, references, inputs and estimates over time.");
        report = AddOption<string>("--report", "file.html", "Write charts as one HTML file that needs no network.");
        compare = AddOption<string[]>(
            "--compare",
            "kind,...",
            $"Also run other laws: {string.Join(", ", LawCatalog.Names)}, "
                + $"or {LawRun.Unconstrained} (the same law with no constraints)."
        );
        trial = AddOption<string>("--trial", "K", "Replay trial K of the scenario's sweep, counted from 0.");
    }

    public override string MemoryRemedy =>
        "A simulation keeps every output row. Raise simulation.output_step, or shorten simulation.duration.";

    public override ExitCode Execute(Job job)
    {
        var loaded = job.Load(scenario).Scenario;
        var csvFile = job.Output(csv);
        var reportFile = job.Output(report);
        int? replayed = job.Number(trial);
        if (replayed is { } number)
            loaded = Sweep.From(loaded).Trial(number);
        string title = replayed is null ? job.Title : $"{job.Title}, trial {replayed}";

        LawRun[] runs = LawRun.Of(loaded, ComparedNames(job));
        job.HoldSignals();
        SimulationResult own = runs[0].Result;
        job.Warn(own.Warnings);
        foreach (var other in runs.Skip(1))
            job.Warn(FurtherWarnings(other, own));

        var summary = new SimulationSummary(loaded, runs);
        csvFile?.Write(writer => WriteCsv(new CsvWriter(writer), own));
        reportFile?.Write(Report(title, summary, runs, job).Write);
        job.Print(summary.WriteJson, terminal =>
        {
            terminal.Heading(title);
            terminal.Line(summary.Description);
            foreach (Table table in summary.Tables())
                terminal.Write(table);
        });
        if (own.Failure is null)
            return ExitCode.Done;
        job.Terminal.Fail(own.Failure);
        return ExitCode.Failed;
    }

    // --compare may be repeated, and each value may be a list with commas.
    private string[] ComparedNames(Job job)
    {
        string list = string.Join(',', job.Value(compare) ?? []);
        return list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
    }

    // A compared law's failure is only a warning: the exit code follows the scenario's own law.
    private static IEnumerable<string> FurtherWarnings(LawRun other, SimulationResult own)
    {
        List<string> messages = [.. other.Result.Warnings.Except(own.Warnings)];
        if (other.Result.Failure is { } failure)
            messages.Add(failure);
        return messages.Select(message => $"{other.Name}: {message}");
    }

    private static void WriteCsv(CsvWriter csv, SimulationResult result)
    {
        csv.Texts(result.Columns).EndRow();
        double[][] columns = [.. result.Columns.Select(result.Series)];
        for (int row = 0; row < columns[0].Length; row++)
        {
            foreach (double[] column in columns)
                csv.Number(column[row]);
            csv.EndRow();
        }
    }

    private static HtmlReport Report(string title, SimulationSummary summary, LawRun[] runs, Job job)
    {
        HtmlReport html = new HtmlReport(title, $"Simulation: {summary.Description}")
            .Failures(runs[0].Result.Failure is { } failure ? [failure] : [])
            .Warnings(job.Warnings)
            .Tables(summary.Tables());
        if (summary.Functions.Length > 0)
            html.Heading("Functions").Charts(summary.Functions.SelectMany(function => function.Charts()));
        return html.Heading("Over time")
            .Charts(new SimulationCharts(runs).All())
            .Heading("Scenario")
            .Code(job.ScenarioLines());
    }
}
