using System.CommandLine;
using System.Globalization;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Messages;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

internal sealed class SweepCommand : TrialsCommand
{
    private readonly Option<string> threads;
    private readonly Option<string> shard;

    public SweepCommand()
        : base(
            "sweep",
            "Run the grids and random draws of the [sweep] section. Ctrl-C keeps the trials that have finished."
        )
    {
        threads = AddOption<string>("--threads", "N", "The number of threads. Default: one for each processor.");
        shard = AddOption<string>(
            "--shard",
            "I/N",
            "Run only part I of N, counted from 0. Join the parts' CSV files with merge."
        );
    }

    protected override Batch Obtain(Job job, Sweep sweep, TrialsCsv format)
    {
        var (part, parts) = ParseShard(job.Value(shard) ?? "0/1");
        if (sweep is { Count: 1, Keys.Count: 0 })
            job.Warn("The scenario asks for one trial and varies nothing. Add sweep.trials or a [sweep.vary] section.");

        var options = new SweepOptions
        {
            Threads = job.Number(threads),
            Shard = part,
            Shards = parts,
        };
        SweepResult result = Run(job, sweep, options);
        job.Warn(result.Warnings);
        if (!result.IsComplete)
        {
            job.Warn(
                $"Stopped after {result.Trials.Count} of {result.Planned} trials. "
                    + "The output holds those that had finished."
            );
        }

        // In a large grid they are found for the best point alone, by running that again.
        IReadOnlyDictionary<int, ErrorBands> BandsFor(SweepFindings findings)
        {
            if (result.Bands.Count > 0 || !result.IsComplete || findings.BestTrial is null)
                return result.Bands;
            int bestPoint = sweep.PointOf(findings.BestPointsFirst.First().Number);
            return Run(job, sweep, options with { Point = bestPoint }).Bands;
        }

        string origin = result.RanOnLanes ? $"Ran as {result.Path}." : $"Ran {result.Path}.";
        if (parts > 1)
            origin = $"Shard {part}/{parts} of {sweep.Count} trials. {origin}";
        return new(result.Trials, Missing: result.Planned - result.Trials.Count, origin)
        {
            Bands = BandsFor,
            ExitCode = result.IsComplete ? ExitCode.Done : ExitCode.Interrupted,
            WriteJson = json => json.WriteString("path", result.RanOnLanes ? "lanes" : "threads"),
        };
    }

    private static SweepResult Run(Job job, Sweep sweep, SweepOptions options)
    {
        using var bar = new ProgressBar(job.Terminal, "sweep");
        return sweep.Run(options with { Progress = bar }, job.HoldSignals());
    }

    private static (int Part, int Parts) ParseShard(string text)
    {
        if (
            text.Split('/') is [string first, string second]
            && int.TryParse(first, CultureInfo.InvariantCulture, out int part)
            && int.TryParse(second, CultureInfo.InvariantCulture, out int parts)
        )
            return (part, parts);
        throw new TrimtabException(
            $"--shard is {Spelling.Quote(text)}. Write I/N with I counted from 0, as in 0/4 to 3/4."
        );
    }
}
