using System.Text.Json;
using System.Text.RegularExpressions;
using Trimtab.Cli.Reports;
using Trimtab.Tests.Support;

namespace Trimtab.Tests.Project;

/// <summary>Holds THIRD-PARTY-NOTICES.txt to what is shipped.</summary>
public class NoticeTests
{
    private static readonly string Notices = File.ReadAllText(Repository.PathOf("THIRD-PARTY-NOTICES.txt"));

    [Fact]
    public void Every_library_in_the_tool_has_a_notice()
    {
        string manifest = Path.ChangeExtension(OtherProcess.Tool[1], ".deps.json");
        string[] packages =
        [
            .. JsonSerializer
                .Deserialize<JsonElement>(File.ReadAllText(manifest))
                .GetProperty("libraries")
                .EnumerateObject()
                .Where(library => library.Value.GetProperty("type").GetString() == "package")
                .Select(library => library.Name.Split('/')[0]),
        ];

        Assert.Contains("Tomlyn", packages);
        Assert.All(packages, name => Assert.Matches($@"[:,] {Regex.Escape(name)}(,|\r?\n)", Notices));
    }

    [Fact]
    public void A_report_has_the_licences_of_the_script_that_it_holds()
    {
        using var writer = new StringWriter();
        new HtmlReport("", "").Write(writer);
        string page = writer.ToString();

        string version = Regex.Match(page, @"\* plotly\.js v(\S+)").Groups[1].Value;
        Assert.Contains($"drawn by plotly.js {version},", page);
        Assert.Contains("Permission is hereby granted, free of charge", page);
    }
}
