using Trimtab.Keys;
using static Trimtab.Keys.Allowed;
using static Trimtab.Keys.Key<Trimtab.HistorySettings>;

namespace Trimtab.Learning;

/// <summary>The keys of <c>[history]</c>.</summary>
internal static class HistoryKeys
{
    public static Section<HistorySettings> Section { get; } =
        new(
            "history",
            scenario => scenario.History,
            (scenario, history) => scenario with { History = history },
            [
                new("size", (history, value) => history with { Size = ReadSize(value) })
                {
                    Check = CheckSize,
                    SweepTargets = (_, _) =>
                        [new("size", (history, size) => history with { Size = (int)size }, IsWhole: true)],
                },
                Number("every", Positive, history => history.Every, (history, every) => history with { Every = every }),
                new("replace", (history, value) => history with { Replace = value.Choice<HistoryReplacement>() }),
                Number(
                    "gain",
                    NotNegative,
                    history => history.Gain,
                    (history, gain) => history with { Gain = gain }
                ) with
                {
                    Excludes = "rate",
                    SweepTargets = (_, _) =>
                        [new("gain", (history, gain) => history with { Gain = gain, Rate = null })],
                },
                Number(
                    "rate",
                    NotNegative,
                    history => history.Rate,
                    (history, rate) => history with { Rate = rate }
                ) with
                {
                    Excludes = "gain",
                    SweepTargets = (_, _) =>
                        [new("rate", (history, rate) => history with { Rate = rate, Gain = null })],
                },
                new("source", (history, value) => history with { Source = value.Choice<HistorySource>() }),
                Number(
                    "window",
                    Positive,
                    history => history.Window,
                    (history, window) => history with { Window = window }
                ),
                Number("max_age", Positive, history => history.MaxAge, (history, age) => history with { MaxAge = age }),
                Flag("partial", (history, partial) => history with { Partial = partial }),
            ]
        );

    public static int ReadSize(IWrittenValue size) =>
        size.AsText switch
        {
            null => size.Int(),
            "all" => HistorySettings.All,
            _ => throw size.Expected("a whole number without quotes, or \"all\""),
        };

    private static void CheckSize(HistorySettings history, string path)
    {
        if (history.Size < 1)
            throw new TrimtabException($"{path} is {history.Size}; set it to 1 or more, or to \"all\".", path);
    }
}
