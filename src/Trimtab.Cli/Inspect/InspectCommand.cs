using System.CommandLine;
using System.Text.Json;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Files;

namespace Trimtab.Cli.Inspect;

/// <summary><c>trimtab inspect</c>: lists what logs hold, so that a scenario can be written for them.</summary>
internal sealed class InspectCommand : ToolCommand
{
    private readonly Argument<string[]> logs = new("log")
    {
        Description = "One or more logs, of any kind that fit reads.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> csv;

    public InspectCommand()
        : base("inspect", "List a log's columns, with their rates and ranges.")
    {
        Add(logs);
        csv = AddOption<string>("--csv", "file", "Write the numbers as one table.");
        Set.Description = "Set a key of [log], such as log.sheet or log.time_unit. Repeatable.";
        Unset.Hidden = true;
    }

    public override string MemoryRemedy =>
        "The arrays of MAT and HDF5 files are read whole. Save fewer signals or rows, or use CSV.";

    public override ExitCode Execute(Job job)
    {
        string[] paths = [.. job.Value(logs).Select(job.Input)];
        OutputFile? csvFile = job.Output(csv);
        LogSettings settings = ScenarioFile.Parse("[log]", job.Set).Scenario.Log;
        DataLog[] data = [.. paths.Select(LogFile.Open)];

        var inspection = new Inspection(data, settings);
        job.Warn(inspection.Warnings);
        if (!inspection.Columns.Any(column => column.Rows > 0))
            job.Warn($"There are no numbers in {string.Join(" or ", paths)}.");
        if (csvFile is not null)
        {
            var table = new MergedTable(inspection.Parts, settings);
            if (table.LeftOut.Any())
                job.Warn(
                    $"These have no time, and are left out of the table: {Messages.Spelling.List(table.LeftOut)}."
                );
            job.HoldSignals();
            csvFile.Write(table.Write);
        }
        job.Print(json => WriteJson(json, data, inspection), terminal => Print(terminal, data, inspection));
        return ExitCode.Done;
    }

    private static void WriteJson(Utf8JsonWriter json, DataLog[] logs, Inspection inspection)
    {
        json.WriteString("format", string.Join(", ", logs.Select(log => log.Format).Distinct()));
        json.Objects("columns", inspection.Columns, column =>
        {
            json.WriteString("name", column.Name);
            json.WriteNumber("rows", column.Rows);
            json.Number("min", column.Min);
            json.Number("max", column.Max);
            json.Number("mean", column.Mean);
            json.Number("rate", column.Rate);
            json.WriteString("log", column.Log.Name);
        });
    }

    private static void Print(Terminal terminal, DataLog[] logs, Inspection inspection)
    {
        foreach (DataLog log in logs)
        {
            terminal.Heading($"{log.Name} ({log.Format})");
            var table = new Table("column", "rows", "rate (Hz)", "min", "max", "mean");
            foreach (ColumnSummary column in inspection.Columns.Where(column => column.Log.Name == log.Name))
            {
                table.Add(
                    column.Name,
                    $"{column.Rows}",
                    Table.Number(column.Rate, 4),
                    Table.Number(column.Min),
                    Table.Number(column.Max),
                    Table.Number(column.Mean)
                );
            }
            terminal.Write(table);
        }
    }
}
