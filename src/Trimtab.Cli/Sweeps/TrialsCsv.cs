using Trimtab.Cli.Output;
using Trimtab.Cli.Rows;
using Trimtab.Files.Text;
using Trimtab.Fitting;
using Trimtab.Loops;
using Trimtab.Messages;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>
/// A sweep's CSV, one row a trial. Each row ends in the sweep's identity, which also shows that it was not cut short.
/// </summary>
internal sealed class TrialsCsv(Sweep sweep, uint identity)
{
    private static readonly string[] Statuses = Array.ConvertAll(Enum.GetValues<TrialStatus>(), Keyword.Of);

    private static readonly Measure[] FirstMeasures = [.. Measure.All.Except(Measure.OfInputs)];

    private readonly VariedSetting[] varied = VariedSetting.AllOf(sweep);

    // The columns that every release writes, but for the last. The input measures follow, so that these keep their
    // places.
    private string[] FirstColumns =>
        [
            "trial",
            .. sweep.Keys,
            "status",
            .. FirstMeasures.Select(measure => measure.Name),
            "excited_at",
            "failed_at",
            .. sweep.Parameters,
        ];

    // A parameter may have had a measure's name before the measure did, and keeps it. Columns are found in any case.
    private string[] InputColumns =>
        [
            .. Measure.OfInputs.Select(measure =>
                sweep.Parameters.Contains(measure.Name, StringComparer.OrdinalIgnoreCase)
                    ? $"measure.{measure.Name}"
                    : measure.Name
            ),
        ];

    public void Write(TextWriter writer, IEnumerable<SweepTrial> trials)
    {
        var csv = new CsvWriter(writer);
        csv.Texts([.. FirstColumns, .. InputColumns, "sweep_id"]).EndRow();
        foreach (var trial in trials)
        {
            csv.Number(trial.Number);
            foreach (var setting in varied)
                csv.Text(setting.Exact(setting.Of(trial)));
            csv.Text(Statuses[(int)trial.Status]);
            foreach (var measure in FirstMeasures)
                csv.Number(measure.Of(trial));
            csv.Number(trial.ExcitedAt ?? double.NaN)
                .Number(trial.FailedAt ?? double.NaN)
                .Numbers([.. trial.Estimate])
                .Numbers([.. Measure.OfInputs.Select(measure => measure.Of(trial))])
                .Number(identity)
                .EndRow();
        }
    }

    /// <summary>
    /// The trials in a file, each with its line. Anything that is not a whole trial of this sweep is refused.
    /// </summary>
    public IEnumerable<(SweepTrial Trial, long Line)> Read(string path)
    {
        const string Remedy =
            "Merge only files that 'trimtab sweep --csv' wrote for this scenario, with the same --set options.";
        ColumnRequest[] Request(string[] names) => Array.ConvertAll(names, name => RowStream.Column(name, Remedy));
        ColumnRequest[] requests = Request([.. FirstColumns, "sweep_id"]);
        using var stream = InputFile.Open(path);
        var rows = new RowStream(stream, path, requests);
        if (InputColumns.Any(rows.Header.Contains))
            requests = [.. requests, .. Request(InputColumns)];
        int[] columns = ColumnRequest.FindAll(requests, rows.Header, path);
        while (rows.Next())
        {
            if (!rows.IsEmpty && !rows.IsHeader)
                yield return (ReadTrial(rows, columns), rows.LineNumber);
        }
    }

    private static TrimtabException Refusal(RowStream rows, string message) =>
        new($"{rows.Name}:{rows.LineNumber}: {message}");

