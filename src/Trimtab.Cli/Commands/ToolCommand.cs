using System.CommandLine;

namespace Trimtab.Cli.Commands;

/// <summary>A command of the tool. Its constructor adds its own arguments and options.</summary>
internal abstract class ToolCommand : Command
{
    protected ToolCommand(string name, string description, bool offersJson = true)
        : base(name, description)
    {
        Add(Set);
        Add(Unset);
        if (offersJson)
            Add(Json);
    }

    public Option<string[]> Set { get; } =
        new("--set")
        {
            Description = "Override a scenario key with a TOML value or a bare word. Repeatable.",
            HelpName = "section.key=value",
        };

    public Option<string[]> Unset { get; } =
        new("--unset") { Description = "Remove a scenario key. Repeatable.", HelpName = "section.key" };

    public Option<bool> Json { get; } =
        new("--json") { Description = "Print one JSON object instead of the summary.", Arity = ArgumentArity.Zero };

    /// <summary>What takes the memory in this command, and how to need less.</summary>
    public virtual string MemoryRemedy =>
        "It goes to the model and its stored data. Use fewer parameters, or set history.size = \"all\".";

    /// <summary>
    /// Does the work. A <see cref="TrimtabException"/> becomes a message that cites the scenario, and exit code 2.
    /// </summary>
    public abstract ExitCode Execute(Job job);

    protected Argument<string> AddScenarioArgument()
    {
        var argument = new Argument<string>("scenario") { Description = "The scenario file (TOML)." };
        Add(argument);
        return argument;
    }

    /// <summary>Adds an option. One with no <paramref name="valueName"/> is a switch, and takes no value.</summary>
    protected Option<T> AddOption<T>(string name, string? valueName, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = valueName };
        if (valueName is null)
            option.Arity = ArgumentArity.Zero;
        Add(option);
        return option;
    }
}
