using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Trimtab.Cli.Output;
using Trimtab.Files;
using Trimtab.Files.Toml;
using Trimtab.Messages;

namespace Trimtab.Cli.Commands;

/// <summary>
/// One run of a command: its arguments, the files it reads and writes, and the warnings it has given.
/// </summary>
internal sealed class Job(ParseResult parsed, Terminal terminal) : IDisposable
{
    private readonly JobFiles files = new(terminal);
    private readonly CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(
        terminal.Interruption
    );
    private readonly List<string> warnings = [];
    private ScenarioFile? scenarioFile;
    private StopSignals? signals;

    public Terminal Terminal => terminal;

    public IReadOnlyList<string> Warnings => warnings;

    public bool WantsJson =>
        parsed.CommandResult.Command is ToolCommand command && parsed.GetResult(command.Json) is { Implicit: false };

    /// <summary>The loaded scenario's title, or else its file's name.</summary>
    public string Title { get; private set; } = "";

    public string[] Set => Value(Command.Set) ?? [];

    public string[] Unset => Value(Command.Unset) ?? [];

    /// <summary>Whether a signal came after <see cref="HoldSignals"/>.</summary>
    public bool WasSignalled { get; private set; }

    public ToolCommand Command => (ToolCommand)parsed.CommandResult.Command;

    public T? Value<T>(Option<T> option) => parsed.GetValue(option);

    public T Value<T>(Argument<T> argument) => parsed.GetRequiredValue(argument);

    /// <summary>An option's whole number, or null if it was not given.</summary>
    public int? Number(Option<string> option)
    {
        string? text = Value(option);
        if (text is null)
            return null;
        if (!int.TryParse(text, CultureInfo.InvariantCulture, out int number))
            throw new TrimtabException($"{option.Name} is {Spelling.Quote(text)}; give it a whole number.");
        return number;
    }

    /// <summary>
    /// Reads the scenario with <c>--set</c> and <c>--unset</c> applied. Later errors that name a key cite its line.
    /// </summary>
    public ScenarioFile Load(Argument<string> argument)
    {
        string path = Input(Value(argument));
        scenarioFile = ScenarioFile.Load(path, Set, Unset);
        if (scenarioFile.UrdfPath is { } urdf)
            Input(urdf);
        Title = string.IsNullOrWhiteSpace(scenarioFile.Scenario.Title)
            ? Path.GetFileName(path)
            : scenarioFile.Scenario.Title;
        if (scenarioFile.UsedWindows1252)
        {
            Warn(
                $"{path} is not UTF-8, so it was read as Windows-1252. "
                    + "If names or the title look wrong, save it as UTF-8."
            );
        }
        return scenarioFile;
    }

    /// <summary>
    /// Notes a file that is read, so that no output replaces it. Call it before <see cref="Output(string)"/>.
    /// </summary>
    public string Input(string path)
    {
        files.AddInput(path);
        return path;
    }

    /// <summary>
    /// The file that an option names, or null. Call it before the work, so that a bad path is refused at once.
    /// </summary>
    public OutputFile? Output(Option<string> option) => Value(option) is { } path ? Output(path) : null;

    public OutputFile Output(string path) => files.AddOutput(path);

    /// <summary>Opens standard input, and notes it as <see cref="Input"/> does.</summary>
    public Stream OpenStandardInput() => files.OpenStandardInput();

    /// <summary>
    /// From now on a signal only cancels the token, and the command goes on to write what it has. Call it once there is
    /// finished work to lose.
    /// </summary>
    public CancellationToken HoldSignals()
    {
        signals ??= new StopSignals(() =>
        {
            WasSignalled = true;
            stop.Cancel();
            terminal.Tell("Stopping once what has finished is written. A further signal stops at once.\n");
            return StopSignals.Response.GoOn;
        });
        return stop.Token;
    }

    // The token's source is left alone, since a signal's handler may still be about to cancel it.
    public void Dispose() => signals?.Dispose();

    /// <summary>Prints each warning once, on standard error, and keeps it for the JSON and the report.</summary>
    public void Warn(params IEnumerable<string> messages)
    {
        foreach (string message in messages.Where(message => !warnings.Contains(message)))
        {
            warnings.Add(message);
            terminal.Warn(message);
        }
    }

    /// <summary>
    /// Prints the result: with <c>--json</c> one object of these fields and <c>warnings</c>, else the summary.
    /// </summary>
    public void Print(Action<Utf8JsonWriter> fields, Action<Terminal> summary)
    {
        if (WantsJson)
            PrintJson(fields);
        else
            summary(terminal);
        terminal.Out.Flush();
    }

    /// <summary>The loaded scenario as TOML, with the overrides applied, so that a report can be reproduced.</summary>
    public IEnumerable<string> ScenarioLines() => TomlText.Lines(scenarioFile!.Document);

    /// <summary>The error's message, with the scenario's line if it names a key.</summary>
    public string Explain(TrimtabException error) => scenarioFile?.Explain(error) ?? error.Message;

    /// <summary>Prints an error, also as JSON if that was asked for.</summary>
    public ExitCode Refuse(string message)
    {
        terminal.Fail(message);
        if (WantsJson)
            PrintJson(json => json.WriteString("error", message));
        return ExitCode.BadInput;
    }

    private void PrintJson(Action<Utf8JsonWriter> fields)
    {
        string text = JsonOutput.Object(json =>
        {
            fields(json);
            json.Texts("warnings", warnings);
        });
        terminal.Out.WriteLine(text);
    }
}
