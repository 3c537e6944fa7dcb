using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using csFastFloat;

namespace Trimtab.Files.Logs;

/// <summary>Numbers as people and spreadsheets write them.</summary>
internal static partial class NumberText
{
    // Room for the 309 digits of the largest double written in full. Longer text is not worth parsing.
    private const int LongestNumber = 400;

    // 10¹⁵ < 2⁵³, so every whole number of this many digits is a double.
    private const int MostExactDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    /// <summary>Reads a number with the given decimal mark. The other mark may group thousands.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value) =>
        TryParseShort(text, mark, out value)
        || TryParsePlain(text, mark, out value)
        || TryParseDecorated(text, mark, out value);

    public static bool IsNumber(string text) => TryParse(text, '.', out _) || TryParse(text, ',', out _);

    /// <summary>Whether the cell is blank, or a usual mark for a value that is missing or not finite.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) => text.IsEmpty || Missing().IsMatch(text);

    /// <summary>
    /// The decimal mark that the text proves. <c>1,5</c> and <c>1.234,5</c> prove a comma; <c>1,234</c> and <c>12</c>
    /// prove nothing.
    /// </summary>
    public static char? ProvenMark(ReadOnlySpan<char> text)
    {
        // Most cells are plain, and a point in one can group thousands only if three digits follow it.
        int point = text.IndexOf('.');
        if (text.Length - point != ".000".Length && TryParsePlain(text, '.', out _))
            return point < 0 ? null : '.';
        return (TryParse(text, '.', out _), TryParse(text, ',', out _)) switch
        {
            (true, false) => '.',
            (false, true) => ',',
            _ => null,
        };
    }

    // Most cells are a few digits around a mark: value = digits / 10^decimals. Both are exact doubles, so the one
    // division rounds correctly.
    private static bool TryParseShort(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        bool isNegative = text is ['-', ..];
        if (isNegative)
            text = text[1..];
        if (text.Length is 0 or > MostExactDigits)
            return false;

        long digits = 0;
        int decimals = 0;
        for (int i = 0; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9)
            {
                digits = (10 * digits) + digit;
                continue;
            }

            // Anything else must be the only mark, with a digit after it.
            if (text[i] != mark || decimals > 0 || i == text.Length - 1)
                return false;
            decimals = text.Length - 1 - i;
        }
        value = digits / (isNegative ? -PowersOfTen[decimals] : PowersOfTen[decimals]);
        return true;
    }

    private static bool TryParsePlain(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        if (text.Length is 0 or > LongestNumber)
            return false;

        // This keeps out words such as "nan" and "inf", which count as missing.
        bool endsAsNumber = char.IsAsciiDigit(text[^1]) || (text.Length > 1 && text[^1] == mark);
        return endsAsNumber
            && FastDoubleParser.TryParseDouble(text, out int used, out value, NumberStyles.Float, mark)
            && used == text.Length;
    }

    private static bool TryParseDecorated(ReadOnlySpan<char> cell, char mark, out double value)
    {
        value = 0;
        if (cell.Length is 0 or > LongestNumber)
            return false;
        if (BooleanWord().IsMatch(cell))
        {
            // true, yes or on
            bool isTrue = cell[0] is 't' or 'T' or 'y' or 'Y' || cell[1] is 'n' or 'N';
            value = isTrue ? 1 : 0;
            return true;
        }

        string text = WithPlainCharacters(cell);
        text = WithLeadingMinus(text);
        text = WithoutGrouping(text, mark);
        return TryParsePlain(text, mark, out value);
    }

    private static string WithPlainCharacters(ReadOnlySpan<char> cell)
    {
        var plain = new StringBuilder(cell.Length);
        foreach (char c in cell)
            plain.Append(PlainCharacter(c));
        return plain.ToString();
    }

    private static char PlainCharacter(char c) =>
        c switch
        {
            '−' or '–' => '-', // A minus sign or an en dash
            >= '！' and <= '～' => (char)(c - '！' + '!'), // The full-width forms of ASCII
            'D' or 'd' => 'e', // Fortran's exponent
            _ => c,
        };

    // Accounts write -12 as (12) or 12-.
    private static string WithLeadingMinus(string text) =>
        text switch
        {
            ['(', .. var inner, ')'] => "-" + inner,
            [.. var digits, '-'] => "-" + digits,
            _ => text,
        };

    private static string WithoutGrouping(string text, char mark)
    {
        Match wholePart = GroupedThousands().Match(text);
        if (!wholePart.Success)
            return text;
        string separator = wholePart.Groups[1].Value;
        if (separator[0] == mark)
            return text;
        return wholePart.Value.Replace(separator, "", StringComparison.Ordinal) + text[wholePart.Length..];
    }

    // The whole part of 1,234,567.8 or 1'234, with the separator as group 1.
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([.,'’ \u00A0\u202F])[0-9]{3}(?:\1[0-9]{3})*(?=$|[.,])")]
    private static partial Regex GroupedThousands();

    [GeneratedRegex("^(?:true|false|on|off|yes|no)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex BooleanWord();

    [GeneratedRegex(
        @"^(?:[-+]?(?:nan|inf|infinity|∞)|#?n/?a|null|none|-+)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Missing();
}
