using System.Text.RegularExpressions;

namespace Trimtab.Files.Toml;

/// <summary>Turns the TOML parser's complaint into a remedy, by recognising the usual slips on the line.</summary>
internal static class SyntaxAdvice
{
    public const string LargeInteger =
        "A whole number must be under 2^63 (9.2e18) in size. Write a larger one with an exponent, as in 1e20.";

    // The parser's complaint may quote any amount of the text.
    private const int LongestComplaint = 160;

    // Some of the patterns backtrack, and would be slow on a very long line.
    private const int LongestExamined = 2000;

    // The first pattern that matches the line, with its strings emptied and its comment removed, gives the advice.
    private static readonly (string Pattern, string Advice)[] Slips =
    [
        ("[“”‘’„]", "Replace the curly quotation marks with straight ones."),
        (
            @"[\u00A0\u2000-\u200D\u202F\u2060\u3000\uFEFF]",
            "Retype the spaces on this line: one is a non-breaking or invisible character."
        ),
        ("^```", "Remove the lines of back-ticks around the scenario."),
        ("[−–—]", "Replace the typographic dash with a plain minus sign."),
        (@"^\s*(//|;|%)", "Start a comment with #."),
        (
            @"(^|[{,])\s*[\w.]*(\w'|[^\x00-\x7F])[\w']*\s*=",
            "Put a key that has a prime or a non-English letter in quotes, as in \"q'\" = 0.2 or \"θ\" = 1."
        ),
        // x = 0,5
        (@"^[^\[{]*=\s*[-+]?\d+,\d", "Write a decimal point, as in 0.5, and put a list in brackets, as in [1, 2]."),
        // x = .5 or x = 5.
        (@"[=\[,]\s*[-+]?(\.\d|\d+\.(\D|$))", "Write a digit on both sides of the decimal point, as in 0.5 or 5.0."),
        (@"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
        // x: 1
        (@"^\s*[\w.-]+\s*:|\{\s*\S+\s*:", "Write key = value, with an equals sign."),
        (@"=\s*$", "Put the value on the same line as its key."),
        // A quotation mark that has no partner
        (@"^[^""]*(""""[^""]*)*""([^""]|$)[^""]*$", "Close the quotation on the line where it starts."),
        (@"^\s*\[[^\]]*$", "Close the bracket."),
        // A header, the start of a list, or a quoted item: the slip is on an earlier line
        (
            @"^\s*\[.*\]\s*$|^\s*[\w.]+\s*=.*\[\s*$|^\s*""""",
            "Check that every list above is closed with ], and that commas separate its items."
        ),
        // x = 2*t or x = word
        (
            @"[=\[,]\s*([-+]?[\d.]+\s*[-+*/^]|[-+(]*(?!true|false|inf|nan)\p{L})",
            "Put words and expressions in quotes, as in kind = \"gradient\" or x = \"sin(t)\"."
        ),
        (@"\[", "Separate the items of a list with commas, and close it with ]."),
    ];

    public static string For(string parserMessage, string text, Origin origin)
    {
        string complaint = FirstComplaint(parserMessage);
        return $"This is not valid TOML ({complaint}). {Remedy(complaint, text, origin)}";
    }

    // The parser writes one complaint a line, each after its position and ": error : ".
    private static string FirstComplaint(string parserMessage)
    {
        string firstLine = parserMessage.Split('\n')[0];
        string complaint = Regex.Replace(firstLine, @"^.*?: error : ", "").Trim().TrimEnd('.');
        return complaint.Length > LongestComplaint ? complaint[..LongestComplaint] + "…" : complaint;
    }

    private static string Remedy(string complaint, string text, Origin origin)
    {
        if (Regex.IsMatch(complaint, @"Unable to parse integer|Invalid size of \w+ integer"))
            return LargeInteger;
        if (origin.Option is not null)
            return "Write a TOML value, and quote the whole option so that the shell keeps the quotes inside it.";
        if (complaint.Contains("escape", StringComparison.Ordinal))
            return "Write a backslash twice, or put the text in single quotes.";
        string line = text.Split('\n').ElementAtOrDefault(origin.Line - 1) ?? "";
        return AdviceOn(line[..Math.Min(line.Length, LongestExamined)]);
    }

    private static string AdviceOn(string line)
    {
        string bare = Regex.Replace(line, "\"[^\"]*\"", "\"\"").Split('#')[0];
        foreach (var (pattern, advice) in Slips)
        {
            if (Regex.IsMatch(bare, pattern))
                return advice;
        }
        return "Each line holds one [section] or one key = value, "
            + "and every list and quotation above it must be closed.";
    }
}