    private SweepTrial ReadTrial(RowStream rows, int[] columns)
    {
        Row row = ReadCells(rows, columns);
        if (rows.Fault is null && row.SweepId != identity)
        {
            throw Refusal(
                rows,
                "This row belongs to another sweep, or is cut short: "
                    + $"its sweep_id is {row.SweepId}, and this scenario's is {identity}. "
                    + "Give merge the scenario and the --set options that the shards were run with."
            );
        }
        string? fault = rows.Fault ?? FaultOf(row);
        if (fault is not null)
        {
            throw Refusal(
                rows,
                $"This row is not as 'trimtab sweep' wrote it: {fault}. Restore the file, or run that shard again."
            );
        }

        var outcome = new Outcome(
            row.Estimate,
            TrackingError: row.Measures[0],
            TrackingRms: row.Measures[1],
            ParameterError: row.Measures[2],
            ConstraintViolation: row.Measures[3],
            Excitation: row.Measures[4],
            row.ExcitedAt,
            row.FailedAt
        )
        {
            Input = row.Inputs is [var rms, var peak, var variation]
                ? new(rms, peak, variation)
                : InputMeasures.Unknown,
        };

        // Having a problem is what marks a trial as invalid. The CSV does not keep its text.
        string? problem = row.Status == TrialStatus.Invalid ? "" : null;
        return new((int)row.Number, row.Values, outcome, problem);
    }

    // Takes the cells in the order in which they were asked for.
    private Row ReadCells(RowStream rows, int[] columns)
    {
        int next = 0;
        int NextColumn() => columns[next++];
        double NextOrNaN() => rows.OptionalNumber(NextColumn()) ?? double.NaN;
        double NextValue(VariedSetting setting)
        {
            int column = NextColumn();
            return setting.FromWord(rows.Text(column).ToString()) ?? rows.Number(column);
        }

        double number = rows.Number(NextColumn());
        double[] values = Array.ConvertAll(varied, NextValue);
        string statusWord = rows.Text(NextColumn()).ToString().ToLowerInvariant();
        var status = (TrialStatus)Array.IndexOf(Statuses, statusWord);
        double[] measures = [.. FirstMeasures.Select(_ => NextOrNaN())];
        double? excitedAt = rows.OptionalNumber(NextColumn());
        double? failedAt = rows.OptionalNumber(NextColumn());
        double[] estimate = [.. sweep.Parameters.Select(_ => NextOrNaN())];
        double sweepId = rows.Number(NextColumn());
        double[] inputs = next < columns.Length ? [.. Measure.OfInputs.Select(_ => NextOrNaN())] : [];

        // A merge of shards that had no input measures leaves those cells empty.
        if (inputs.All(double.IsNaN))
            inputs = [];
        return new(number, values, status, measures, excitedAt, failedAt, estimate, sweepId, inputs);
    }

    // Why this sweep cannot have written the row, or null if it can.
    private string? FaultOf(Row row)
    {
        if (!double.IsInteger(row.Number) || row.Number < 0 || row.Number >= sweep.Count)
            return $"the sweep has no trial {row.Number}";
        if (!Enum.IsDefined(row.Status))
            return $"its status is not one of {Spelling.List(Statuses)}";
        foreach (var setting in varied)
        {
            if (setting.HasWords && !setting.Grid.Contains(row.Values[setting.Index]))
                return $"its {setting.Key} is not on the grid";
        }
        return FitsStatus(row) ? null : "its values do not fit its status";
    }

    private bool FitsStatus(Row row)
    {
        double[] results =
        [
            .. row.Measures.Where((_, k) => sweep.Has(FirstMeasures[k])),
            .. row.Inputs,
            .. row.Estimate,
        ];
        return row.Status switch
        {
            TrialStatus.Ok => row.FailedAt is null && results.Concat(row.Values).All(double.IsFinite),
            TrialStatus.Diverged => row.FailedAt is not null,
            _ => row.FailedAt is null && results.All(double.IsNaN),
        };
    }

    // A row as it was read, before any check. Inputs is empty if the file has no input measures.
    private readonly record struct Row(
        double Number,
        double[] Values,
        TrialStatus Status,
        double[] Measures,
        double? ExcitedAt,
        double? FailedAt,
        double[] Estimate,
        double SweepId,
        double[] Inputs
    );
}
