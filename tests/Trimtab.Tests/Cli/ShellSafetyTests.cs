using System.Diagnostics;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Cli;

/// <summary>What a shell's redirections, links and signals must never cost.</summary>
public sealed class ShellSafetyTests : IDisposable
{
    private const string Rows = "t,x\n0,0\n0.01,0.01\n";

    private readonly Toolbox tools = new();

    public ShellSafetyTests()
    {
        tools.Write("s.toml", SimulateCommandTests.FixedLaw);
        tools.Write("r.csv", Rows);
    }

    public void Dispose() => tools.Dispose();

    [SkippableTheory]
    [InlineData("run s.toml --save-state r.csv < r.csv", "is an input")]
    [InlineData("run s.toml < r.csv >> r.csv", "redirected there")]
    [InlineData("inspect r.csv --json >> r.csv", "redirected there")]
    [InlineData("inspect r.csv 2>> r.csv", "redirected there")]
    [InlineData("inspect r.csv --csv /dev/fd/3 3< r.csv", "is an input")]
    [InlineData("inspect link/../../r.csv --csv r.csv", "is an input")]
    [InlineData("inspect r.csv --csv link/../../r.csv", "is an input")]
    [InlineData("simulate s.toml --csv absent/../r.csv", "folder does not exist")]
    [InlineData("simulate s.toml --csv f --report /dev/stdout > f", "two outputs")]
    [InlineData("run s.toml <&-", "Standard input is closed")]
    [InlineData("inspect /dev/stdin <&-", "Standard input is closed")]
    [InlineData("check s.toml >&-", "Cannot write to standard output")]
    public void A_command_that_would_harm_a_file_or_hang_is_refused(string command, string cause)
    {
        Outcome outcome = Shell($"mkdir -p real/deep; ln -s real/deep link; trimtab {command}");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error + outcome.Out);
        Assert.Equal(Rows, File.ReadAllText(tools.PathOf("r.csv")));
    }

    [SkippableTheory]
    [InlineData("/dev/stdout")]
    [InlineData("f")]
    public void Rows_and_a_summary_that_share_a_file_follow_each_other(string name)
    {
        string separate = Shell("trimtab simulate s.toml --csv a > b; cat a b").Succeeded().Out;

        Assert.Equal(separate, Shell($"trimtab simulate s.toml --csv {name} > f; cat f").Succeeded().Out);
    }

    [SkippableFact]
    public void A_path_goes_up_from_where_a_link_leads()
    {
        Shell("mkdir -p real/deep; ln -s real/deep link; trimtab simulate s.toml --csv link/../r.csv").Succeeded();

        Assert.Equal(Rows, File.ReadAllText(tools.PathOf("r.csv")));
        Assert.Equal(5, tools.ReadCsv("real/r.csv").Rows.Length);
    }

    [SkippableFact]
    public void A_replaced_file_keeps_its_owner_and_its_mode()
    {
        // Only root can give a file away. Anyone else keeps it.
        const string Show = "stat -c %u:%g:%a r.csv";
        string[] lines = Shell(
            $"chown 1:1 r.csv; chmod 640 r.csv; {Show}; trimtab simulate s.toml --csv r.csv > f; {Show}"
        )
            .Out.Split('\n');

        Assert.EndsWith(":640", lines[0]);
        Assert.Equal(lines[0], lines[1]);
        Assert.Equal(5, tools.ReadCsv("r.csv").Rows.Length);
    }

    [SkippableTheory]
    [InlineData("simulate", 500_001, "simulation.output_step=2e-6")]
    [InlineData("sweep", 100_000, "sweep.trials=100000", "simulation.method=rk4", "simulation.step=0.25")]
    public void A_signal_while_the_rows_are_written_loses_none_and_leaves_nothing(
        string command,
        int rows,
        params string[] sizes
    )
    {
        Toolbox.Require("sh");
        string[] settings = [.. sizes.SelectMany(key => new[] { "--set", key })];
        Process tool = tools.Start(
            OtherProcess.Tool[0],
            [OtherProcess.Tool[1], command, "s.toml", "--csv", "out.csv", .. settings]
        );
        bool IsWriting() =>
            new DirectoryInfo(tools.Folder).GetFiles(".trimtab-*").Any(file => file is { Exists: true, Length: > 0 });
        while (!IsWriting() && !tool.HasExited)
            Thread.Sleep(1);

        // As `timeout` does, which signals the process and then its group.
        OtherProcess.Run("sh", "-c", $"kill -TERM {tool.Id}; kill -TERM {tool.Id}");
        OtherProcess.Finish(tool);

        Assert.Equal(1 + rows, File.ReadLines(tools.PathOf("out.csv")).Count());
        Assert.Empty(Directory.GetFiles(tools.Folder, ".trimtab-*"));
    }

    [SkippableTheory]
    [InlineData("simulate s.toml --set simulation.output_step=2e-7", "simulation.output_step")]
    [InlineData("sweep s.toml --set sweep.trials=5000000", "sweep.trials")]
    public void Running_out_of_memory_names_the_limit_and_what_this_command_keeps(string command, string remedy) =>
        Shell($"export DOTNET_GCHeapHardLimit=4000000; trimtab {command}").Refused("may use 64 MB", remedy);

    [SkippableFact]
    public void A_second_Slurm_submission_into_one_folder_is_refused_before_anything_is_queued()
    {
        // Stand-ins for the two programs that the script calls.
        tools.Write("sbatch", "#!/bin/sh\necho queued >> queue; echo 7\n");
        tools.Write("trimtab", "#!/bin/sh\n");
        string submit = $"PATH=\"$PWD:$PATH\" '{Repository.PathOf("examples/slurm/submit.sh")}' s.toml 2 out";

        Shell($"chmod +x sbatch trimtab; {submit}").Succeeded();
        Shell(submit).Refused("holds an earlier submission");

        Assert.Equal(2, File.ReadAllLines(tools.PathOf("queue")).Length);
    }

    private Outcome Shell(string script)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Needs Linux.");
        string defineTool = $"trimtab() {{ '{OtherProcess.Tool[0]}' '{OtherProcess.Tool[1]}' \"$@\"; }}";
        return OtherProcess.Run("sh", "-c", $"cd '{tools.Folder}'; {defineTool}; {script}");
    }
}
