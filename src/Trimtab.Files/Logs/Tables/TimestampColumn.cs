using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// Reads dates, clock readings and durations as seconds. A column that starts with a date or a clock reading counts
/// from that. One that starts with a duration, which has a sign, a unit or days, counts from the log's own zero.
/// </summary>
internal sealed class TimestampColumn(string log, TimeUnit? unit)
{
    private const long SecondsInDay = 86_400;

    // A clock that falls by more than this share of its period has wrapped, as at midnight. A smaller fall stays in
    // the times, and starts a new run.
    private const double WrappingFall = 0.9;

    private readonly DateSequence dates = new(log);

    // The whole periods that a clock without dates has run through.
    private long wrappedSeconds;

    // Times of day, in nanoseconds. The first is 0 if the column starts with a duration.
    private long? firstReading;
    private long lastReading;

    // Among durations, 00:00:05 is one too, and does not wrap.
    private bool hasDurations;
    private bool hasDecimalComma;

    public bool HasRead => firstReading is not null;

    /// <inheritdoc cref="Fitting.LogReader.TimeOrigin"/>
    public double Origin => dates.FirstDay * SecondsInDay + (double)(firstReading ?? 0) / ClockReading.Second;

    public static bool IsTimestamp(string text)
    {
        if (TrySplit(text, out ClockReading clock, out ReadOnlySpan<char> date, out _))
        {
            if (date.IsEmpty ? clock.Fields > 0 : DateSequence.IsDate(date))
                return true;
        }
        return DurationText.TryParse(text, out _);
    }

    public bool TryRead(ReadOnlySpan<char> text, RowSource row, out double seconds)
    {
        // What the column has held so far is the likelier, and is tried first.
        if (hasDurations)
            return TryReadDuration(text, row, out seconds) || TryReadClock(text, row, out seconds);
        return TryReadClock(text, row, out seconds) || TryReadDuration(text, row, out seconds);
    }

    // In -0:00:05, the sign stands where a date would. It is 0 if there is none.
    private static bool TrySplit(
        ReadOnlySpan<char> text,
        out ClockReading clock,
        out ReadOnlySpan<char> date,
        out int sign
    )
    {
        sign = 0;
        if (!ClockReading.TryParse(text, out clock, out date))
            return false;
        if (date is ['-' or '−' or '+'] && !clock.IsTimeOfDay)
        {
            sign = date[0] == '+' ? 1 : -1;
            date = [];
        }
        return true;
    }

    private bool TryReadClock(ReadOnlySpan<char> text, RowSource row, out double seconds)
    {
        seconds = 0;
        if (!TrySplit(text, out ClockReading clock, out ReadOnlySpan<char> date, out int sign))
            return false;

        // Once a column has given a date, every timestamp needs one. Once it has given a duration, none may have one.
        if (date.IsEmpty && (clock.Fields == 0 || dates.HasDate))
            return false;
        if (!date.IsEmpty && (hasDurations || !dates.TryAdvance(date, row)))
            return false;

        // On its own, 12:30.5 is minutes and seconds, and 12:30 could be either that or hours and minutes.
        bool mayLackHours = date.IsEmpty && clock is { Fields: 2, IsTimeOfDay: false };
        bool lacksHours = mayLackHours && (clock.HasFraction || LastFieldIsSeconds(text, row));
        long reading = lacksHours ? clock.Nanoseconds / 60 : clock.Nanoseconds;
        long period = lacksHours ? ClockReading.Hour : ClockReading.Day;
        if (sign != 0)
        {
            reading *= sign;
            NoteDuration();
        }

        // A reading beyond the period is elapsed time, unless a zone's offset took it there.
        bool mayWrap = date.IsEmpty && !hasDurations && (clock.IsTimeOfDay || lastReading < period);
        if (mayWrap && lastReading - reading > period * WrappingFall)
            wrappedSeconds += period / ClockReading.Second;
        lastReading = reading;
        firstReading ??= reading;

        long wholeSeconds = dates.DaysSinceFirst * SecondsInDay + wrappedSeconds;
        seconds = wholeSeconds + (double)(reading - firstReading.Value) / ClockReading.Second;
        return true;
    }

    private bool TryReadDuration(ReadOnlySpan<char> text, RowSource row, out double seconds)
    {
        seconds = 0;
        if (dates.HasDate)
            return false;
        if (!DurationText.TryParse(text, out decimal duration))
        {
            if (DurationText.HasFourFields(text))
                throw NotDaysFirst(text, row);
            return false;
        }

        // Above the times, a duration with no value beside it is a unit or a remark, such as "10 ms".
        if (!HasRead && row.Count > 1 && row.Cells().Count(TableLayout.IsValue) == 1)
            return false;
        if (!hasDecimalComma && text.Contains(','))
            LearnComma(text, row);

        NoteDuration();
        seconds = (double)(duration - (decimal)(firstReading ?? 0) / ClockReading.Second);
        return true;
    }

    // Some loggers put a colon before the fraction of a second. Their other rows would pass for dd:hh:mm:ss.
    private TrimtabException NotDaysFirst(ReadOnlySpan<char> text, RowSource row) =>
        new(
            $"In {log}, {row.Place}, the time {Spelling.Quote(text.ToString())} has four parts but is not "
                + "days:hours:minutes:seconds. If the last is a fraction of a second, put a point before it.",
            "log.time"
        );

    private void NoteDuration()
    {
        hasDurations = true;
        firstReading ??= 0;
    }

    private void LearnComma(ReadOnlySpan<char> text, RowSource row)
    {
        if (DurationText.MayGroupThousands(text))
        {
            throw new TrimtabException(
                $"In {log}, {row.Place}, the ',' in the time {Spelling.Quote(text.ToString())} could be a decimal "
                    + "mark or could group thousands. Save the times with a decimal point and no grouping.",
                "log.time"
            );
        }
        hasDecimalComma = true;
    }

    private bool LastFieldIsSeconds(ReadOnlySpan<char> text, RowSource row)
    {
        if (unit is TimeUnit.Seconds or TimeUnit.Minutes)
            return unit == TimeUnit.Seconds;
        throw new TrimtabException(
            $"In {log}, {row.Place}, the time {Spelling.Quote(text.ToString())} could be hours and minutes, "
                + "or minutes and seconds. "
                + "Set log.time_unit to the unit of its last part: \"minutes\" or \"seconds\".",
            "log.time_unit"
        );
    }
}
