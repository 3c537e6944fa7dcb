using System.Globalization;
using Trimtab.Messages;
using Trimtab.Models;
using Trimtab.Symbolic;

namespace Trimtab.Fitting;

/// <summary>Pieces of a fit's messages.</summary>
internal static class Wording
{
    // More weights of one function than this are not given by value.
    private const int MostWeightsNamed = 3;

    public static string Count(long count, string thing) => count == 1 ? $"1 {thing}" : $"{count} {thing}s";

    /// <summary>A number to the given significant digits, without an exponent where that is no longer.</summary>
    public static string Rounded(double value, int digits = 4) => Spelling.Number(Spelling.Round(value, digits));

    public static string Percent(double fraction) => $"{Rounded(100 * fraction, 3)}%";

    /// <summary>Times keep their whole part and milliseconds, however large they are.</summary>
    public static string Time(double seconds) =>
        Math.Abs(seconds) < 100 ? Rounded(seconds) : seconds.ToString("0.###", CultureInfo.InvariantCulture);

    /// <summary>Some parameters, less the weights of each function that has too many among them to list.</summary>
    public static int[] Listable(IEnumerable<int> which, ParameterList unknowns)
    {
        int[] all = [.. which];
        int[] WeightsOf(UnknownFunction function)
        {
            Range place = unknowns.PlaceOf(function);
            return [.. all.Where(j => j >= place.Start.Value && j < place.End.Value)];
        }
        IEnumerable<int[]> tooMany = unknowns.Functions.Select(WeightsOf).Where(some => some.Length > MostWeightsNamed);
        return [.. all.Except(tooMany.SelectMany(weights => weights))];
    }

    public static string Values(
        IEnumerable<int> which,
        IReadOnlyList<string> names,
        IList<double> values,
        int digits = 4
    ) => Spelling.List(which.Select(j => $"{names[j]} = {Rounded(values[j], digits)}"));

    public static string Names(IEnumerable<Survey> logs) => Spelling.List(logs.Select(log => log.Log.Name));

    /// <summary>"t = 5 s", with the run and the log if there are several.</summary>
    public static string At(Moment moment, IReadOnlyList<Survey> logs) =>
        $"t = {Time(moment.Time)} s{Where(moment, logs)}";

    public static string Span(Moment first, Moment last, IReadOnlyList<Survey> logs) =>
        (first.Log, first.Run) == (last.Log, last.Run)
            ? $"from t = {Time(first.Time)} to {Time(last.Time)} s{Where(last, logs)}"
            : $"from {At(first, logs)} to {At(last, logs)}";

    private static string Where(Moment moment, IReadOnlyList<Survey> logs) =>
        (logs[moment.Log].Runs > 1 ? $" in run {moment.Run + 1}" : "")
        + (logs.Count > 1 ? $" in {logs[moment.Log].Log.Name}" : "");
}
