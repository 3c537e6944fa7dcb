using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>Refuses sources that cannot belong together, warns of doubtful ones, and says what was done.</summary>
internal static class AlignmentReview
{
    // Files that are joined by row may differ in length by this share, as when loggers stop a moment apart.
    private const double LengthTolerance = 0.01;

    // Interpolation draws a warning if its steps span this many rows and it misses by this share of the signal.
    private const double CoarseSteps = 1.5;
    private const double CoarseError = 0.05;

    // In usual steps of a held column.
    private const double LongPause = 20;

    private const string SimulatedStamps =
        " A message with no header has the recorder's time: beside simulated stamps, record with --use-sim-time.";

    /// <summary>The warnings.</summary>
    public static List<string> Check(AlignedLog log)
    {
        List<string> warnings = [];
        foreach (SourceTiming source in log.Sources)
        {
            warnings.AddRange(TimeUnitWarnings(source, log.Plan.Map.Settings));
            warnings.AddRange(UnusedSettings(source.Source, log.Plan.Map.Settings));
            RequireSameRuns(source, log.RowSource);
            if (source.Source.Log != log.RowSource.Source.Log && !source.Source.HasTime)
                warnings.AddRange(CompareLengths(source, log));
            foreach (ColumnTiming column in source.Columns)
                RequireOverlap(column, source, log);
        }
        TrackPlan[] all = [.. log.Tracks.SelectMany(tracks => tracks)];
        warnings.AddRange(all.SelectMany(track => CoarseWarnings(track, log)));
        warnings.AddRange(all.SelectMany(track => PauseWarnings(track, log)));
        IEnumerable<ColumnTiming> others = log
            .Sources.SelectMany(source => source.Columns)
            .Where(one => one != log.Rows);
        warnings.AddRange(others.Select(column => column.Wraps?.Warning(log.Name)).OfType<string>());
        return [.. warnings.Distinct()];
    }

    /// <summary>As in "Rows of log.csv are at the times of x (100 Hz). Interpolated: u (50 Hz)."</summary>
    public static string Describe(AlignedLog log)
    {
        if (log.Sources.Length > 1 && !log.Sources.Any(source => source.Source.HasTime) && log.Tracks.All(IsFull))
            return $"{log.Name} are joined by row.";

        TrackPlan[] others = [.. log.Tracks.SelectMany(tracks => tracks).Where(track => !track.MakesRows)];
        static string How(TrackPlan track) =>
            track.Use.IsHeld ? "Held"
            : track.IsAveraged ? "Averaged"
            : "Interpolated";
        IEnumerable<string> Listed(string how)
        {
            string[] names = [.. others.Where(track => How(track) == how).Select(WithRate)];
            return names.Length == 0 ? [] : [$"{how}: {Spelling.List(names)}."];
        }
        string rows = $"Rows of {log.Name} are at the times of {log.Rows.Use.Name} ({Rate(log.Rows)}).";
        return string.Join(' ', [rows, .. Listed("Interpolated"), .. Listed("Averaged"), .. Listed("Held")]);

        bool IsFull(TrackPlan[] tracks) => tracks.All(track => track.Timing.Step <= CoarseSteps * log.Rows.Step);
    }

    private static string WithRate(TrackPlan track)
    {
        ColumnTiming column = track.Timing;
        if (track.HasGaps || column.Samples == 1)
            return $"{column.Use.Name} ({Rate(column)})";
        string longest = Wording.Rounded(column.LongestStep, 3);
        return $"{column.Use.Name} ({column.Samples} samples, up to {longest} s apart)";
    }

    private static string Rate(ColumnTiming column) =>
        double.IsNaN(column.Step)
            ? Wording.Count(column.Samples, "sample")
            : $"{Wording.Rounded(1 / column.Step, 3)} Hz";

    private static IEnumerable<string> TimeUnitWarnings(SourceTiming source, LogSettings settings)
    {
        ColumnTiming densest = source.Columns.MaxBy(column => column.Samples)!;
        return TimeUnitGuess.Warnings(source.Source.Log.Name, settings, source.Heading, densest.First, densest.Step);
    }

    private static IEnumerable<string> UnusedSettings(Source source, LogSettings settings)
    {
        if (source.HasTime && settings.SampleTime is not null)
            yield return $"log.sample_time is not used for {source.Log.Name}, whose signals have their own times.";
        bool isOtherTime = source.Log is LongTable table
            ? table.Shape.Requests[LongTableShape.Time].Name != settings.Time?.Trim('`')
            : source.Topic is not null;
        if (isOtherTime && settings.Time is not null)
            yield return $"log.time is not used for {source.Log.Name}, whose signals have their own times.";
    }

