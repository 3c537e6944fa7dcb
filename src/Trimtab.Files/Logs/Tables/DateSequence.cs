using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>Counts the days through a column's dates, whose order of day and month may show late or never.</summary>
internal sealed class DateSequence(string log)
{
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
        "d MMMM yyyy",
        "MMMM d, yyyy",
        "dddd, d MMMM yyyy",
        "dddd, MMMM d, yyyy",
    ];
    private static readonly string[] DayFirstFormats = [.. UnambiguousFormats, "d/M/yyyy", "d-M-yyyy", "d/M/yy"];
    private static readonly string[] MonthFirstFormats = [.. UnambiguousFormats, "M/d/yyyy", "M-d-yyyy", "M/d/yy"];

    private static readonly int Epoch = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;

    // The latest date as written, which is empty until there is one.
    private string lastDate = "";

    // The numbers of the first and the latest date, under each order of day and month that can read them.
    private (int? DayFirst, int? MonthFirst) first;
    private (int? DayFirst, int? MonthFirst) last;

    public bool HasDate => lastDate.Length > 0;

    public long DaysSinceFirst { get; private set; }

    /// <summary>The first date in days since 1970, or 0. The day comes first unless the dates show otherwise.</summary>
    public long FirstDay
    {
        get
        {
            bool isMonthFirst = last.MonthFirst - first.MonthFirst == DaysSinceFirst;
            bool isDayFirst = last.DayFirst - first.DayFirst == DaysSinceFirst;
            int? day = isMonthFirst && !isDayFirst ? first.MonthFirst : first.DayFirst ?? first.MonthFirst;
            return day - Epoch ?? 0;
        }
    }

    public static bool IsDate(ReadOnlySpan<char> text) => DayNumbers(text) is not (null, null);

    /// <summary>Only the days between dates count, so 01/02/2024 needs no decision until the date changes.</summary>
    public bool TryAdvance(ReadOnlySpan<char> date, RowSource row)
    {
        if (date.SequenceEqual(lastDate))
            return true;
        (int? DayFirst, int? MonthFirst) dayNumbers = DayNumbers(date);
        if (dayNumbers is (null, null))
            return false;

        if (!HasDate)
            first = dayNumbers;
        else if (DaysSinceLast(dayNumbers, date, row) is int days)
            DaysSinceFirst += days;
        else
            return false;
        lastDate = date.ToString();
        last = dayNumbers;
        return true;
    }

    // Null if no one order of day and month can read both dates.
    private int? DaysSinceLast((int? DayFirst, int? MonthFirst) dayNumbers, ReadOnlySpan<char> date, RowSource row)
    {
        // Each is null if either date cannot be read in that order.
        int? ifDayFirst = dayNumbers.DayFirst - last.DayFirst;
        int? ifMonthFirst = dayNumbers.MonthFirst - last.MonthFirst;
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
