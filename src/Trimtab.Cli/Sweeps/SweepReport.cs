using Trimtab.Cli.Commands;
using Trimtab.Cli.Reports;
using Trimtab.Messages;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>The HTML report of a sweep. Its size is bounded, however many trials there are.</summary>
internal static class SweepReport
{
    /// <param name="job">The command.</param>
    /// <param name="sweep">What was asked for.</param>
    /// <param name="findings">What the trials show.</param>
    /// <param name="origin">A sentence on where they came from.</param>
    /// <param name="bands">The errors over time, by point of the grid.</param>
    public static HtmlReport Build(
        Job job,
        Sweep sweep,
        SweepFindings findings,
        string origin,
        IReadOnlyDictionary<int, ErrorBands> bands
    )
    {
        var page = new HtmlReport(job.Title, $"Sweep: {findings.Tally}. {origin}").Warnings(job.Warnings);
        foreach (var (heading, table) in findings.Tables())
            page.Heading(heading).Tables(table);

        // After a signal there is no time to run trials again.
        var floor = new NoiseFloor(sweep, job.WasSignalled ? [] : findings.Trials);
        bool IsAllNoise(Measure measure) =>
            floor.Of(measure) > 0
            && findings.Trials.All(trial => trial.Status != TrialStatus.Ok || measure.Of(trial) <= floor.Of(measure));
        string[] uncharted = [.. findings.Measures.Where(IsAllNoise).Select(measure => measure.Name)];
        if (findings.BestTrial is not null && uncharted.Length > 0)
        {
            page.Paragraph(
                $"In every trial these are 0, to within the error of the arithmetic: {Spelling.List(uncharted)}. "
                    + "Their digits mean nothing, so they are not charted against the settings."
            );
        }

        if (bands.Count > 0 && findings.Trials.Count > 0)
            page.Heading("Over time").Charts(new BandCharts(sweep, findings, floor).All(bands));
        Measure[] charted = [.. findings.Measures.Where(measure => !IsAllNoise(measure))];
        foreach (VariedSetting setting in findings.Trials.Count > 0 ? findings.Varied : [])
            page.Heading($"Against {setting.Key}").Charts(new SettingCharts(setting, findings, floor).All(charted));
        return page.Heading("Scenario").Code(job.ScenarioLines());
    }
}
