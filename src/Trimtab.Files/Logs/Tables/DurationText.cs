using System.Globalization;
using System.Text.RegularExpressions;

namespace Trimtab.Files.Logs;

/// <summary>Durations that have a unit or a count of days, as MATLAB, pandas and ISO 8601 write them.</summary>
/// <remarks>The arithmetic is decimal, so that -1 days +23:59:59.95 is exactly -0.05 s.</remarks>
internal static partial class DurationText
{
    private const decimal Minute = 60;
    private const decimal Hour = 60 * Minute;
    private const decimal Day = 24 * Hour;

    // These keep every sum and product within the range of a decimal.
    private const int LongestText = 80;
    private const decimal GreatestCount = 1e20m;

    private const string Sign = "(?<sign>[-−+])?";
    private const string Decimals = "(?:[.,][0-9]{1,18})?";
    private const string Clock = $"(?<h>[0-9]{{1,2}}):(?<m>[0-5][0-9]):(?<s>[0-5][0-9]{Decimals})";
    private const string IsoCount = $"-?[0-9]{{1,15}}{Decimals}";

    public static bool TryParse(ReadOnlySpan<char> text, out decimal seconds)
    {
        seconds = 0;
        if (text.Length > LongestText || text is not [(>= '0' and <= '9') or '-' or '−' or '+' or '.' or 'P', _, ..])
            return false;

        string cell = text.ToString();
        if (CountAndUnit().Match(cell) is { Success: true } quantity)
            return TryScale(quantity, out seconds);

        Match fields = DaysAndClock().Match(cell);
        if (!fields.Success)
            fields = FourFields().Match(cell);
        if (!fields.Success)
            fields = Iso().Match(cell);
        if (!fields.Success)
            return false;

        decimal Field(string name) => fields.Groups[name] is { Success: true } field ? Number(field.Value) ?? 0 : 0;
        decimal days = 7 * Field("w") + Field("d");
        seconds = SignOf(fields) * (days * Day + Field("h") * Hour + Field("m") * Minute + Field("s"));
        return true;
    }

    /// <summary>Whether the comma in a duration could be other than a decimal mark, as in 1,250 ms.</summary>
    public static bool MayGroupThousands(ReadOnlySpan<char> text) => Thousands().IsMatch(text);

    /// <summary>Whether the text is like dd:hh:mm:ss, whatever the range of each number.</summary>
    public static bool HasFourFields(ReadOnlySpan<char> text) => AnyFourFields().IsMatch(text);

    private static bool TryScale(Match quantity, out decimal seconds)
    {
        seconds = 0;
        if (Number(quantity.Groups["count"].Value) is not ({ } count and < GreatestCount))
            return false;
        if (SecondsIn(quantity.Groups["unit"].Value) is not { } unit)
            return false;
        seconds = SignOf(quantity) * count * unit;
        return true;
    }

    private static decimal? SecondsIn(string unit) =>
        unit.ToLowerInvariant() switch
        {
            "ns" or "nanosecond" or "nanoseconds" => 1e-9m,
            "us" or "µs" or "μs" or "microsecond" or "microseconds" => 1e-6m,
            "ms" or "msec" or "millisecond" or "milliseconds" => 1e-3m,
            "s" or "sec" or "secs" or "second" or "seconds" => 1,
            "min" or "mins" or "minute" or "minutes" => Minute,
            "h" or "hr" or "hrs" or "hour" or "hours" => Hour,
            "day" or "days" => Day,
            "yr" or "yrs" => 365.2425m * Day, // MATLAB's year of fixed length
            _ => null,
        };

    private static int SignOf(Match match) => match.Groups["sign"].ValueSpan is "-" or "−" ? -1 : 1;

    private static decimal? Number(string text)
    {
        string plain = text.Replace(',', '.').Replace('−', '-');
        return decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            ? value
            : null;
    }

    // 0.05 sec, 1e-05 sec, -1 days
    [GeneratedRegex($@"^{Sign}(?<count>(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s?(?<unit>\p{{L}}+)\z")]
    private static partial Regex CountAndUnit();

    // In "-1 days +23:59:59.95" from pandas and "-1 day, 23:59:59.95" from Python, the sign is that of the days alone.
    [GeneratedRegex($@"^(?<d>[-−]?[0-9]{{1,9}}) days?,? \+?{Clock}\z")]
    private static partial Regex DaysAndClock();

    // MATLAB's dd:hh:mm:ss
    [GeneratedRegex($@"^{Sign}(?<d>[0-9]{{1,9}}):(?=(?:[01][0-9]|2[0-3]):){Clock}\z")]
    private static partial Regex FourFields();

    [GeneratedRegex(@"^[0-9]+:[0-9]{2}:[0-9]{2}:[0-9]{2,}\z")]
    private static partial Regex AnyFourFields();

    // Years and months have no fixed length. A field may have a sign of its own: pandas writes P-1DT23H59M59.95S.
    [GeneratedRegex(
        $"^{Sign}P(?=T?-?[0-9])(?:0Y)?(?:0M)?(?:(?<w>{IsoCount})W)?(?:(?<d>{IsoCount})D)?"
            + $@"(?:T(?!\z)(?:(?<h>{IsoCount})H)?(?:(?<m>{IsoCount})M)?(?:(?<s>{IsoCount})S)?)?\z"
    )]
    private static partial Regex Iso();

    [GeneratedRegex(@"^[-−+]?[1-9][0-9]{0,2},[0-9]{3}\s?\p{L}+\z")]
    private static partial Regex Thousands();
}
