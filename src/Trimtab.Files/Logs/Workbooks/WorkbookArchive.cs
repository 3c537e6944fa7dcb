using System.IO.Compression;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>The zip archive of a workbook: parts of XML, and the relationships that lead from one to another.</summary>
internal sealed class WorkbookArchive : IDisposable
{
    private readonly Stream stream;

    // By path. Some writers use backslashes, or another case than their own relationships do.
    private readonly Dictionary<string, ZipArchiveEntry> entries = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Opens the archive, or refuses one that would expand too far.</summary>
    public WorkbookArchive(LogBytes source)
    {
        Log = source.Name;
        stream = source.Open();
        try
        {
            var inflation = new Inflation(Log, stream.Length);
            foreach (ZipArchiveEntry entry in new ZipArchive(stream).Entries)
            {
                inflation.Add(entry.Length);
                entries[entry.FullName.Replace('\\', '/').TrimStart('/')] = entry;
            }
        }
        catch (Exception error)
        {
            stream.Dispose();
            if (error is TrimtabException)
                throw;
            throw Damaged(Log, "its zip archive is cut short or has no readable list of contents", error);
        }
    }

    public string Log { get; }

    public IEnumerable<string> Paths => entries.Keys;

    public static TrimtabException Damaged(string log, string fault, Exception? cause = null) =>
        new(
            $"{log} is a damaged workbook: {fault}. "
                + "Copy it again, or open it in a spreadsheet and save it as xlsx or CSV.",
            cause: cause
        );

    public bool Contains(string path) => entries.ContainsKey(path);

    public XmlPart Open(string path) =>
        entries.TryGetValue(path, out ZipArchiveEntry? entry)
            ? new XmlPart(Log, entry)
            : throw Damaged(Log, $"the part {Spelling.Quote(path)} is missing");

    /// <summary>The parts that a part refers to, by identifier. The empty path stands for the whole archive.</summary>
    public Dictionary<string, Relationship> Relationships(string path)
    {
        string folder = path[..(path.LastIndexOf('/') + 1)];
        string list = $"{folder}_rels/{path[folder.Length..]}.rels";
        Dictionary<string, Relationship> relationships = [];
        if (!Contains(list))
            return relationships;

        using XmlPart xml = Open(list);
        while (xml.NextElement())
        {
            if (xml.Name != "Relationship")
                continue;
            string type = xml.Attribute("Type") ?? "";
            string kind = type[(type.LastIndexOf('/') + 1)..];
            string target = Resolve(folder, xml.Attribute("Target") ?? "");
            relationships[xml.Attribute("Id") ?? ""] = new Relationship(kind, target);
        }
        return relationships;
    }

    public void Dispose() => stream.Dispose();

    private string Resolve(string folder, string target)
    {
        target = target.Replace('\\', '/');
        List<string> steps = [];
        foreach (string step in (target.StartsWith('/') ? target : folder + target).Split('/'))
        {
            if (step == ".." && steps.Count > 0)
                steps.RemoveAt(steps.Count - 1);
            else if (step is not ("" or "." or ".."))
                steps.Add(step);
        }
        string path = string.Join('/', steps);
        return Contains(path) ? path : Uri.UnescapeDataString(path);
    }

    /// <param name="Kind">The last word of its type, which strict and transitional files share.</param>
    /// <param name="Path">The part that it leads to.</param>
    public sealed record Relationship(string Kind, string Path);
}
