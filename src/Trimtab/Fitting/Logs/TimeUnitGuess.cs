using System.Text.RegularExpressions;
using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>Recognises a time column that is probably not in seconds.</summary>
internal static partial class TimeUnitGuess
{
    private const double SecondsInDay = 86_400;

    // Dates in days have steps that no logger has in seconds: under this, or round only once they are converted.
    private const double ShortestUsualStep = 2e-5;
    private const double Roundness = 2e-3;

    /// <summary>A warning if the times do not look like seconds. Dates that are counted in days are refused.</summary>
    /// <param name="log">The log's name.</param>
    /// <param name="settings">Nothing is guessed if they state the unit.</param>
    /// <param name="heading">The heading of the time column, or null if its unit is beyond doubt.</param>
    /// <param name="start">The first time.</param>
    /// <param name="step">The usual step.</param>
    public static IEnumerable<string> Warnings(
        string log,
        LogSettings settings,
        string? heading,
        double start,
        double step
    )
    {
        if (settings.TimeUnit is not null || heading is null || Of(heading, start, step) is not { } unit)
            return [];
        if (unit != TimeUnit.Days || !IsSerialDate(start) || !IsStepInDays(step))
            return [Warning(log, unit)];
        throw new TrimtabException(
            $"The time in {log} looks like dates counted in days, as MATLAB's datenum and Excel write them: "
                + $"it starts at {Spelling.Number(start)}, and its step would be "
                + $"{Wording.Rounded(step * SecondsInDay)} s. "
                + "Set log.time_unit = \"days\", or \"seconds\" if that is what it is.",
            "log.time_unit"
        );
    }

    public static string Warning(string log, TimeUnit unit) =>
        $"The time in {log} is read as seconds, but it looks like {Keyword.Of(unit)}. "
        + $"If it is, set log.time_unit = \"{Keyword.Of(unit)}\"; \"seconds\" silences this.";

    /// <summary>The unit that the column's heading names, or else the one that its first value suggests.</summary>
    public static TimeUnit? Of(string heading, double start, double step) =>
        FromHeading(heading) ?? FromEpoch(start, step);

    private static TimeUnit? FromHeading(string heading) =>
        Unit().Match(heading).Value.ToUpperInvariant() switch
        {
            ['M', 'I', 'N', ..] => TimeUnit.Minutes,
            // The second letter of the three is a Greek capital mu, and the third the micro sign.
            ['M', 'I', 'C', ..] or ['U' or 'Μ' or 'µ', ..] => TimeUnit.Microseconds,
            ['M', ..] => TimeUnit.Milliseconds,
            ['N', ..] => TimeUnit.Nanoseconds,
            ['H', ..] => TimeUnit.Hours,
            ['D', ..] => TimeUnit.Days,
            _ => null,
        };

    // A date from 1970 to 2100, in a spreadsheet's days since 1900 or MATLAB's since the year 0.
    private static bool IsSerialDate(double days) => days is (>= 25_569 and < 73_000) or (>= 719_529 and < 767_000);

    private static bool IsStepInDays(double step) =>
        step < ShortestUsualStep || (step < 1 && IsRound(step * SecondsInDay) && !IsRound(step));

    // Whether a step or its rate has at most two digits.
    private static bool IsRound(double step) =>
        new[] { step, 1 / step }.Any(value => Math.Abs(value / Spelling.Round(value, 2) - 1) < Roundness);

    // A date in days, or one of about this century as a count since 1970.
    private static TimeUnit? FromEpoch(double start, double step) =>
        start switch
        {
            _ when IsSerialDate(start) && (step < 9e-4 || IsStepInDays(step)) => TimeUnit.Days,
            > 9e11 and < 4e12 => TimeUnit.Milliseconds,
            > 9e14 and < 4e15 => TimeUnit.Microseconds,
            > 9e17 and < 4e18 => TimeUnit.Nanoseconds,
            _ => null,
        };

    [GeneratedRegex(
        @"(?<!\p{L})(?:[muµμn]s(?:ec)?|(?:milli|micro|nano)s(?:econds?)?|min(?:ute)?s?|h(?:r|our)?s?|days?)(?!\p{L})",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Unit();
}
