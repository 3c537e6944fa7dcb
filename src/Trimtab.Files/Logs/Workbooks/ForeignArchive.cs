namespace Trimtab.Files.Logs;

/// <summary>Names the zip archives that are not xlsx workbooks.</summary>
internal static class ForeignArchive
{
    /// <summary>What an archive with these entries is, and what to do. The words follow the file's name.</summary>
    public static string Refusal(IEnumerable<string> paths)
    {
        bool Has(string path) => paths.Contains(path, StringComparer.OrdinalIgnoreCase);

        if (Has("xl/workbook.bin"))
            return "is a binary Excel workbook (xlsb), which Trimtab does not read. In Excel, save it as xlsx or CSV.";
        if (Has("content.xml") && (Has("mimetype") || Has("META-INF/manifest.xml")))
        {
            return "is an OpenDocument file (such as ods), which Trimtab does not read. "
                + "Save it as xlsx or CSV, for example with: soffice --convert-to xlsx log.ods";
        }
        if (Has("Index/Document.iwa"))
            return "is an Apple Numbers document, which Trimtab does not read. In Numbers, export it to Excel or CSV.";
        if (Has("word/document.xml") || Has("ppt/presentation.xml"))
            return "is a Word or PowerPoint document, not a workbook. Copy its table to a sheet, and save it as xlsx.";
        if (paths.Any() && paths.All(path => path.EndsWith(".npy", StringComparison.Ordinal)))
        {
            return "is a NumPy archive (npz), which Trimtab does not read. In Python, convert it with: "
                + "scipy.io.savemat('log.mat', dict(numpy.load('log.npz')))";
        }
        return "is a zip archive but not an xlsx workbook. Unpack it, and give the log that it holds.";
    }
}
