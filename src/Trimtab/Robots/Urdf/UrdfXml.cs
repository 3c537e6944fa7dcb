using System.Xml;

namespace Trimtab.Robots;

/// <summary>Reads a URDF's XML into elements. No DTD is read, and nothing outside the text is opened.</summary>
internal sealed class UrdfXml
{
    private readonly string text;
    private readonly string source;

    // A byte-order mark or white space may stand before the declaration, where XML allows none.
    private readonly int skipped;
    private readonly int skippedLines;

    // Where each line starts that the parser sees.
    private readonly List<int> lineStarts;

    private UrdfXml(string text, string source)
    {
        this.text = text;
        this.source = source;
        skipped = text.Length - text.AsSpan().TrimStart("\uFEFF \t\r\n").Length;
        skippedLines = LineStarts(0, skipped).Count - 1;
        lineStarts = LineStarts(skipped, text.Length);
    }

    /// <summary>The root element.</summary>
    public static UrdfElement Parse(string text, string source)
    {
        var xml = new UrdfXml(text, source);
        try
        {
            return xml.ReadRoot();
        }
        catch (XmlException error)
        {
            throw xml.Explain(error);
        }
    }

    private List<int> LineStarts(int from, int end)
    {
        List<int> starts = [from];
        for (int i = from; i < end; i++)
        {
            bool isLoneReturn = text[i] == '\r' && !text.AsSpan(i + 1).StartsWith('\n');
            if (text[i] == '\n' || isLoneReturn)
                starts.Add(i + 1);
        }

        return starts;
    }

    private UrdfElement ReadRoot()
    {
        // Many files use a prefix that they never declare, in the parts that are meant for a simulator.
        using var reader = new XmlTextReader(new StringReader(text[skipped..]))
        {
            DtdProcessing = DtdProcessing.Prohibit,
            XmlResolver = null,
            Namespaces = false,
            EntityHandling = EntityHandling.ExpandEntities,
        };
        var document = new UrdfElement(source, "", line: 0, start: 0);
        var open = new Stack<UrdfElement>([document]);
        while (reader.Read())
        {
            if (reader.NodeType == XmlNodeType.EndElement)
                open.Pop().End = text.IndexOf('>', PlaceOf(reader)) + 1;
            if (reader.NodeType != XmlNodeType.Element)
                continue;

            bool hasContent = !reader.IsEmptyElement;
            UrdfElement element = ReadTag(reader);
            open.Peek().Children.Add(element);
            if (hasContent)
                open.Push(element);
        }

        return document.Children[0];
    }

    private int PlaceOf(XmlTextReader reader) => lineStarts[reader.LineNumber - 1] + reader.LinePosition - 1;

    private UrdfElement ReadTag(XmlTextReader reader)
    {
        int place = PlaceOf(reader);
        var element = new UrdfElement(source, reader.Name, reader.LineNumber + skippedLines, place - 1);
        if (reader.Name.StartsWith("xacro:", StringComparison.Ordinal))
            throw element.Error($"<{reader.Name}> is a macro, so this is a xacro file. {UrdfElement.XacroRemedy}");

        while (reader.MoveToNextAttribute())
        {
            int first = text.IndexOf(reader.QuoteChar, PlaceOf(reader)) + 1;
            place = text.IndexOf(reader.QuoteChar, first);
            element.Attributes[reader.Name] = new UrdfAttribute(reader.Value, first..place);
        }

        element.ContentStart = text.IndexOf('>', place) + 1;
        element.End = element.ContentStart;
        return element;
    }

    private TrimtabException Explain(XmlException error)
    {
        // The parser gives no line for a DTD, or for a file with no element.
        int dtd = text.IndexOf("<!DOCTYPE", StringComparison.Ordinal);
        if (error.LineNumber == 0 && dtd >= 0)
        {
            const string Remedy = "Remove it, and write out any entity that it defines";
            return UrdfElement.ErrorAt(source, LineStarts(0, dtd).Count, $"a DTD (<!DOCTYPE …>) is not read. {Remedy}");
        }

        string fault = error.Message.Split(" Line ")[0].TrimEnd('.');
        return UrdfElement.ErrorAt(
            source,
            Math.Max(1, error.LineNumber) + skippedLines,
            $"this is not well-formed XML. {fault}. Mend it, or check that this is the robot's URDF"
        );
    }
}
