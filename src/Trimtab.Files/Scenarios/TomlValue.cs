using System.Globalization;
using Trimtab.Files.Toml;
using Trimtab.Keys;
using Trimtab.Messages;

namespace Trimtab.Files.Scenarios;

/// <summary>
/// One TOML value under its key path. Its conversions check type and shape; the library checks range and meaning.
/// </summary>
internal sealed class TomlValue(string key, TomlNode node) : IWrittenValue
{
    // Past this, a double no longer holds every whole number.
    private const long LargestExactWhole = 1L << 53;

    public string Key => key;

    public TomlNode Node => node;

    public string? AsText => Scalar as string;

    private object? Scalar => (node as TomlScalar)?.Value;

    public bool IsList => node is TomlList;

    public IWrittenValue[] OneOrMore() => IsList ? Items("a list") : [this];

    public double Number() =>
        Scalar switch
        {
            long whole => whole,
            double real => real,
            string text when double.TryParse(text, CultureInfo.InvariantCulture, out _) => throw Expected(
                "a number, with a decimal point and without quotes"
            ),
            _ => throw Expected("a number"),
        };

    public long Long() =>
        Scalar switch
        {
            long whole => whole,
            double real when double.IsInteger(real) && Math.Abs(real) <= LargestExactWhole => (long)real,
            double real when double.IsInteger(real) => throw Expected("a whole number under 2^63, with no exponent"),
            _ => throw Expected("a whole number"),
        };

    public int Int()
    {
        long whole = Long();
        if (whole is < int.MinValue or > int.MaxValue)
            throw Expected($"a whole number of at most {int.MaxValue}");
        return (int)whole;
    }

    public bool Flag() => Scalar is bool flag ? flag : throw Expected("true or false, without quotes");

    public string Text() => (node as TomlScalar)?.TakeAsText() ?? throw Expected("text in quotes");

    public Formula Formula() =>
        Scalar switch
        {
            string text => text,
            long or double => Number(),
            _ => throw Expected("a number, or an expression in quotes"),
        };

    public int Choice(IReadOnlyList<string> words)
    {
        for (int i = 0; i < words.Count; i++)
        {
            if (words[i] == AsText)
                return i;
        }
        throw Expected($"one of {Spelling.List(words)}", AsText is { } text ? Spelling.Suggest(text, words) : "");
    }

    public string[] Texts() =>
        AsText is { } only
            ? [only]
            : Array.ConvertAll(Items("a list of texts, such as [\"a\", \"b\"]"), item => item.Text());

    public double[] Numbers() => Array.ConvertAll(Items("a list of numbers, such as [1, 2]"), item => item.Number());

    public double[][] Rows() =>
        Array.ConvertAll(Items("a list of rows, such as [[1, 0], [0, 1]]"), row => row.Numbers());

    public OrderedDictionary<string, IWrittenValue> Entries()
    {
        if (node is not TomlTable table)
            throw Expected("a table by name, such as { x = 1 }");
        var entries = new OrderedDictionary<string, IWrittenValue>();
        foreach ((string name, TomlNode child) in table.Entries)
            entries.Add(name, Child(name, child));
        return entries;
    }

    public Gain Gain() =>
        node switch
        {
            TomlTable => Trimtab.Gain.FromNames(Entries().Select(entry => (entry.Key, entry.Value.Number()))),
            TomlList { Items: [TomlList, ..] } => Trimtab.Gain.FromRows(Rows()),
            TomlList => Trimtab.Gain.FromDiagonal(Numbers()),
            _ when Scalar is long or double => Number(),
            _ when AsText == "auto" => Trimtab.Gain.Auto,
            _ => throw Expected(
                "a number without quotes, a table by name, a list or a matrix",
                key == "law.gain" ? " It may also be \"auto\"." : ""
            ),
        };

    public (double Low, double High) Range()
    {
        if (node is not TomlList { Items.Count: 2 })
            throw Expected("a list of two numbers, [low, high]");
        double[] ends = Numbers();
        return (ends[0], ends[1]);
    }

    public Variation Variation() => VariationBinder.Bind(this);

    /// <summary>The items of a list, or an error that says what was <paramref name="expected"/>.</summary>
    public TomlValue[] Items(string expected)
    {
        if (node is not TomlList list)
            throw Expected(expected);
        return [.. list.Items.Select((item, index) => new TomlValue($"{key}[{index}]", item))];
    }

    public string PathOf(string name) => key.Length == 0 ? name : $"{key}.{name}";

    public TomlValue Child(string name, TomlNode child) => new(PathOf(name), child);

    public Exception Expected(string expected, string suggestion = "") =>
        Fault($"{key} is {node.Description}; it must be {expected}.{suggestion}");

    public TomlFault Fault(string message) => new(message, node.Origin, key);
}
