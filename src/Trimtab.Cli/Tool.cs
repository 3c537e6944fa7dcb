using System.CommandLine;
using Trimtab.Cli.Check;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Fit;
using Trimtab.Cli.Inspect;
using Trimtab.Cli.Output;
using Trimtab.Cli.Run;
using Trimtab.Cli.Simulate;
using Trimtab.Cli.Sweeps;

namespace Trimtab.Cli;

/// <summary>
/// Parses the command line, runs the command, and turns whatever goes wrong into a message and an exit code.
/// </summary>
internal static class Tool
{
    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            ExitCode code = Dispatch(args.Length == 0 ? ["--help"] : args, terminal);
            terminal.Out.Flush();
            return (int)(args.Length == 0 ? ExitCode.BadInput : code);
        }
        catch (Exception error) when (Terminal.IsWriteFault(error))
        {
            terminal.Fail($"Cannot write to standard output: {error.Message}");
            return (int)ExitCode.BadInput;
        }
    }

    private static Command Commands() =>
        new("trimtab", "Adaptive control and parameter estimation that keep what you know about the parameters.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            new NewCommand(),
            new CheckCommand(),
            new SimulateCommand(),
            new InspectCommand(),
            new FitCommand(),
            new RunCommand(),
            new SweepCommand(),
            new MergeCommand(),
            new ExportCommand(),
        };

    private static ExitCode Dispatch(string[] args, Terminal terminal)
    {
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        var parsed = Commands().Parse(args, configuration);

        // Only --help and --version have an action of the parser's own.
        if (parsed.Errors.Count == 0 && parsed.Action is not null)
        {
            var streams = new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error };
            return (ExitCode)parsed.Invoke(streams);
        }

        using var job = new Job(parsed, terminal);
        try
        {
            if (Usage.Fault(parsed) is { } fault)
                return job.Refuse(fault);
            ExitCode code = job.Command.Execute(job);
            return code == ExitCode.Done && job.WasSignalled ? ExitCode.Interrupted : code;
        }
        catch (Exception error) when (MemoryFault.IsCauseOf(error))
        {
            return job.Refuse(MemoryFault.Explain(error, job.Command));
        }
        catch (TrimtabException error)
        {
            return job.Refuse(job.Explain(error));
        }
        catch (Exception error)
            when (!Terminal.IsWriteFault(error) && Environment.GetEnvironmentVariable("TRIMTAB_DEBUG") is null)
        {
            job.Refuse(
                $"Trimtab itself failed ({error.GetType().Name}: {error.Message}). "
                    + "Please report it with the input; TRIMTAB_DEBUG=1 shows where."
            );
            return ExitCode.Failed;
        }
    }
}
