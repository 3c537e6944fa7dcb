using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Trimtab.Files.Logs;

/// <summary>The part of <see cref="ForeignFormat"/> that names formats of text, in any encoding.</summary>
internal static partial class ForeignText
{
    public const string OctaveRemedy = "Load it in Octave, and save it again with save('-v7', 'log.mat').";

    // Enough for a closing tag in UTF-32.
    private const int TailLength = 512;

    public static string? Refusal(LogBytes source)
    {
        string start = BinaryContent.Start(source).TrimStart();
        if (start.StartsWith("# Created by Octave", StringComparison.Ordinal))
            return $"is in Octave's own text format. {OctaveRemedy}";
        if (start.StartsWith("rosbag2_bagfile_information:", StringComparison.Ordinal))
        {
            return "is the metadata.yaml of a ROS 2 bag, and holds no samples. Give the .mcap file beside it, "
                + "or convert a .db3 file with: mcap convert log.db3 log.mcap";
        }
        if (start.Contains("FMT,", StringComparison.Ordinal) && DataFlashDefinition().IsMatch(start))
            return ForeignFormat.NotRead("an ArduPilot DataFlash log in text form", DataFlashRemedy("flight.log"));
        if (start is ['{' or '[', ..])
            return Json(start);
        if (start is ['<', ..] && EndsInTag(source))
            return Markup(start);
        return null;
    }

    public static string DataFlashRemedy(string file) =>
        "Export each type of message with pymavlink, for example: "
        + $"mavlogdump.py --format csv --types ATT {file} > att.csv";

    private static string? Json(string start)
    {
        int values = CountJsonValues(start);
        if (values == 0)
            return null;
        string format = values == 1 ? "JSON" : "JSON lines";
        string options = values == 1 ? "" : ", lines=True";
        return ForeignFormat.NotRead(
            format,
            "In Python, convert a table of records with: "
                + $"pandas.read_json('log.json'{options}).to_csv('log.csv', index=False)"
        );
    }

    // The objects and arrays that the text holds, of which the last may be cut off. It is 0 if the text holds anything
    // else, as a header like [time],[x] does, or a table below a line of JSON.
    private static int CountJsonValues(string start)
    {
        // Python writes NaN and Infinity, which JSON lacks.
        byte[] text = Encoding.UTF8.GetBytes(start.TrimEnd('\0').Replace("NaN", "0").Replace("Infinity", "0"));
        var options = new JsonReaderOptions { AllowMultipleValues = true, AllowTrailingCommas = true };
        var reader = new Utf8JsonReader(text, isFinalBlock: false, new JsonReaderState(options));
        int values = 0;
        try
        {
            while (reader.Read())
            {
                if (reader.CurrentDepth > 0 || reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
                    continue;
                if (reader.TokenType is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
                    return 0;
                values++;
            }
        }
        catch (JsonException)
        {
            return 0;
        }
        return values;
    }

    private static string Markup(string start)
    {
        if (HtmlTag().IsMatch(start))
        {
            return ForeignFormat.NotRead(
                "an HTML page",
                "If it shows the table, open it in a spreadsheet and save it as xlsx or CSV. "
                    + "If it came from a link, download the raw file instead."
            );
        }
        return ForeignFormat.NotRead(
            "XML",
            "If it is a spreadsheet, open it and save it as xlsx. In Python, convert a list of records with: "
                + "pandas.read_xml('log.xml').to_csv('log.csv', index=False)"
        );
    }

    // A table may have a header like <time>,<x>, or stand below some XML, but it does not end in a closing tag.
    private static bool EndsInTag(LogBytes source)
    {
        using Stream stream = source.Open();
        stream.Position = Math.Max(0, stream.Length - TailLength);
        var tail = new byte[TailLength];
        stream.ReadAtLeast(tail, TailLength, throwOnEndOfStream: false);

        // Without their zero bytes, the tags of UTF-16 and UTF-32 are ASCII.
        return ClosingTag().IsMatch(Encoding.Latin1.GetString(tail).Replace("\0", ""));
    }

    // The message that defines how messages are defined, or any definition on the first line.
    [GeneratedRegex(@"^FMT, ?128, ?89, ?FMT,|\AFMT, ?[0-9]+, ?[0-9]+, ?[A-Z]\w*, ?[A-Za-z]+,", RegexOptions.Multiline)]
    private static partial Regex DataFlashDefinition();

    [GeneratedRegex(
        @"<!doctype html|<html[\s>]|\A<table[\s>]",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex HtmlTag();

    [GeneratedRegex(@"(?:</[\w:.-]+|/)>\s*\z")]
    private static partial Regex ClosingTag();
}
