using System.Text;

namespace Trimtab.Cli.Output;

/// <summary>
/// The standard streams. Whatever is printed through its methods has control characters replaced, so users' text stays
/// text.
/// </summary>
internal sealed class Terminal(Func<Stream> openInput, TextWriter output, TextWriter error)
{
    // ANSI codes of text styles.
    private const string Bold = "1";
    private const string Yellow = "33";
    private const string BoldRed = "1;31";

    public TextWriter Out => output;

    public TextWriter Error => error;

    public bool ColorsOut { get; init; }

    public bool ColorsError { get; init; }

    /// <summary>Whether a person is watching standard error, so that a line may be redrawn.</summary>
    public bool IsWatched { get; init; }

    /// <summary>Stands in for Ctrl-C when the tool runs inside another process.</summary>
    public CancellationToken Interruption { get; init; }

    /// <summary>What standard input is joined to. Null inside another process, as are the other two.</summary>
    public FileKey? InputFile { get; private init; }

    private FileKey? OutFile { get; init; }

    private FileKey? ErrorFile { get; init; }

    public static Terminal OfProcess()
    {
        string? term = Environment.GetEnvironmentVariable("TERM");
        bool isDumb = term == "dumb";

        // On Windows, only a terminal that sets TERM or WT_SESSION is known to understand the codes.
        bool isPlainWindowsConsole =
            OperatingSystem.IsWindows() && term is null && Environment.GetEnvironmentVariable("WT_SESSION") is null;
        bool colors =
            !isDumb && !isPlainWindowsConsole && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
            Console.OutputEncoding = Encoding.UTF8;
        return new(
            StandardStreams.OpenInput,
            StandardStreams.Writer(Unix.Output, Console.OpenStandardOutput),
            StandardStreams.Writer(Unix.Error, Console.OpenStandardError)
        )
        {
            InputFile = FileKey.Of(Unix.Input),
            OutFile = FileKey.Of(Unix.Output),
            ErrorFile = FileKey.Of(Unix.Error),
            ColorsOut = colors && !Console.IsOutputRedirected,
            ColorsError = colors && !Console.IsErrorRedirected,
            IsWatched = !isDumb && !Console.IsErrorRedirected,
        };
    }

    /// <summary>Replaces the characters that could move the cursor, recolour the screen or reorder text.</summary>
    public static string Sanitize(string text)
    {
        char[] chars = text.ToCharArray();
        for (int i = 0; i < chars.Length; i++)
        {
            bool isControl = char.IsControl(chars[i]) && chars[i] is not ('\n' or '\t');
            bool setsDirection = chars[i] is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
            if (isControl || setsDirection)
                chars[i] = '\uFFFD';
        }
        return new(chars);
    }

    /// <summary>Whether this is how a full, broken or closed stream fails.</summary>
    public static bool IsWriteFault(Exception fault) => fault is IOException or UnauthorizedAccessException;

    public Stream OpenInput() => openInput();

    /// <summary>The standard stream that writes to a file, if one does.</summary>
    public TextWriter? WriterTo(FileKey file)
    {
        if (file.Is(OutFile))
            return output;
        return file.Is(ErrorFile) ? error : null;
    }

    /// <summary>Keeps the standard streams from a file, and gives whether either was joined to it.</summary>
    public bool StopWritingTo(FileKey file)
    {
        if (file.Is(OutFile))
            output = TextWriter.Null;
        if (file.Is(ErrorFile))
            error = output;
        return file.Is(OutFile) || file.Is(ErrorFile);
    }

    public void Line(string text = "") => output.WriteLine(Sanitize(text));

    public void Heading(string text) => output.WriteLine(Styled(Sanitize(text), Bold, ColorsOut));

    /// <summary>Prints a heading after a blank line.</summary>
    public void Section(string heading)
    {
        Line();
        Heading(heading);
    }

    public void Lines(IEnumerable<string> lines, int indent = 2)
    {
        foreach (string line in lines)
            Line(new string(' ', indent) + line);
    }

    /// <summary>Prints a table after a blank line.</summary>
    public void Write(Table table)
    {
        Line();
        string[] lines = table.ToLines();
        for (int i = 0; i < lines.Length; i++)
        {
            if (i == 0 && table.HasHeader)
                Heading(lines[i]);
            else
                Line(lines[i]);
        }
    }

    public void Warn(string message) => Tell($"{Styled("warning:", Yellow, ColorsError)} {Sanitize(message)}\n");

    public void Fail(string message) => Tell($"{Styled("error:", BoldRed, ColorsError)} {Sanitize(message)}\n");

    /// <summary>
    /// Writes to standard error at once. If that is closed or full there is nobody left to tell, and the work goes on.
    /// </summary>
    public void Tell(string text)
    {
        try
        {
            error.Write(text);
            error.Flush();
        }
        catch (Exception fault) when (IsWriteFault(fault)) { }
    }

    private static string Styled(string text, string style, bool colors) => colors ? $"\e[{style}m{text}\e[0m" : text;
}
