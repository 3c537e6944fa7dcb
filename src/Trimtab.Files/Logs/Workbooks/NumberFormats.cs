using System.Text.RegularExpressions;

namespace Trimtab.Files.Logs;

/// <summary>What a cell's format shows its number as. Dates, clock readings and durations are stored in days.</summary>
internal enum NumberKind : byte
{
    Plain,

    /// <summary>A time of day or a duration. The number may also hold a date that the format leaves out.</summary>
    Clock,
    Date,
}

/// <summary>Tells the number formats that show a time from all others.</summary>
internal static partial class NumberFormats
{
    /// <summary>The kind of each style of cell in a workbook's styles part.</summary>
    public static NumberKind[] ReadStyles(XmlPart xml)
    {
        Dictionary<int, NumberKind> custom = [];
        List<int> formats = [];

        // Conditional formats and named styles have elements of the same names in other sections.
        string section = "";
        while (xml.NextElement())
        {
            if (xml.Depth == 1)
                section = xml.Name;
            else if (section == "numFmts" && xml.Name == "numFmt")
                custom[xml.Integer("numFmtId") ?? -1] = OfCode(xml.Attribute("formatCode") ?? "");
            else if (section == "cellXfs" && xml.Name == "xf")
                formats.Add(xml.Integer("numFmtId") ?? 0);
        }
        return [.. formats.Select(id => custom.GetValueOrDefault(id, OfBuiltIn(id)))];
    }

    private static NumberKind OfBuiltIn(int id) =>
        id switch
        {
            (>= 14 and <= 17) or 22 => NumberKind.Date,
            (>= 18 and <= 21) or (>= 45 and <= 47) => NumberKind.Clock,

            // The East Asian and Thai formats, some of which are dates in one language and times in another.
            (>= 27 and <= 36) or (>= 50 and <= 58) or (>= 71 and <= 81) => NumberKind.Clock,
            _ => NumberKind.Plain,
        };

    // Semicolons part the formats for positive numbers, negative ones, zero and text, or those for conditions.
    private static NumberKind OfCode(string code) =>
        Decoration().Replace(code.ToUpperInvariant(), "").Split(';').Max(OfSection);

    private static NumberKind OfSection(string section)
    {
        // With a place for a digit, letters are a unit that was not quoted, as in 0.0 ms.
        ReadOnlySpan<char> fields = ClockZeros().Replace(section, "");
        if (Digits().IsMatch(fields) || !fields.ContainsAny("YMDHS"))
            return NumberKind.Plain;

        // Beside hours or seconds, M may be minutes and D the days of a duration.
        bool hasCalendar = fields.Contains('Y') || fields.Contains("MMM", StringComparison.Ordinal);
        bool hasOnlyDays = fields.Contains('D') && !fields.ContainsAny('H', 'S');
        return hasCalendar || hasOnlyDays ? NumberKind.Date : NumberKind.Clock;
    }

    [GeneratedRegex(
        "\"[^\"]*\"?" // Quoted text
            + @"|[\\_*]." // A character that is escaped, or that pads
            + @"|\[(?!(?:H+|M+|S+)\])[^\]]*\]?" // A colour, condition or locale, but not the [h] of elapsed time
    )]
    private static partial Regex Decoration();

    // The decimals of ss.000, and the fixed seconds of hh:mm:00.
    [GeneratedRegex(@"(?<=S\]?)[.,]?0+|(?<=[HM]\]?):00")]
    private static partial Regex ClockZeros();

    [GeneratedRegex("[0#?]|GENERAL|STANDARD")]
    private static partial Regex Digits();
}
