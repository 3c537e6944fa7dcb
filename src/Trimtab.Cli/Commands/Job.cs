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
internal sealed class Job(ParseResult parsed, Terminal terminal)
{
    private readonly List<string> inputs = [];
    private readonly List<string> outputs = [];
    private readonly List<string> warnings = [];
    private ScenarioFile? scenarioFile;

    public Terminal Terminal => terminal;

    public IReadOnlyList<string> Warnings => warnings;

    public bool WantsJson =>
        parsed.CommandResult.Command is ToolCommand command && parsed.GetResult(command.Json) is { Implicit: false };

    /// <summary>The loaded scenario's title, or else its file's name.</summary>
    public string Title { get; private set; } = "";

    public string[] Set => Value(Command.Set) ?? [];

    public string[] Unset => Value(Command.Unset) ?? [];

    private ToolCommand Command => (ToolCommand)parsed.CommandResult.Command;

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
        inputs.Add(path);
        return path;
    }

    /// <summary>
    /// The file that an option names, or null. Call it before the work, so that a bad path is refused at once.
    /// </summary>
    public OutputFile? Output(Option<string> option) => Value(option) is { } path ? Output(path) : null;

    public OutputFile Output(string path)
    {
        if (inputs.Any(input => RealPath.AreSame(input, path)))
        {
            throw new TrimtabException(
                $"{path} is an input of this command, and writing would destroy it. Choose another name for the output."
            );
        }
        var file = OutputFile.At(path);
        if (!file.IsDevice && outputs.Any(output => RealPath.AreSame(output, path)))
            throw new TrimtabException($"{path} is named for two outputs. Give each its own file.");
        outputs.Add(path);
        return file;
    }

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