    private static void RequireSameRuns(SourceTiming source, SourceTiming rows)
    {
        if (source.Source.HasTime != rows.Source.HasTime)
        {
            throw new TrimtabException(
                $"Only one of {source.Source.Name} and {rows.Source.Name} has times of its own, so they cannot be "
                    + "joined. Give the other a time column, and remove log.sample_time.",
                "log.sample_time"
            );
        }
        if (source.Runs.SequenceEqual(rows.Runs))
            return;
        if (source.Source.Label is not null)
        {
            static string Labels(SourceTiming one) =>
                $"{Spelling.List(one.Runs.Select(Spelling.Quote))} in {one.Source.Name}";
            throw new TrimtabException(
                $"The runs are {Labels(source)}, but {Labels(rows)}, so they cannot be paired. "
                    + "Give each file the same runs in the same order.",
                "log.run"
            );
        }
        static string Runs(SourceTiming one) =>
            $"'{one.Columns[0].Use.Name}' has {Wording.Count(one.Runs.Count, "run")} in {one.Source.Name}";
        throw new TrimtabException(
            $"{Runs(source)}, but {Runs(rows)}, so they cannot be paired. A run ends where time goes back. "
                + "Sort each signal by time, oldest first, or save each run as a log of its own."
        );
    }

    private static IEnumerable<string> CompareLengths(SourceTiming source, AlignedLog log)
    {
        double step = log.Plan.Map.SampleTime ?? 1;
        long RowsOf(SourceTiming one) => 1 + (long)Math.Round(one.Columns.Max(column => column.Last) / step);
        long own = RowsOf(source);
        long other = RowsOf(log.RowSource);
        if (own == other)
            return [];
        string lengths = $"{source.Source.Name} has {own} rows and {log.RowSource.Source.Name} has {other}";
        if (Math.Abs(own - other) <= Math.Max(1, LengthTolerance * other))
            return
            [
                $"{lengths}. They are joined from their first rows; check that they started together, and that "
                    + "no value is an empty line, which is no row.",
            ];
        throw new TrimtabException(
            $"{lengths}, so they cannot be joined by row. "
                + "Give each a time column and remove log.sample_time, or cut them to the same rows.",
            "log.sample_time"
        );
    }

    private static void RequireOverlap(ColumnTiming column, SourceTiming source, AlignedLog log)
    {
        double first = column.First + log.ShiftOf(source);
        double last = column.Last + log.ShiftOf(source);

        // A held value may have been set some time before the rows began, but not on another clock.
        double earliest = log.Rows.First;
        if (column.Use.IsHeld)
            earliest = column.Samples == 1 ? double.NegativeInfinity : earliest - (log.Rows.Last - log.Rows.First);
        if (first <= log.Rows.Last && last >= earliest)
            return;

        static string Span(double from, double to) => $"from t = {Wording.Time(from)} to {Wording.Time(to)} s";
        throw new TrimtabException(
            $"'{column.Use.Name}' in {source.Source.Name} runs {Span(first, last)}, and '{log.Rows.Use.Name}' in "
                + $"{log.RowSource.Source.Name} {Span(log.Rows.First, log.Rows.Last)}, so they share no time. "
                + "Put them on one clock and in one unit, or list a signal that is logged on change in log.held."
                + (source.Source.Log.Format == "mcap" ? SimulatedStamps : "")
        );
    }

    // A command that saturates and a logger that drops out look alike.
    private static IEnumerable<string> PauseWarnings(TrackPlan track, AlignedLog log)
    {
        ColumnTiming column = track.Timing;
        double pause = Math.Max(column.LongestStep, log.Rows.Last - column.Last);
        if (track.HasGaps || !track.LooksClocked || pause < LongPause * column.Step)
            yield break;
        yield return $"In {log.Name}, '{column.Use.Name}' changes every {Wording.Rounded(column.Step, 2)} s, "
            + $"but then has no sample for {Wording.Rounded(pause, 3)} s, and is taken as unchanged. "
            + "If its samples were lost there, leave that gap out with log.enable.";
    }

    private static IEnumerable<string> CoarseWarnings(TrackPlan track, AlignedLog log)
    {
        ColumnTiming column = track.Timing;
        bool isSlow = column.Step >= CoarseSteps * log.Rows.Step;
        if (column.Use.IsHeld || !isSlow || column.InterpolationError < CoarseError)
            yield break;
        yield return $"In {log.Name}, '{column.Use.Name}' changes too much between its samples to be interpolated: "
            + $"a line misses by about {Wording.Rounded(100 * column.InterpolationError, 1)}% of its spread. "
            + "If it is logged on change or is a sampled command, list its signal in log.held. Otherwise "
            + "log it faster.";
    }
}
