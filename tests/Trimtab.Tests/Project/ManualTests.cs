using System.Text.RegularExpressions;
using Trimtab.Advice;
using Trimtab.Files;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Project;

/// <summary>Runs what the README and the manual show.</summary>
public partial class ManualTests
{
    public static TheoryData<string> Pages =>
        [
            "README.md",
            .. Directory.GetFiles(Repository.PathOf("docs"), "*.md").Select(path => "docs/" + Path.GetFileName(path)),
        ];

    public static TheoryData<string> PagesWithCommands =>
        [.. Pages.AsEnumerable<string>().Where(page => Commands(page).Any())];

    public static TheoryData<string> Examples =>
        [
            .. Directory
                .GetFiles(Repository.PathOf("examples"), "*.toml")
                .Select(Path.GetFileName)
                .Where(name => !name.StartsWith("fit-", StringComparison.Ordinal)),
        ];

    // A block whose first line is a comment with a file's name is that file.
    [SkippableTheory]
    [MemberData(nameof(PagesWithCommands))]
    public void The_commands_on_a_page_succeed_in_order(string page)
    {
        Toolbox.Require(
            Commands(page).Any(line => line.StartsWith("cc ", StringComparison.Ordinal)) ? ["sh", "cc"] : ["sh"]
        );
        using var tools = new Toolbox();
        Directory.CreateSymbolicLink(Path.Combine(tools.Folder, "examples"), Repository.PathOf("examples"));
        tools.Write("arm.toml", File.ReadAllText(Repository.PathOf("examples/arm.toml")));
        tools.Write("study.toml", File.ReadAllText(Repository.PathOf("examples/choosing-a-law.toml")));
        foreach (string block in Blocks(page, "toml").Concat(Blocks(page, "c")))
        {
            if (FileName().Match(block) is { Success: true } name)
                tools.Write(name.Groups[1].Value, block);
        }

        string defineTool = $"trimtab() {{ '{OtherProcess.Tool[0]}' '{OtherProcess.Tool[1]}' \"$@\"; }}";
        string output = tools.Execute("sh", "-ec", $"{defineTool}\n{string.Join('\n', Commands(page))}");

        Assert.NotEmpty(output);
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Whole_scenarios_are_valid_and_links_lead_somewhere(string page)
    {
        foreach (
            string scenario in Blocks(page, "toml")
                .Where(block => block.Contains("equations", StringComparison.Ordinal))
        )
            Assert.NotEmpty(ScenarioCheck.Of(ScenarioFile.Parse(scenario).Scenario).Model.Parameters);
        foreach (Match link in Link().Matches(File.ReadAllText(Repository.PathOf(page))))
        {
            string target =
                link.Groups[1].Length == 0
                    ? Repository.PathOf(page)
                    : Path.Combine(Path.GetDirectoryName(Repository.PathOf(page)), link.Groups[1].Value);
            Assert.True(Path.Exists(target), $"{page} links to {link.Value}");
            if (link.Groups[2].Success)
                Assert.Contains(
                    link.Groups[2].Value,
                    File.ReadLines(target)
                        .Where(line => line.StartsWith('#'))
                        .Select(line => NotInAnchor().Replace(line, "").Trim().Replace(' ', '-').ToLowerInvariant())
                );
        }
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Each_piece_of_C_sharp_is_one_that_the_snippet_tests_run(string page)
    {
        static string Squeezed(string code) =>
            string.Concat(code.Replace("using Trimtab;", "").Where(c => !char.IsWhiteSpace(c)));
        string tested = Squeezed(File.ReadAllText(Repository.PathOf("tests/Trimtab.Tests/Project/SnippetTests.cs")));

        Assert.All(Blocks(page, "csharp"), block =>
            Assert.True(tested.Contains(Squeezed(block), StringComparison.Ordinal), block)
        );
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Each_example_runs_without_a_warning_and_tracks(string name)
    {
        SimulationResult result = ScenarioFile.Load(Repository.PathOf($"examples/{name}")).Scenario.Simulate();

        Assert.Empty(result.Warnings);
        Assert.True(result.TrackingError < 0.02 && result.ConstraintViolation < 1e-12);

        // No motion shows all of a robot's parameters.
        bool learnsAll =
            result.Plan.Control.Law.Kind == LawKind.Concurrent && result.Plan.Control.Loop.Model.Robot is null;
        Assert.True(!learnsAll || !result.Plan.HasTruth || result.ParameterError < 0.01);
    }

    private static IEnumerable<string> Blocks(string page, string language) =>
        Regex
            .Matches(
                File.ReadAllText(Repository.PathOf(page)),
                $"^```{language}\n(.*?)^```",
                RegexOptions.Multiline | RegexOptions.Singleline
            )
            .Select(match => match.Groups[1].Value);

    // The dotnet commands are run by .ci/run and .ci/packages.
    private static IEnumerable<string> Commands(string page) =>
        Blocks(page, "sh")
            .SelectMany(block => block.Split('\n'))
            .Where(line => line.Split(' ')[0] is "trimtab" or "printf" or "cc");

    [GeneratedRegex(@"\A(?:#|/\*) (\S+\.(?:toml|c))\b")]
    private static partial Regex FileName();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"[^\w \-]")]
    private static partial Regex NotInAnchor();
}
