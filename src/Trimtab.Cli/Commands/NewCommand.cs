using System.CommandLine;
using Trimtab.Files;
using Trimtab.Files.Text;
using Trimtab.Files.Toml;

namespace Trimtab.Cli.Commands;

internal sealed class NewCommand : ToolCommand
{
    private readonly Argument<string> name = new("file") { Description = "The file to write, with or without .toml." };

    public NewCommand()
        : base("new", "Write a commented starter scenario that works with every command.") => Add(name);

    public override ExitCode Execute(Job job)
    {
        string given = job.Value(name);
        if (Path.GetFileName(given).Length == 0)
            throw new TrimtabException("Give the scenario a name, as in 'trimtab new motor'.");
        string path = given.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) ? given : $"{given}.toml";
        if (Path.Exists(RealPath.ToOpen(path)))
            throw new TrimtabException($"{path} exists already. Choose another name, or delete it first.");

        string starter = Resources.Text("starter.toml").ReplaceLineEndings("\n");
        string text = TomlRewriter.Rewrite(starter, ScenarioFile.Parse(starter, job.Set, job.Unset).Document);
        job.HoldSignals();
        job.Output(path).Write(writer => writer.Write(text));

        string argument = path.Contains(' ') ? $"\"{path}\"" : path;
        job.Print(
            json => json.WriteString("file", path),
            terminal =>
            {
                terminal.Line($"Wrote {path}. Put your own model in it, or try it as it is:");
                terminal.Line($"  trimtab check {argument}");
                terminal.Line($"  trimtab simulate {argument} --report report.html");
            }
        );
        return ExitCode.Done;
    }
}
