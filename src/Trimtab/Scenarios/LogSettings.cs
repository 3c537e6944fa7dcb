namespace Trimtab;

/// <summary>What one unit of a numeric time column is.</summary>
public enum TimeUnit
{
    /// <summary>Seconds.</summary>
    Seconds,

    /// <summary>Thousandths of a second.</summary>
    Milliseconds,

    /// <summary>Millionths of a second.</summary>
    Microseconds,

    /// <summary>Billionths of a second.</summary>
    Nanoseconds,

    /// <summary>Minutes.</summary>
    Minutes,

    /// <summary>Hours.</summary>
    Hours,

    /// <summary>Days, as in a spreadsheet's serial dates.</summary>
    Days,
}

/// <summary>What separates a number's whole part from its fraction.</summary>
public enum DecimalMark
{
    /// <summary>1,234.5</summary>
    Point,

    /// <summary>1.234,5</summary>
    Comma,
}

/// <summary>The <c>[log]</c> section: how measured signals are found and filtered.</summary>
public sealed record LogSettings
{
    /// <summary>The column that holds the time. Excludes <see cref="SampleTime"/>.</summary>
    public string? Time { get; init; }

    /// <summary>The unit of a numeric time column, which a fit converts to seconds. Default: seconds.</summary>
    public TimeUnit? TimeUnit { get; init; }

    /// <summary>Seconds between rows.</summary>
    public double? SampleTime { get; init; }

    /// <summary>A column that labels runs.</summary>
    public string? Run { get; init; }

    /// <summary>An expression of columns. Rows where it is 0 are not learned from.</summary>
    public string? Enable { get; init; }

    /// <summary>The same for a validation log. Default: <see cref="Enable"/>.</summary>
    public string? ValidateEnable { get; init; }

    /// <summary>
    /// The cutoff in Hz of the low-pass on both sides of the equations. Default: chosen from the data in a fit, a
    /// hundredth of the sample rate live.
    /// </summary>
    public double? Cutoff { get; init; }

    /// <summary>
    /// The cutoff in Hz of the filter that gives derivatives. Default: chosen from the data in a fit, a tenth of the
    /// sample rate live.
    /// </summary>
    public double? DerivativeCutoff { get; init; }

    /// <summary>Signals that stay constant from one row to the next, as a sampled controller's commands do.</summary>
    public IReadOnlyList<string> Held { get; init; } = [];

    /// <summary>The decimal mark of numbers written as text. Default: whichever the log proves.</summary>
    public DecimalMark? DecimalMark { get; init; }

    /// <summary>The sheet of a workbook. Default: the only one that has the wanted columns.</summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// An expression of columns for each signal, or measured derivative (<c>q'</c>), that is not simply the column of
    /// its name.
    /// </summary>
    public OrderedDictionary<string, Formula> Signals { get; init; } = [];
}
