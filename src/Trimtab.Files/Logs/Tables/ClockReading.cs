using System.Globalization;
using System.Text.RegularExpressions;

namespace Trimtab.Files.Logs;

/// <summary>The time of day in a timestamp, read with its first field as hours.</summary>
/// <param name="Nanoseconds">The time since midnight, less the zone's offset. It may lie outside one day.</param>
/// <param name="Fields">The number of fields that colons separate: 2 or 3, or 0 if there is no time of day.</param>
/// <param name="HasFraction">Whether the last field has decimals.</param>
/// <param name="IsTimeOfDay">Whether AM, PM or a zone shows that it is not a duration.</param>
internal readonly partial record struct ClockReading(long Nanoseconds, int Fields, bool HasFraction, bool IsTimeOfDay)
{
    // In nanoseconds.
    public const long Second = 1_000_000_000;
    public const long Minute = 60 * Second;
    public const long Hour = 60 * Minute;
    public const long Day = 24 * Hour;

    // Text of another length is not tried as a date. The shortest is like 1.2.24, and the longest like
    // Wednesday, September 25, 2024.
    private const int ShortestDate = 6;
    private const int LongestDate = 30;

    // As many digits as a long holds. Later decimals are ignored.
    private const int MostDigits = 18;

    /// <summary>Splits a timestamp into its time of day and the text before that, which is not checked.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out ClockReading clock, out ReadOnlySpan<char> date)
    {
        clock = default;
        date = text;
        int colon = text.IndexOf(':');
        if (colon < 0)
            return text.Length is >= ShortestDate and <= LongestDate;

        int start = text[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1;
        date = text[..start].TrimEnd("T_, \u00A0\u202F");
        if (!Syntax().IsMatch(text[start..]))
            return false;
        clock = Parse(text[start..]);
        return true;
    }

    // The text must match Syntax.
    private static ClockReading Parse(ReadOnlySpan<char> rest)
    {
        long hours = TakeDigits(ref rest, out _);
        long pastTheHour = 0;
        long fieldUnit = Hour;
        int fields = 1;
        while (rest.StartsWith(':'))
        {
            rest = rest[1..];
            fieldUnit /= 60;
            pastTheHour += TakeDigits(ref rest, out _) * fieldUnit;
            fields++;
        }

        bool hasFraction = rest is ['.' or ',', ..];
        if (hasFraction)
        {
            rest = rest[1..];
            long decimals = TakeDigits(ref rest, out int count);
            pastTheHour += (long)Math.Round(decimals / Math.Pow(10, count) * fieldUnit);
        }

        ReadOnlySpan<char> suffix = rest.TrimStart();
        if (suffix is [var half, 'M' or 'm'])
            hours = hours % 12 + (half is 'P' or 'p' ? 12 : 0);
        else if (suffix is ['+' or '-', ..])
            pastTheHour -= ZoneOffset(suffix);
        return new ClockReading(hours * Hour + pastTheHour, fields, hasFraction, IsTimeOfDay: !suffix.IsEmpty);
    }

    // +01, +0130 or +01:30, in nanoseconds.
    private static long ZoneOffset(ReadOnlySpan<char> zone)
    {
        int hours = int.Parse(zone[1..3], CultureInfo.InvariantCulture);
        int minutes = zone.Length > 3 ? int.Parse(zone[^2..], CultureInfo.InvariantCulture) : 0;
        long offset = hours * Hour + minutes * Minute;
        return zone[0] == '-' ? -offset : offset;
    }

    private static long TakeDigits(ref ReadOnlySpan<char> text, out int count)
    {
        long value = 0;
        for (count = 0; count < Math.Min(text.Length, MostDigits) && char.IsAsciiDigit(text[count]); count++)
            value = 10 * value + text[count] - '0';
        text = text[count..].TrimStart("0123456789");
        return value;
    }

    [GeneratedRegex(
        "^[0-9]{1,5}" // Hours, which pass 24 in a duration
            + "(?::[0-5]?[0-9])" // Minutes
            + "(?::(?:[0-5]?[0-9]|60))?" // Seconds, with room for a leap second
            + "(?:[.,][0-9]{1,30})?" // Decimals
            + @"\s?(?:Z|UTC|GMT|[AaPp][Mm]|[-+][0-9]{2}(?::?[0-9]{2})?)?\z" // A zone, AM or PM
    )]
    private static partial Regex Syntax();
}
