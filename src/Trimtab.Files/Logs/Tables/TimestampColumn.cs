using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>Reads dates and clock readings as seconds since the column's first.</summary>
internal sealed class TimestampColumn(string log, TimeUnit? unit)
{
    private const long SecondsInDay = 86_400;

    // A clock that falls by more than this share of its period has wrapped, as at midnight. A smaller fall stays in
    // the times, and starts a new run.
    private const double WrappingFall = 0.9;

    private static readonly string[] UnambiguousFormats =
    [
        "yyyy-M-d",
        "yyyy/M/d",
        "yyyy.M.d",
        "d MMM yyyy",
        "d-MMM-yyyy",
        "d-MMM-yy",
        "MMM d yyyy",
        "MMM d, yyyy",
        "d.M.yyyy",
        "d.M.yy",
    ];
    private static readonly string[] DayFirstFormats = [.. UnambiguousFormats, "d/M/yyyy", "d-M-yyyy", "d/M/yy"];
    private static readonly string[] MonthFirstFormats = [.. UnambiguousFormats, "M/d/yyyy", "M-d-yyyy", "M/d/yy"];

    // The latest date as written, which is empty until there is one, and its number under each order of day and month.
    private string lastDate = "";
    private (int? DayFirst, int? MonthFirst) lastDayNumbers;
    private long daysSinceFirst;

    // The first date, in days since 1970.
    private long firstDay;

    // The whole periods that a clock without dates has run through.
    private long wrappedSeconds;

    // Times of day, in nanoseconds.
    private long? firstReading;
    private long lastReading;

    public bool HasRead => firstReading is not null;

    /// <inheritdoc cref="Fitting.LogReader.TimeOrigin"/>
    public double Origin => firstDay * SecondsInDay + (double)(firstReading ?? 0) / ClockReading.Second;

    public static bool IsTimestamp(string text)
    {
        if (!ClockReading.TryParse(text, out ClockReading clock, out ReadOnlySpan<char> date))
            return false;
        return date.IsEmpty ? clock.Fields > 0 : DayNumbers(date) is not (null, null);
    }

    public bool TryRead(ReadOnlySpan<char> text, RowSource row, out double seconds)
    {
        seconds = 0;
        if (!ClockReading.TryParse(text, out ClockReading clock, out ReadOnlySpan<char> date))
            return false;

        // Once a column has given a date, every timestamp needs one.
        if (date.IsEmpty && (clock.Fields == 0 || lastDate.Length > 0))
            return false;
        if (!date.IsEmpty && !TryAdvanceDate(date, row))
            return false;

        // Without a date, 12:30.5 is minutes and seconds, and 12:30 could be either that or hours and minutes.
        bool lacksHours = date.IsEmpty && clock.Fields == 2 && (clock.HasFraction || LastFieldIsSeconds(text, row));
        long reading = lacksHours ? clock.Nanoseconds / 60 : clock.Nanoseconds;
        long period = lacksHours ? ClockReading.Hour : ClockReading.Day;

        if (date.IsEmpty && lastReading < period && lastReading - reading > period * WrappingFall)
            wrappedSeconds += period / ClockReading.Second;
        lastReading = reading;
        firstReading ??= reading;

        long wholeSeconds = daysSinceFirst * SecondsInDay + wrappedSeconds;
        seconds = wholeSeconds + (double)(reading - firstReading.Value) / ClockReading.Second;
        return true;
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

    // Only the days between dates matter, so 01/02/2024 needs no decision until the date changes.
    private bool TryAdvanceDate(ReadOnlySpan<char> date, RowSource row)
    {
        if (date.SequenceEqual(lastDate))
            return true;
        (int? DayFirst, int? MonthFirst) dayNumbers = DayNumbers(date);
        if (dayNumbers is (null, null))
            return false;

        if (lastDate.Length > 0)
        {
            int? days = DaysSinceLast(dayNumbers, date, row);
            if (days is null)
                return false;
            daysSinceFirst += days.Value;
        }
        else
        {
            int epoch = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;
            firstDay = (dayNumbers.DayFirst ?? dayNumbers.MonthFirst)!.Value - epoch;
        }
        lastDate = date.ToString();
        lastDayNumbers = dayNumbers;
        return true;
    }

    // Null if no one order of day and month can read both dates.
    private int? DaysSinceLast((int? DayFirst, int? MonthFirst) dayNumbers, ReadOnlySpan<char> date, RowSource row)
    {
        // Each is null if either date cannot be read in that order.
        int? ifDayFirst = dayNumbers.DayFirst - lastDayNumbers.DayFirst;
        int? ifMonthFirst = dayNumbers.MonthFirst - lastDayNumbers.MonthFirst;
        if (ifDayFirst is null)
            return ifMonthFirst;
        if (ifMonthFirst is null || ifDayFirst == ifMonthFirst)
            return ifDayFirst;

        // The next day is far likelier than the same day of the next month.
        if (ifDayFirst == 1 || ifMonthFirst == 1)
            return 1;
        throw new TrimtabException(
            $"In {log}, {row.Place}, the date {Spelling.Quote(date.ToString())} could have the day or the month first. "
                + "Save dates as 2024-01-31.",
            "log.time"
        );
    }

    private static (int? DayFirst, int? MonthFirst) DayNumbers(ReadOnlySpan<char> date) =>
        (DayNumber(date, DayFirstFormats), DayNumber(date, MonthFirstFormats));

    private static int? DayNumber(ReadOnlySpan<char> date, string[] formats)
    {
        const DateTimeStyles Styles = DateTimeStyles.AllowInnerWhite;
        bool isDate = DateOnly.TryParseExact(date, formats, CultureInfo.InvariantCulture, Styles, out DateOnly day);
        return isDate ? day.DayNumber : null;
    }
}
