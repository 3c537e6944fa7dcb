using System.CommandLine;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Cli.Rows;
using Trimtab.Files.Text;
using Trimtab.Fitting;

namespace Trimtab.Cli.Run;

internal sealed class RunCommand : ToolCommand
{
    private const int MostStateMegabytes = 256;

    private readonly Argument<string> scenario;
    private readonly Option<string> loadState;
    private readonly Option<string> saveState;

    public RunCommand()
        : base(
            "run",
            "Be the controller, or without [controller] the estimator: "
                + "answer each CSV row on standard input with one on standard output.",
            offersJson: false
        )
    {
        scenario = AddScenarioArgument();
        loadState = AddOption<string>("--load-state", "file.json", "Continue from a saved state.");
        saveState = AddOption<string>(
            "--save-state",
            "file.json",
            "Save the state when the input ends or the tool is stopped."
        );
    }

    public override ExitCode Execute(Job job)
    {
        var loaded = job.Load(scenario).Scenario;
        string? statePath = job.Value(loadState);
        string? state = statePath is null
            ? null
            : InputFile.ReadText(job.Input(statePath), MostStateMegabytes, "a saved state").Text;
        using Stream input = job.OpenStandardInput();
        OutputFile? stateFile = job.Output(saveState);

        RowStream ReadHeader(IReadOnlyList<ColumnRequest> wanted) =>
            new(input, "standard input", wanted, loaded.Log.DecimalMark);
        RowFeed feed = loaded.Controller is null
            ? EstimatorFeed.Open(loaded, ReadHeader)
            : ControllerFeed.Open(loaded, ReadHeader);
        job.Warn(feed.Warnings);
        if (state is not null)
            Restore(feed, state, statePath!);
        return RunAndSave(job, feed, stateFile);
    }

    private static ExitCode RunAndSave(Job job, RowFeed feed, OutputFile? stateFile)
    {
        var loop = new RowLoop(job, feed);
        bool? wasSaved = null;
        bool Save()
        {
            lock (loop.Gate)
                return wasSaved ??= TrySave(job, feed.Runner, stateFile);
        }

        // The loop may be waiting for a row that never comes, so a signal saves the state itself and then ends the
        // process as usual.
        StopSignals.Response SaveAndEnd()
        {
            Save();
            return StopSignals.Response.End;
        }

        using var signals = stateFile is null ? null : new StopSignals(SaveAndEnd);
        bool saved;
        try
        {
            loop.Run();
        }
        finally
        {
            saved = Save();
        }
        if (loop.HasDiverged)
            return ExitCode.Failed;
        return saved ? ExitCode.Done : ExitCode.BadInput;
    }

    private static void Restore(RowFeed feed, string state, string path)
    {
        try
        {
            feed.Restore(state);
        }
        catch (TrimtabException error)
        {
            throw new TrimtabException($"{path}: {error.Message}", cause: error);
        }
    }

    private static bool TrySave(Job job, Runner runner, OutputFile? file)
    {
        try
        {
            file?.Write(writer => writer.WriteLine(runner.SaveState()));
            return true;
        }
        catch (TrimtabException error)
        {
            job.Terminal.Fail(error.Message);
            return false;
        }
    }
}
