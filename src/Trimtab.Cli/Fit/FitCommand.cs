using System.CommandLine;
using Trimtab.Cli.Commands;
using Trimtab.Cli.Output;
using Trimtab.Cli.Reports;
using Trimtab.Files;
using Trimtab.Fitting;

namespace Trimtab.Cli.Fit;

/// <summary><c>trimtab fit</c>: estimates the parameters from measured logs.</summary>
internal sealed class FitCommand : ToolCommand
{
    private readonly Argument<string> scenario;
    private readonly Argument<string[]> logs = new("log")
    {
        Description = "One or more logs: text, xlsx, MAT, HDF5, Parquet, ULog or MCAP.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string[]> validate;
    private readonly Option<string> csv;
    private readonly Option<string> report;
    private readonly Option<string> urdf;

    public FitCommand()
        : base("fit", "Estimate the parameters from measured logs, and say how far to trust them.")
    {
        scenario = AddScenarioArgument();
        Add(logs);
        validate = AddOption<string[]>(
            "--validate",
            "log",
            "Also test the estimate on this log, which is not learned from. Repeatable."
        );
        csv = AddOption<string>(
            "--csv",
            "file",
            "Write the measured and predicted sides and the online estimate for every row."
        );
        report = AddOption<string>("--report", "file.html", "Write a report with charts.");
        urdf = AddOption<string>("--urdf", "file", "Write the robot's URDF with the fitted inertias and frictions.");
    }

    public override string MemoryRemedy =>
        "A fit by simulation keeps every row, as do the readers of MAT and HDF5 files. "
        + "Fit a part of the log, or save it as CSV and set fit.method = \"equation\".";

    public override ExitCode Execute(Job job)
    {
        Scenario settings = job.Load(scenario).Scenario;
        string[] paths = [.. job.Value(logs).Select(job.Input)];
        string[] validationPaths = [.. (job.Value(validate) ?? []).Select(job.Input)];
        OutputFile? csvFile = job.Output(csv);
        OutputFile? reportFile = job.Output(report);
        OutputFile? urdfFile = job.Output(urdf);
        if (urdfFile is not null && settings.Robot is null)
            throw new TrimtabException(
                "--urdf writes a robot's file anew, and the scenario has no [robot]. Leave it out."
            );
        RefuseRepeats(paths);

        var fitter = Fitter.From(settings);
        DataLog[] data = [.. paths.Select(LogFile.Open)];
        DataLog[] validationLogs = [.. validationPaths.Select(LogFile.Open)];
        FitResult result = WithProgress(job, "Fitting", progress =>
            fitter.Fit(data, progress, job.Terminal.Interruption)
        );
        Validation? validation = null;
        if (validationLogs.Length > 0)
            validation = WithProgress(job, "Validating", progress => result.Check(validationLogs, progress));
        job.HoldSignals();
        job.Warn([.. result.Warnings, .. validation?.Warnings ?? []]);
        if (urdfFile is not null)
            job.Warn(result.Robot!.UrdfWarnings());

        var summary = new FitSummary(settings.Title ?? Path.GetFileName(job.Value(scenario)), result, validation);
        List<(OutputFile, Action<TextWriter>)> files = [];
        if (csvFile is not null)
            files.Add((csvFile, writer => WriteCsv(job, result, writer)));
        if (urdfFile is not null)
            files.Add((urdfFile, writer => writer.Write(result.ToUrdf())));
        if (reportFile is not null)
        {
            HtmlReport html = WithProgress(job, "Drawing", progress =>
                FitReport.Build(summary, job.Warnings, progress)
            );
            files.Add((reportFile, html.Write));
        }
        OutputFile.WriteTogether([.. files]);
        job.Print(json => FitJson.Write(json, result, validation), summary.Print);
        return ExitCode.Done;
    }

    private static void RefuseRepeats(string[] paths)
    {
        FileKey[] files = Array.ConvertAll(paths, FileKey.Of);
        foreach ((int i, string path) in paths.Index())
        {
            if (files.Take(i).Any(files[i].Is))
            {
                throw new TrimtabException(
                    $"{path} is named twice, which would make the estimate look surer than it is. Name each log once."
                );
            }
        }
    }

    private static void WriteCsv(Job job, FitResult result, TextWriter writer)
    {
        List<string> header = ["log", "run", "t"];
        foreach (int e in Enumerable.Range(1, result.Replay.Titles.Count))
            header.AddRange($"measured_{e}", $"predicted_{e}", $"residual_{e}");
        header.AddRange(result.Parameters.Select(parameter => parameter.Name));

        double[] noOnlineLaw = [.. result.Parameters.Select(_ => double.NaN)];
        using var bar = new ProgressBar(job.Terminal, "Writing rows");
        var csv = new CsvWriter(writer);
        csv.Texts([.. header]).EndRow();
        result.Replay.Play(bar, row =>
        {
            csv.Numbers([row.Moment.Log + 1, row.Moment.Run + 1, row.Moment.Time]);
            for (int e = 0; e < row.Measured.Length; e++)
                csv.Numbers([row.Measured[e], row.Predicted[e], row.Measured[e] - row.Predicted[e]]);
            csv.Numbers(row.Online.IsEmpty ? noOnlineLaw : row.Online).EndRow();
        });
    }

    private static T WithProgress<T>(Job job, string label, Func<IProgress<double>, T> work)
    {
        using var bar = new ProgressBar(job.Terminal, label);
        return work(bar);
    }
}
