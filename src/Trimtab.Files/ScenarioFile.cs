using Trimtab.Files.Scenarios;
using Trimtab.Files.Text;
using Trimtab.Files.Toml;

namespace Trimtab.Files;

/// <summary>A scenario read from TOML, which remembers where each key was written.</summary>
/// <remarks>
/// Reading checks keys, types and shapes. Values and their meaning are checked by whatever is built from
/// <see cref="Scenario"/>.
/// </remarks>
public sealed class ScenarioFile
{
    // Far more than any scenario needs. It stops a log that is named by mistake from being parsed as one.
    private const int MostMegabytes = 1;
    private const int MostUrdfMegabytes = 16;

    private readonly SourceText source;
    private readonly TomlTable document;

    private ScenarioFile(
        string name,
        string text,
        IEnumerable<string>? set,
        IEnumerable<string>? unset,
        bool usedWindows1252 = false,
        string folder = ""
    )
    {
        UsedWindows1252 = usedWindows1252;
        if (text.Length == 0 || text.Contains('\0'))
        {
            string problem = text.Length == 0 ? "empty" : "not a text file";
            throw new TrimtabException(
                $"{name} is {problem}. A scenario is written in TOML; 'trimtab new' writes one to start from."
            );
        }

        text = Normalise(text);
        source = new SourceText(name, text);
        try
        {
            document = TomlTree.Parse(text);
            VariationBinder.JoinDottedKeys(document);
            foreach (string key in unset ?? [])
                Overrides.Unset(document, key);
            foreach (string assignment in set ?? [])
                Overrides.Set(document, assignment);
            Scenario = ScenarioBinder.Bind(document);
        }
        catch (TomlFault fault)
        {
            string aside = usedWindows1252
                ? " The file is not UTF-8 and was read as Windows-1252, which may be the cause: save it as UTF-8."
                : "";
            throw new TrimtabException(source.Cite(fault.Message + aside, fault.Origin), fault.Key);
        }

        if (Scenario.Robot is { Path: { } urdf } robot)
        {
            UrdfPath = Path.Combine(folder, urdf);
            Scenario = Scenario with { Robot = robot with { Urdf = ReadUrdf(UrdfPath), Path = UrdfPath } };
        }
    }

    /// <summary>The scenario, with the overrides applied.</summary>
    public Scenario Scenario { get; }

    /// <summary>The file that <c>robot.urdf</c> names, if there is one.</summary>
    internal string? UrdfPath { get; }

    internal bool UsedWindows1252 { get; }

    internal TomlTable Document => document;

    /// <summary>Reads a file of at most 1 MB in UTF-8, UTF-16 or Windows-1252, with any line ends.</summary>
    /// <param name="path">The file.</param>
    /// <param name="set">
    /// Overrides such as <c>law.gain=2</c>: a TOML value, or a bare word as text. Each displaces a key that it
    /// excludes.
    /// </param>
    /// <param name="unset">Key paths to remove, before <paramref name="set"/> is applied.</param>
    /// <exception cref="TrimtabException">
    /// The file cannot be read or is not a scenario. The message gives the line and the remedy.
    /// </exception>
    public static ScenarioFile Load(string path, IEnumerable<string>? set = null, IEnumerable<string>? unset = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        var (text, usedWindows1252) = InputFile.ReadText(path, MostMegabytes, "a scenario");
        if (text.AsSpan().TrimStart().StartsWith('<'))
        {
            throw new TrimtabException(
                $"{path} is XML, and a scenario is TOML. For a robot, write a scenario whose [robot] section has "
                    + $"urdf = {Messages.Spelling.Quote(Path.GetFileName(path))}; `trimtab new` shows one."
            );
        }

        return new(path, text, set, unset, usedWindows1252, Path.GetDirectoryName(path) ?? "");
    }

    /// <summary>Reads a scenario from TOML text, as <see cref="Load"/> does from a file. A robot's URDF is looked for
    /// from the current folder.</summary>
    /// <param name="text">The TOML.</param>
    /// <param name="set">Overrides such as <c>law.gain=2</c>.</param>
    /// <param name="unset">Key paths to remove, before <paramref name="set"/> is applied.</param>
    /// <exception cref="TrimtabException">
    /// The text is not a scenario. The message gives the line and the remedy.
    /// </exception>
    public static ScenarioFile Parse(string text, IEnumerable<string>? set = null, IEnumerable<string>? unset = null)
    {
        ArgumentNullException.ThrowIfNull(text);
        if (text.Length > MostMegabytes << 20)
            throw new TrimtabException($"The text is larger than {MostMegabytes} MB, the limit for a scenario.");
        return new("scenario", text, set, unset);
    }

    /// <summary>
    /// The message of an error raised by something built from <see cref="Scenario"/>, with the file, line and text of
    /// the key at fault.
    /// </summary>
    /// <returns>The message alone if the error names no key.</returns>
    public string Explain(TrimtabException error)
    {
        ArgumentNullException.ThrowIfNull(error);
        if (string.IsNullOrEmpty(error.Key))
            return error.Message;
        return source.Cite(error.Message, SourceText.Find(document, error.Key));
    }

    private string ReadUrdf(string path)
    {
        try
        {
            return InputFile.ReadText(path, MostUrdfMegabytes, "a URDF").Text;
        }
        catch (TrimtabException error)
        {
            const string Key = "robot.urdf";
            string message = $"{error.Message} {Key} is taken from the scenario's own folder.";
            throw new TrimtabException(source.Cite(message, SourceText.Find(document, Key)), cause: error);
        }
    }

    private static string Normalise(string text)
    {
        text = text.Replace("\r\n", "\n").Replace('\r', '\n');

        // Joining files can leave a byte-order mark at the start of any line.
        text = text.Replace("\n\uFEFF", "\n").TrimStart('\uFEFF');

        // DOS editors end a file with Ctrl-Z.
        return text.TrimEnd('\u001A');
    }
}
