using System.Net;
using System.Text;
using Trimtab.Cli.Output;

namespace Trimtab.Cli.Reports;

/// <summary>One HTML page that needs no network. Every string given to it is shown as text.</summary>
internal sealed class HtmlReport(string title, string subtitle)
{
    // The page may load nothing from outside itself.
    private const string ContentSecurityPolicy =
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

    private readonly StringBuilder body = new();

    public HtmlReport Heading(string text) => Append($"<h2>{Encode(text)}</h2>");

    public HtmlReport Paragraph(string text) => Append($"<p>{Encode(text)}</p>");

    public HtmlReport Code(IEnumerable<string> lines) => Append($"<pre>{Encode(string.Join('\n', lines))}</pre>");

    public HtmlReport Warnings(IEnumerable<string> messages) => Notices("warning", messages);

    public HtmlReport Failures(IEnumerable<string> messages) => Notices("failure", messages);

    /// <summary>Tables side by side, where the page is wide enough.</summary>
    public HtmlReport Tables(params IEnumerable<Table> tables) =>
        Append($"<div class=\"tables\">{string.Concat(tables.Select(ToHtml))}</div>");

    /// <summary>Charts in a grid that has one column on a narrow page.</summary>
    public HtmlReport Charts(params IEnumerable<Chart> charts)
    {
        Append("<div class=\"charts\">");
        foreach (var chart in charts)
        {
            string caption = chart.Caption is null ? "" : $"<span>{Encode(chart.Caption)}</span>";
            Append(
                $"<figure><figcaption><b>{Encode(chart.Title)}</b>{caption}</figcaption><div class=\"chart\"></div>"
            );
            Append($"<script type=\"application/json\">{chart.ToJson()}</script></figure>");
        }
        return Append("</div>");
    }

    public void Write(TextWriter writer)
    {
        writer.Write(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{ContentSecurityPolicy}">
            <title>{Encode(title)}</title>
            <style>{Resources.Text("report.css")}</style>
            </head>
            <body>
            <h1>{Encode(title)}</h1>
            <p class="subtitle">{Encode(subtitle)}</p>

            """
        );
        writer.Write(body);
        writer.Write(
            "<footer>Drag across a chart to zoom, double-click to return, "
                + "and use its camera button to save it as SVG. "
                + "<details><summary>Drawn with plotly.js. Third-party notices</summary>"
                + $"<pre>{Encode(ThirdPartyNotices())}</pre></details></footer>\n"
        );
        foreach (string script in new[] { "plotly.js", "report.js" })
            writer.Write($"<script>{Resources.Text(script)}</script>\n");
        writer.Write("</body>\n</html>\n");
    }

    // Those of the scripts, which come last in the file, before the licences.
    private static string ThirdPartyNotices()
    {
        string all = Resources.Text("THIRD-PARTY-NOTICES.txt").ReplaceLineEndings("\n");
        return all[all.IndexOf("The charts are drawn by", StringComparison.Ordinal)..];
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(Terminal.Sanitize(text));

    private static string ToHtml(Table table)
    {
        bool[] isNumeric = [.. table.Header.Select((_, column) => table.IsNumeric(column))];
        string CellHtml(string cell, int column, string tag)
        {
            string style = isNumeric.ElementAtOrDefault(column) ? " class=\"number\"" : "";

            // A table that is too wide for the page shows each cell after its column's name.
            string label = table.Header.ElementAtOrDefault(column) is { } name ? $" data-label=\"{Encode(name)}\"" : "";
            return $"<{tag}{style}{label}>{Encode(cell)}</{tag}>";
        }
        string RowHtml(IEnumerable<string> cells, string tag) =>
            $"<tr>{string.Concat(cells.Select((cell, column) => CellHtml(cell, column, tag)))}</tr>\n";

        string header = table.HasHeader ? RowHtml(table.Header, "th") : "";
        return $"<div><table>{header}{string.Concat(table.Rows.Select(row => RowHtml(row, "td")))}</table></div>";
    }

    private HtmlReport Notices(string kind, IEnumerable<string> messages) =>
        Append(string.Concat(messages.Select(message => $"<p class=\"{kind}\">{Encode(message)}</p>")));

    private HtmlReport Append(string html)
    {
        body.Append(html).Append('\n');
        return this;
    }
}
