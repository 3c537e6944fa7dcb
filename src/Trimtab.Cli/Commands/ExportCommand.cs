using System.CommandLine;
using Trimtab.Cli.Output;
using Trimtab.Files.Text;

namespace Trimtab.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private readonly Argument<string> scenario;
    private readonly Option<string> folder;
    private readonly Option<string> name;
    private readonly Option<bool> useFloat;

    public ExportCommand()
        : base("export", "Write the controller, or without [controller] the estimator, as C99 with no heap.")
    {
        scenario = AddScenarioArgument();
        folder = AddOption<string>("--out", "folder", "Where to write NAME.h and NAME.c. Default: the current folder.");
        name = AddOption<string>(
            "--name",
            "NAME",
            "The files' name, and the prefix of everything in them. Default: from the scenario's file name."
        );
        useFloat = AddOption<bool>("--float", null, "Compute in float, for a processor with no double-precision unit.");
    }

    public override ExitCode Execute(Job job)
    {
        var loaded = job.Load(scenario).Scenario;
        string prefix = job.Value(name) ?? PrefixFrom(job.Value(scenario));
        bool isFloat = job.Value(useFloat);
        var export = CExport.From(loaded, prefix, isFloat ? CPrecision.Binary32 : CPrecision.Binary64);
        job.Warn(export.Warnings);

        string directory = job.Value(folder) ?? "";
        CreateFolder(directory);
        var header = job.Output(Path.Combine(directory, $"{prefix}.h"));
        var source = job.Output(Path.Combine(directory, $"{prefix}.c"));
        job.HoldSignals();
        OutputFile.WriteTogether(
            (header, writer => writer.Write(export.Header)),
            (source, writer => writer.Write(export.Source))
        );

        string kind = loaded.Controller is null ? "an estimator" : "a controller";
        string precision = isFloat ? "float" : "double";
        job.Print(
            json =>
            {
                json.WriteString("header", header.Path);
                json.WriteString("source", source.Path);
                json.WriteNumber("state_bytes", export.StateBytes);
            },
            terminal =>
                terminal.Line(
                    $"Wrote {header.Path} and {source.Path}: "
                        + $"{kind} in {precision}, with {export.StateBytes} bytes of state."
                )
        );
        return ExitCode.Done;
    }

    private static string PrefixFrom(string scenarioPath)
    {
        string fileName = Path.GetFileNameWithoutExtension(scenarioPath);
        return string.Concat(fileName.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
    }

    private static void CreateFolder(string path)
    {
        try
        {
            if (path.Length > 0)
                Directory.CreateDirectory(RealPath.ToOpen(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new TrimtabException(
                $"Cannot use {path} as a folder: {error.Message} Choose another with --out.",
                cause: error
            );
        }
    }
}
