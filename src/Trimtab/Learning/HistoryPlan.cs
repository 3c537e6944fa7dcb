using Trimtab.Messages;

namespace Trimtab.Learning;

/// <summary>The <c>[history]</c> section, checked and with its defaults filled in.</summary>
internal sealed class HistoryPlan
{
    /// <summary>
    /// With <c>size = "all"</c> and a maximum age, data are kept in this many bins by age, and leave a bin at a time.
    /// </summary>
    public const int AgeBins = 8;

    private const int DefaultWindowSamples = 100;
    private const double DefaultWindowSeconds = 0.1;

    // Each open window is visited at every step.
    private const int MostOpenWindows = 4096;

    // A float cannot count much further.
    private const double MostCountedCandidates = 1e7;

    // 256 MB of doubles.
    private const long MostCells = 32_000_000;

    // A window that is a whole number of intervals, but for rounding, needs no extra one.
    private const double RatioRounding = 1e-9;

    /// <param name="settings">The section.</param>
    /// <param name="usage">How the law is run.</param>
    /// <param name="sampleTime">The time between samples, if it is known beforehand.</param>
    /// <param name="parameters">How many there are.</param>
    public HistoryPlan(HistorySettings settings, Usage usage, double? sampleTime, int parameters)
    {
        HistoryKeys.Section.Check(settings);
        if (settings is { Gain: not null, Rate: not null })
        {
            throw new TrimtabException(
                "history.gain and history.rate exclude each other. Keep one; rate needs no tuning to the data's scale.",
                "history.rate"
            );
        }

        Gain = settings.Gain;
        Rate = settings.Rate ?? 1;
        MaxAge = settings.MaxAge;
        KeepsAll = settings.Size == HistorySettings.All || (usage.IsRobot && settings.GivenSize is null);
        Replaces = !KeepsAll && settings.Replace == HistoryReplacement.SingularValue;
        int bins = MaxAge is null ? 1 : AgeBins + 1;
        Slots = KeepsAll ? bins : settings.Size;

        bool defaultsToIntegral = !usage.IsContinuous && !usage.IsStatic;
        IsIntegral = settings.Source is null ? defaultsToIntegral : settings.Source == HistorySource.Integral;

        double? windowSeconds = settings.Window ?? DefaultWindow(usage, sampleTime, settings.Every);
        CountsSamples = windowSeconds is null;
        Window = windowSeconds ?? DefaultWindowSamples;
        bool takesEveryRow = usage.IsStatic && !IsIntegral && settings.Window is null;
        Every = settings.Every ?? (takesEveryRow ? 0 : Window);

        if (IsIntegral)
        {
            OpenWindows = CountOpenWindows(cellsEach: (double)usage.Equations * (parameters + 1));
            FirstOpening = Math.Max(0, (OpenWindows * Every) - Window);
        }
        if ((long)Slots * parameters * (parameters + 2) > MostCells)
        {
            throw new TrimtabException(
                $"A stack of {Slots} entries for {parameters} parameters needs too much memory. "
                    + "Lower history.size, or set it to \"all\".",
                "history.size"
            );
        }
    }

    /// <summary>Whether every candidate is added to a sum, and none is kept by itself.</summary>
    public bool KeepsAll { get; }

    /// <summary>Whether a full stack may swap a candidate in.</summary>
    public bool Replaces { get; }

    /// <summary>How many entries are stored: candidates, or with <see cref="KeepsAll"/> sums of them.</summary>
    public int Slots { get; }

    /// <summary>How many candidates the stack can hold.</summary>
    public int Capacity => KeepsAll ? int.MaxValue : Slots;

    /// <summary>k_cl, or null if the term is set by <see cref="Rate"/>.</summary>
    public double? Gain { get; }

    /// <summary>The rate in 1/s at which the estimate approaches the stack's best fit.</summary>
    public double Rate { get; }

    public double? MaxAge { get; }

    /// <summary>Whether a candidate is the equation integrated over a window, and not taken at an instant.</summary>
    public bool IsIntegral { get; }

    /// <summary>
    /// Whether <see cref="Window"/> and <see cref="Every"/> are in samples, because no time scale is known.
    /// </summary>
    public bool CountsSamples { get; }

    public double Window { get; }

    /// <summary>The interval between candidates. At 0, every row is one.</summary>
    public double Every { get; }

    /// <summary>The most candidates that can have competed for the entries that the stack holds at one time.</summary>
    public double MostCompeting =>
        MaxAge is { } age && Every > 0 && !CountsSamples
            ? Math.Min(age / Every, MostCountedCandidates)
            : MostCountedCandidates;

    /// <summary>The most windows that are open at once.</summary>
    public int OpenWindows { get; }

    /// <summary>When the first window opens, so that windows close at multiples of <see cref="Every"/>.</summary>
    public double FirstOpening { get; }

    // In seconds, or null if nothing gives a time scale.
    private static double? DefaultWindow(Usage usage, double? sampleTime, double? every)
    {
        if (usage.IsContinuous)
            return DefaultWindowSeconds;
        return sampleTime is { } h ? DefaultWindowSamples * h : every;
    }

    private int CountOpenWindows(double cellsEach)
    {
        double open = Math.Max(1, Math.Ceiling((Window / Every) - RatioRounding));
        if (open > MostOpenWindows || open * cellsEach > MostCells)
        {
            throw new TrimtabException(
                $"{Spelling.Number(open)} windows would overlap, which is too many. "
                    + "Raise history.every or shorten history.window.",
                "history.every"
            );
        }
        return (int)open;
    }
}
