using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// Streams the elements of one part of a workbook. Namespaces are ignored, since strict and transitional files differ
/// in them and use the same names.
/// </summary>
internal sealed partial class XmlPart : IDisposable
{
    // Real parts nest about ten deep, and the parser keeps a record of each open element.
    private const int GreatestDepth = 64;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Prohibit,
        XmlResolver = null,
        CheckCharacters = false,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
    };

    private readonly string log;
    private readonly string path;
    private readonly PartStream stream;
    private readonly XmlReader xml;

    // The text of the present node, if it is text.
    private string nodeText = "";

    // A part may declare a legacy code page.
    static XmlPart() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public XmlPart(string log, ZipArchiveEntry entry)
    {
        this.log = log;
        path = entry.FullName;
        try
        {
            stream = new PartStream(entry);
            xml = XmlReader.Create(stream, Settings);
        }
        catch (Exception error) when (error is not TrimtabException)
        {
            throw Unreadable(error);
        }
    }

    /// <summary>The present element's name, without its prefix.</summary>
    public string Name => xml.LocalName;

    public int Depth => xml.Depth;

    public double Progress => (double)stream.Position / Math.Max(1, stream.Length);

    /// <summary>Moves to the next element at any depth. False at the end of the part.</summary>
    public bool NextElement() => NextInside(-1);

    /// <summary>Moves to the next element inside the one at the given depth. False at the end of that one.</summary>
    public bool NextInside(int depth)
    {
        if (xml.Depth == depth && xml.IsEmptyElement)
            return false;
        while (Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element)
                return true;
        }
        return false;
    }

    public string? Attribute(string name) => xml.GetAttribute(name);

    /// <summary>An attribute whose name has a prefix, whichever that is.</summary>
    public string? PrefixedAttribute(string name)
    {
        string? value = null;
        while (xml.MoveToNextAttribute())
        {
            if (xml.LocalName == name && xml.Prefix is not ("" or "xmlns"))
                value = xml.Value;
        }
        xml.MoveToElement();
        return value;
    }

    public bool Flag(string attribute) => Attribute(attribute) is "1" or "true";

    /// <summary>An attribute that is a whole number, or null if it is absent or empty.</summary>
    public int? Integer(string attribute)
    {
        if (Attribute(attribute) is not { Length: > 0 } text)
            return null;
        if (int.TryParse(text, CultureInfo.InvariantCulture, out int value))
            return value;
        throw Damaged($"has {Spelling.Quote(text)} in place of a whole number");
    }

    /// <summary>Reads the present element to its end, and gives its text.</summary>
    public string Text()
    {
        if (xml.IsEmptyElement)
            return "";

        // Nearly always there is one piece.
        int depth = xml.Depth;
        string first = "";
        StringBuilder? joined = null;
        while (Read() && xml.Depth > depth)
        {
            if (first.Length == 0)
                first = nodeText;
            else
                (joined ??= new StringBuilder(first)).Append(nodeText);
        }
        return joined?.ToString() ?? first;
    }

    /// <summary>Reads a shared or inline string: its runs of text joined, without their phonetic guides.</summary>
    public string RichText()
    {
        int depth = Depth;
        var text = new StringBuilder();
        while (NextInside(depth))
        {
            if (Name == "t")
                text.Append(Text());
            else if (Name == "rPh")
                Text();
        }
        return Unescape(text.ToString());
    }

    /// <summary>Decodes the characters that a workbook writes as <c>_x000A_</c>.</summary>
    public static string Unescape(string text) =>
        Escape().Replace(text, match => ((char)Convert.ToUInt16(match.Groups[1].Value, 16)).ToString());

    /// <param name="fault">What is wrong, in words that follow the part's name.</param>
    /// <param name="cause">The error that showed it, if any.</param>
    public TrimtabException Damaged(string fault, Exception? cause = null) =>
        WorkbookArchive.Damaged(log, $"the part {Spelling.Quote(path)} {fault}", cause);

    public void Dispose()
    {
        xml.Dispose();
        stream.Dispose();
    }

    private bool Read()
    {
        stream.StartNode();
        bool hasNode;
        try
        {
            hasNode = xml.Read();
            nodeText = xml.Value;
        }
        catch (Exception error) when (error is not TrimtabException)
        {
            throw Unreadable(error);
        }
        if (xml.Depth > GreatestDepth)
            throw Damaged($"nests more than {GreatestDepth} deep");
        return hasNode;
    }

    // The zip and XML readers answer damage with exceptions of many kinds.
    private TrimtabException Unreadable(Exception error) =>
        Damaged(
            error is XmlException ? "is not plain, well-formed XML" : $"cannot be read ({error.Message.TrimEnd('.')})",
            error
        );

    [GeneratedRegex("_x([0-9A-Fa-f]{4})_")]
    private static partial Regex Escape();
}
