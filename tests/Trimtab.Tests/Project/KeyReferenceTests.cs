using System.Text.RegularExpressions;
using Trimtab.Files.Scenarios;
using Trimtab.Laws;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Project;

/// <summary>Holds the manual's tables of keys to the keys that are declared.</summary>
public partial class KeyReferenceTests
{
    [Fact]
    public void Each_section_of_the_reference_lists_its_keys_and_no_others()
    {
        string[] known = ScenarioBinder.KnownPaths();
        bool IsKeyOfSection(string path) =>
            path.Contains('.') && !known.Any(other => other.StartsWith(path + ".", StringComparison.Ordinal));

        string[] documented =
        [
            .. DocumentedKeys("docs/scenario.md"),
            .. DocumentedKeys("docs/logs.md"),
            .. DocumentedKeys("docs/simulation-fit.md"),
        ];

        Assert.Equal(known.Where(IsKeyOfSection).Order(), documented.Order());
    }

    [Fact]
    public void The_reference_names_every_section()
    {
        string page = File.ReadAllText(Repository.PathOf("docs/scenario.md"));

        Assert.All(ScenarioBinder.KnownPaths().Where(path => !path.Contains('.')), name =>
            Assert.Matches($@"`({name}|\[{name}(\.\w+)?\])`", page)
        );
    }

    [Fact]
    public void The_reference_names_every_law()
    {
        string page = File.ReadAllText(Repository.PathOf("docs/scenario.md"));

        Assert.All(LawCatalog.Names, name => Assert.Contains($"`\"{name}\"`", page));
    }

    // The first cell of each row of a table headed "key", under a heading that names a section.
    private static IEnumerable<string> DocumentedKeys(string page)
    {
        string section = null;
        bool isKeyTable = false;
        foreach (string line in File.ReadLines(Repository.PathOf(page)))
        {
            if (line.StartsWith('#'))
                section = SectionName().Match(line) is { Success: true } heading ? heading.Groups[1].Value : null;
            isKeyTable = line.StartsWith("| key |", StringComparison.Ordinal) || (isKeyTable && line.StartsWith('|'));
            if (section is null || !isKeyTable)
                continue;
            foreach (Match key in KeyName().Matches(line.Split('|')[1]))
                yield return $"{section}.{key.Groups[1].Value}";
        }
    }

    [GeneratedRegex(@"`\[([\w.]+)\]`")]
    private static partial Regex SectionName();

    [GeneratedRegex(@"`(\w+)`")]
    private static partial Regex KeyName();
}
