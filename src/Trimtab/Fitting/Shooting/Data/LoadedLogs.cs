using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>Surveyed logs, read whole into memory for a simulation.</summary>
internal sealed class LoadedLogs
{
    // Long steps are a slower rate, and no gaps, if there are this many together or two are as alike as this.
    private const int StepsOfSlowerRate = 3;
    private const double AlikeSteps = 0.1;

    public LoadedLogs(OutputModel model, IReadOnlyList<Survey> logs, Action<double> report)
    {
        long samples = logs.Sum(log => log.Samples);
        if (samples * Math.Max(3, model.Channels.Names.Length) > Array.MaxLength)
        {
            throw new TrimtabException(
                $"A simulation holds its rows in memory, and {samples} are too many. Choose a part with log.enable."
            );
        }

        var rows = new Excerpt(model.Channels.Names.Length, (int)samples, isReserved: true);
        List<Stretch> stretches = [];

        // A gap hides only what the inputs did.
        bool hasInputs = model.Curves.Count > 0;
        foreach ((int index, Survey log) in logs.Index())
        {
            List<Stretch> unbroken = Read(log, index, rows, part => report((index + part) / logs.Count));
            Stretch[] pieces =
            [
                .. unbroken.SelectMany(stretch => hasInputs ? BreakAtGaps(stretch, rows, log) : [stretch]),
            ];
            stretches.AddRange(pieces);
            if (pieces.Length > unbroken.Count && !model.IsStatic)
            {
                Warnings.Add(
                    $"{log.Log.Name} has {Wording.Count(pieces.Length - unbroken.Count, "gap")} of more than "
                        + $"{Spelling.Number(log.Gap)} s. The states are estimated anew after each."
                );
            }
        }
        Data = new SimulationData(model, rows, stretches, InputShape.Spline);
        Warnings.InsertRange(0, logs.SelectMany(log => log.Warnings));
        Warnings.AddRange(Skipped.Select(skipped => skipped.ToString()));
    }

    public SimulationData Data { get; }

    public List<SkippedRows> Skipped { get; } = [];

    public List<string> Warnings { get; } = [];

    private static IEnumerable<Stretch> BreakAtGaps(Stretch stretch, Excerpt rows, Survey log)
    {
        // The step that ends at a row. Outside the stretch there is none.
        double Step(int row) => row > stretch.First && row < stretch.End ? rows.Time(row) - rows.Time(row - 1) : 0;
        int LongOnes(int row, int direction) =>
            Enumerable.Range(1, StepsOfSlowerRate).TakeWhile(k => Step(row + (k * direction)) > log.Gap).Count();
        bool IsAlike(int row, int other) => Math.Abs(Step(other) - Step(row)) <= AlikeSteps * Step(row);
        bool IsGap(int row) =>
            Step(row) > log.Gap
            && 1 + LongOnes(row, -1) + LongOnes(row, 1) < StepsOfSlowerRate
            && !IsAlike(row, row - 1)
            && !IsAlike(row, row + 1);

        int[] starts = [stretch.First, .. Enumerable.Range(stretch.First, stretch.Rows).Where(IsGap), stretch.End];
        return starts.Zip(starts[1..], (first, end) =>
            stretch with
            {
                First = first,
                End = end,
                StartsRun = stretch.StartsRun && first == stretch.First,
            }
        );
    }

    private List<Stretch> Read(Survey log, int index, Excerpt rows, Action<double> report)
    {
        List<Stretch> starts = [];
        using var stream = new SampleStream(log.Log, log.Plan, double.PositiveInfinity, report);
        while (stream.Next())
        {
            if (stream.Restarts)
            {
                bool startsRun = starts.Count == 0 || starts[^1].Run != stream.Run;

                // Rows that are chosen for validation may begin anywhere in a run.
                startsRun &= !(stream.FollowsDisabledRows && log.Plan.Map.ChoosesValidationRows);
                starts.Add(new Stretch(rows.Count, End: 0, index, stream.Run, startsRun));
            }
            rows.Add(stream.Time, stream.Signals, stream.Restarts);
        }
        Skipped.AddRange(stream.Skipped);
        return
        [
            .. starts.Select(
                (start, k) => start with { End = k + 1 < starts.Count ? starts[k + 1].First : rows.Count }
            ),
        ];
    }
}
