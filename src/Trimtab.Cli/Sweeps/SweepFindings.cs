using System.Text.Json;
using Trimtab.Cli.Output;
using Trimtab.Fitting;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>What some trials show, as tables and as JSON: failures, quantiles and the best settings.</summary>
internal sealed class SweepFindings
{
    private const int Digits = 3;
    private const int MostPointsListed = 10;
    private const string OldShards = "some shards were written before the input measures existed.";

    private static readonly double[] Levels = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1];
    private static readonly string[] LevelNames = ["min", "p5", "p25", "median", "p75", "p95", "max"];

    private readonly SweepSummary all;
    private readonly Measure rankBy;

    // The trials at each point of the grid, best first.
    private readonly IReadOnlyList<SweepSummary> points;

    public SweepFindings(Sweep sweep, IReadOnlyList<SweepTrial> trials, Measure rankBy)
    {
        this.rankBy = rankBy;
        all = new SweepSummary(trials);
        Measures = [.. Measure.All.Where(measure => sweep.Has(measure) && all.Has(measure))];
        if (!Measures.Contains(rankBy))
            throw new TrimtabException(
                $"--rank-by cannot take {rankBy.Name}: {OldShards} Run them again, or rank by another measure."
            );
        Varied = VariedSetting.AllOf(sweep);
        Grids = Array.FindAll(Varied, setting => setting.Grid.Count > 0);
        points = Grids.Length == 0 ? [] : all.RankPoints(Array.ConvertAll(Grids, setting => setting.Index), rankBy);
        BestTrial = all.BestTrial(rankBy);
    }

    public VariedSetting[] Varied { get; }

    /// <summary>Those that are not drawn.</summary>
    public VariedSetting[] Grids { get; }

    /// <summary>Null if no trial succeeded.</summary>
    public SweepTrial? BestTrial { get; }

    /// <summary>The trials, with those at the best point of the grid first.</summary>
    public IEnumerable<SweepTrial> BestPointsFirst =>
        points.Count == 0 ? Trials : points.SelectMany(point => point.Trials);

    /// <summary>The measures that every successful trial has.</summary>
    public Measure[] Measures { get; }

    public IEnumerable<string> Warnings =>
        Measure.OfInputs.All(Measures.Contains) || Trials.All(trial => double.IsNaN(trial.InputRms))
            ? []
            : [$"The input measures are left out of the summary: {OldShards}"];

    public IReadOnlyList<SweepTrial> Trials => all.Trials;

    public string Tally
    {
        get
        {
            string failures = all.Failed == 0 ? "none failed" : $"{all.Failed} failed ({Percent(all.FailureRate)})";
            return $"{Wording.Count(Trials.Count, "trial")}, {failures}";
        }
    }

    /// <summary>Each table that has something to show, under its heading.</summary>
    public IEnumerable<(string Heading, Table Table)> Tables()
    {
        if (BestTrial is not null)
            yield return (all.Failed == 0 ? "Quantiles" : "Quantiles of the trials that did not fail", Quantiles());
        if (points.Count > 0)
        {
            string outOf = points.Count > MostPointsListed ? $" of {points.Count}" : "";
            yield return ($"Best settings{outOf}, by fewest failures and then median {rankBy.Name}", BestPoints());
        }
        if (BestTrial is not null)
        {
            string heading = $"Best trial by {rankBy.Name}; replay it with simulate --trial {BestTrial.Number}";
            yield return (heading, BestTrialTable(BestTrial));
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        WriteTally(json, all);
        json.Object("quantiles", () => WriteQuantiles(json));
        json.WriteString("ranked_by", rankBy.Name);
        json.Objects("best_settings", points.Take(MostPointsListed), point => WritePoint(json, point));
        if (BestTrial is null)
            json.WriteNull("best_trial");
        else
            json.Object("best_trial", () => WriteTrial(json, BestTrial));
    }

    private static string Percent(double share) => $"{Table.Number(100 * share, Digits)}%";

    private static void WriteTally(Utf8JsonWriter json, SweepSummary summary)
    {
        json.WriteNumber("trials", summary.Trials.Count);
        json.WriteNumber("failed", summary.Failed);
        json.Number("failure_rate", summary.FailureRate);
    }

    private void WriteMeasures(Utf8JsonWriter json, Func<Measure, double> value)
    {
        foreach (var measure in Measure.All)
            json.Number(measure.Name, Measures.Contains(measure) ? value(measure) : double.NaN);
    }

    private static void WriteSettings(Utf8JsonWriter json, VariedSetting[] settings, SweepTrial trial) =>
        json.Object("settings", () =>
        {
            foreach (var setting in settings)
            {
                if (setting.Word(setting.Of(trial)) is { } word)
                    json.WriteString(setting.Key, word);
                else
                    json.Number(setting.Key, setting.Of(trial));
            }
        });

    private void WriteQuantiles(Utf8JsonWriter json)
    {
        foreach (var measure in Measure.All)
            json.ByName(
                measure.Name,
                LevelNames,
                Measures.Contains(measure) ? all.Quantiles(measure, Levels) : Array.ConvertAll(Levels, _ => double.NaN)
            );
    }

    private void WritePoint(Utf8JsonWriter json, SweepSummary point)
    {
        WriteSettings(json, Grids, point.Trials[0]);
        WriteTally(json, point);
        json.Object("median", () => WriteMeasures(json, point.Median));
    }

    private void WriteTrial(Utf8JsonWriter json, SweepTrial trial)
    {
        json.WriteNumber("trial", trial.Number);
        WriteSettings(json, Varied, trial);
        WriteMeasures(json, measure => measure.Of(trial));
    }

    private Table Quantiles()
    {
        var table = new Table("measure", "min", "5%", "median", "95%", "max");
        foreach (var measure in Measures)
        {
            double[] quantiles = all.Quantiles(measure, 0, 0.05, 0.5, 0.95, 1);
            table.Add([measure.Name, .. quantiles.Select(value => Table.Number(value, Digits))]);
        }
        return table;
    }

    private Table BestPoints()
    {
        string[] seconds = ["tracking_rms", "parameter_error", "input_rms"];
        Measure[] shown = [rankBy, .. seconds.Select(Measure.Named).Intersect(Measures).Except([rankBy]).Take(1)];
        var table = new Table([
            .. Grids.Select(setting => setting.Key),
            "trials",
            "failed",
            .. shown.Select(measure => measure.Name),
        ]);
        foreach (var point in points.Take(MostPointsListed))
        {
            table.Add([
                .. Grids.Select(setting => setting.Show(setting.Of(point.Trials[0]))),
                $"{point.Trials.Count}",
                $"{point.Failed}",
                .. shown.Select(measure => Table.Number(point.Median(measure), Digits)),
            ]);
        }
        return table;
    }

    private Table BestTrialTable(SweepTrial trial)
    {
        var table = new Table();
        foreach (var setting in Varied)
            table.Add(setting.Key, setting.Show(setting.Of(trial)));
        return table.Add(rankBy.Name, Table.Number(rankBy.Of(trial), Digits));
    }
}
