using System.Globalization;
using Trimtab.Cli.Output;
using Trimtab.Messages;
using Trimtab.Sweeps;

namespace Trimtab.Cli.Sweeps;

/// <summary>
/// A varied key, and how its values are written. Most are numbers; a law, and a history of size "all", are words.
/// </summary>
internal sealed class VariedSetting(SweepAxis axis, int index)
{
    public string Key => axis.Key;

    public int Index => index;

    /// <summary>The points of its grid, or none if it is drawn.</summary>
    public IReadOnlyList<double> Grid => axis.Points;

    /// <summary>Whether any point of its grid is written as a word.</summary>
    public bool HasWords => Grid.Any(point => Word(point) is not null);

    public static VariedSetting[] AllOf(Sweep sweep) =>
        [.. sweep.Axes.Select((axis, index) => new VariedSetting(axis, index))];

    /// <summary>A trial's values of some settings, as "law.gain = 2, law.kind = drem".</summary>
    public static string Describe(IEnumerable<VariedSetting> settings, SweepTrial trial) =>
        string.Join(", ", settings.Select(setting => $"{setting.Key} = {setting.Show(setting.Of(trial))}"));

    public double Of(SweepTrial trial) => trial.Values[index];

    /// <summary>The word for a value, or null if it is written as a number.</summary>
    public string? Word(double value) =>
        axis.Path switch
        {
            "law.kind" => Keyword.Of((LawKind)value),
            "history.size" when value == HistorySettings.All => "all",
            _ => null,
        };

    /// <summary>The grid point that is written as this word, if there is one.</summary>
    public double? FromWord(string word)
    {
        foreach (double point in Grid)
        {
            if (word.Equals(Word(point), StringComparison.OrdinalIgnoreCase))
                return point;
        }
        return null;
    }

    /// <summary>A value for people to read.</summary>
    public string Show(double value) => Word(value) ?? Table.Number(value);

    /// <summary>A value that reads back to the bit.</summary>
    public string Exact(double value) => Word(value) ?? value.ToString(CultureInfo.InvariantCulture);
}
