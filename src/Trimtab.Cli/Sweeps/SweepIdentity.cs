using Trimtab.Files;
using Trimtab.Files.Toml;

namespace Trimtab.Cli.Sweeps;

/// <summary>
/// The <c>sweep_id</c>: a number that tells sweeps apart. Comments, layout, the title and the order of keys do not
/// change it, except where order has a meaning.
/// </summary>
/// <remarks>
/// Stored shards must go on merging, so the id of a scenario must never change. Adding a setting to Trimtab cannot
/// change it: the hash covers only what the file says, after <c>--set</c> and <c>--unset</c>, and never a default.
/// A change to this class, or to how <see cref="TomlText.Of"/> writes a value, can. StoredShardTests guards that.
/// </remarks>
internal static class SweepIdentity
{
    private const uint FnvOffsetBasis = 2166136261;
    private const uint FnvPrime = 16777619;

    /// <summary>
    /// 32-bit FNV-1a over the sorted settings, and a robot's URDF wherever that is kept. Its ten digits survive a
    /// spreadsheet.
    /// </summary>
    public static uint Of(ScenarioFile file)
    {
        string text = string.Join('\n', Settings(file.Document, "").Order(StringComparer.Ordinal));
        text += file.Scenario.Robot?.Urdf.ReplaceLineEndings("\n");
        uint hash = FnvOffsetBasis;
        foreach (char c in text)
            hash = (hash ^ c) * FnvPrime;
        return hash;
    }

    // One "path=value" for each setting that bears on a trial.
    private static List<string> Settings(TomlTable table, string prefix)
    {
        List<string> settings = [];
        foreach (var entry in table.Entries)
        {
            string path = prefix + entry.Key;
            if (path is "title" or "format" or "log" or "robot.urdf")
                continue;

            // The order of these tables' keys has a meaning, so each stays one value and escapes the sorting.
            bool isOrdered = path is "parameters" or "sweep.vary";
            if (entry.Value is TomlTable inner && !isOrdered)
                settings.AddRange(Settings(inner, $"{path}."));
            else
                settings.Add($"{path}={TomlText.Of(entry.Value)}");
        }
        return settings;
    }
}
