using System.CommandLine;
using System.Text.Json;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Messages;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>
/// What <c>sweep</c> and <c>merge</c> share: however the trials are obtained, they are written and summarised alike.
/// </summary>
internal abstract class TrialsCommand : ToolCommand
{
    private static readonly string[] RankingMeasures =
    [
        "tracking_rms",
        "tracking_error",
        "parameter_error",
        .. Measure.OfInputs.Select(measure => measure.Name),
    ];

    private readonly Argument<string> scenario;
    private readonly Option<string> csv;
    private readonly Option<string> report;
    private readonly Option<string> rankBy;

    protected TrialsCommand(string name, string description)
        : base(name, description)
    {
        scenario = AddScenarioArgument();
        csv = AddOption<string>("--csv", "file", "Write one row for each trial.");
        report = AddOption<string>("--report", "file.html", "Write charts as one HTML file that needs no network.");
        rankBy = AddOption<string>(
            "--rank-by",
            "measure",
            $"What makes settings best: {string.Join(", ", RankingMeasures)}. The first is the default."
        );
    }

    public override string MemoryRemedy =>
        "A sweep keeps every trial's result. Lower sweep.trials, or run it in parts with --shard, and fewer --threads.";

    public sealed override ExitCode Execute(Job job)
    {
        var file = job.Load(scenario);
        NoteInputs(job);
        var csvFile = job.Output(csv);
        var reportFile = job.Output(report);
        var sweep = Sweep.From(file.Scenario);
        Measure measure = RankingMeasure(job.Value(rankBy), sweep);
        var format = new TrialsCsv(sweep, SweepIdentity.Of(file));

        Batch batch = Obtain(job, sweep, format);
        job.HoldSignals();
        var findings = new SweepFindings(sweep, batch.Trials, measure);
        job.Warn(findings.Warnings);
        csvFile?.Write(writer => format.Write(writer, batch.Trials));
        reportFile?.Write(SweepReport.Build(job, sweep, findings, batch.Origin, batch.Bands(findings)).Write);
        job.Print(
            json =>
            {
                findings.WriteJson(json);
                json.WriteNumber("missing", batch.Missing);
                batch.WriteJson(json);
            },
            terminal => PrintSummary(terminal, job.Title, batch, findings)
        );
        return batch.ExitCode;
    }

    /// <summary>Notes the files that are read besides the scenario, so that no output replaces one.</summary>
    protected virtual void NoteInputs(Job job) { }

    /// <summary>Runs the trials, or reads them.</summary>
    protected abstract Batch Obtain(Job job, Sweep sweep, TrialsCsv format);

    private static Measure RankingMeasure(string? name, Sweep sweep)
    {
        string[] choices = Array.FindAll(RankingMeasures, choice => sweep.Has(Measure.Named(choice)));
        if (name is null || choices.Contains(name))
            return Measure.Named(name ?? choices[0]);

        string lack =
            name == "parameter_error" ? "no parameter has a true value in plant.parameters" : "there is no [reference]";
        string problem = RankingMeasures.Contains(name)
            ? $"cannot take {name}, since {lack}."
            : $"does not know {Spelling.Quote(name)}.{Spelling.Suggest(name, choices)}";
        throw new TrimtabException($"--rank-by {problem} Choose from {Spelling.List(choices)}.");
    }

    private static void PrintSummary(Terminal terminal, string title, Batch batch, SweepFindings findings)
    {
        terminal.Heading(title);
        terminal.Line(findings.Tally);
        terminal.Line(batch.Origin);
        foreach (var (heading, table) in findings.Tables())
        {
            terminal.Section(heading);
            terminal.Lines(table.ToLines());
        }
    }

    /// <summary>
    /// Trials in order, how many more there should have been, and a sentence on where they came from.
    /// </summary>
    protected sealed record Batch(IReadOnlyList<SweepTrial> Trials, int Missing, string Origin)
    {
        /// <summary>Gives the errors over time, by point of the grid. A merge has none, since a CSV does not.</summary>
        public Func<SweepFindings, IReadOnlyDictionary<int, ErrorBands>> Bands { get; init; } =
            _ => new Dictionary<int, ErrorBands>();

        public ExitCode ExitCode { get; init; }

        public Action<Utf8JsonWriter> WriteJson { get; init; } = _ => { };
    }
}
