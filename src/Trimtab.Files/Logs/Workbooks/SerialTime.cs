using System.Globalization;

namespace Trimtab.Files.Logs;

/// <summary>Writes a workbook's count of days as the date, clock reading or duration that a CSV would hold.</summary>
internal static class SerialTime
{
    // Under a format with no date, ten years or more are a date that is not shown, and less is a duration.
    private const int LongestDuration = 3653;

    // Excel counts a 29 February 1900 as day 60, so the days before it are numbered one too low.
    private const int FalseLeapDay = 60;

    private const long Microsecond = 1000;
    private const long Millisecond = 1000 * Microsecond;

    private static readonly int DayZero1900 = new DateOnly(1899, 12, 30).DayNumber;
    private static readonly int DayZero1904 = new DateOnly(1904, 1, 1).DayNumber;

    /// <summary>The time as text, or null if it is outside the calendar.</summary>
    public static string? Text(double days, NumberKind kind, bool uses1904)
    {
        if (!(Math.Abs(days) < DateOnly.MaxValue.DayNumber))
            return null;
        if (kind == NumberKind.Date || Math.Abs(days) >= LongestDuration)
            return Date(days, uses1904);

        (long whole, long nanoseconds) = Split(Math.Abs(days));
        return (days < 0 ? "-" : "") + Clock(whole * ClockReading.Day + nanoseconds);
    }

    private static string? Date(double days, bool uses1904)
    {
        (long whole, long nanoseconds) = Split(days);
        long day = whole + (uses1904 ? DayZero1904 : DayZero1900);
        if (!uses1904 && whole is >= 0 and < FalseLeapDay)
            day++;
        if (day < 0 || day > DateOnly.MaxValue.DayNumber)
            return null;
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{DateOnly.FromDayNumber((int)day):O}T{Clock(nanoseconds)}"
        );
    }

    // Whole days, and the nanoseconds of the last without the noise that a count of days adds.
    private static (long Days, long Nanoseconds) Split(double days)
    {
        double whole = Math.Floor(days);
        double exact = (days - whole) * ClockReading.Day;

        // Some writers keep 15 digits, which moves a present date by up to 4.3 µs. A whole millisecond is restored.
        double lastDigit = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(days))) - 14) * ClockReading.Day;
        long rounded = Round(exact, Millisecond);
        if (Math.Abs(exact - rounded) > 0.6 * lastDigit)
            rounded = Round(exact, Math.Abs(days) < LongestDuration ? 1 : Microsecond);
        return ((long)whole + rounded / ClockReading.Day, rounded % ClockReading.Day);
    }

    private static long Round(double nanoseconds, long step) => (long)Math.Round(nanoseconds / step) * step;

    private static string Clock(long nanoseconds)
    {
        long hours = nanoseconds / ClockReading.Hour;
        long minutes = nanoseconds / ClockReading.Minute % 60;
        long seconds = nanoseconds / ClockReading.Second % 60;
        long fraction = nanoseconds % ClockReading.Second;
        return string.Create(CultureInfo.InvariantCulture, $"{hours:D2}:{minutes:D2}:{seconds:D2}.{fraction:D9}");
    }
}
