using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Robots;

/// <summary>An attribute's value, and where it stands in the text, between its quotes.</summary>
internal sealed record UrdfAttribute(string Value, Range Place);

/// <summary>An XML element that knows where it stands in the text, so that it can be cited and replaced.</summary>
/// <param name="source">The file's name in messages.</param>
/// <param name="name">The tag.</param>
/// <param name="line">Its line, from 1.</param>
/// <param name="start">The place of its opening bracket.</param>
internal sealed class UrdfElement(string source, string name, int line, int start)
{
    /// <summary>The scenario key that errors in the file name.</summary>
    public const string Key = "robot.urdf";

    /// <summary>What to do with a file of macros.</summary>
    public const string XacroRemedy = "Expand it first, as in: xacro robot.urdf.xacro -o robot.urdf";

    // Products of a few numbers must not overflow.
    private const double LargestNumber = 1e50;

    // Tags that are like another, and no misspelling of it.
    private static readonly string[] Tags = ["limit", "mimic"];

    public string Name => name;

    public int Line => line;

    public int Start => start;

    /// <summary>The place after its opening tag.</summary>
    public int ContentStart { get; set; }

    /// <summary>The place after its closing tag.</summary>
    public int End { get; set; }

    public OrderedDictionary<string, UrdfAttribute> Attributes { get; } = [];

    public List<UrdfElement> Children { get; } = [];

    public static TrimtabException ErrorAt(string source, int line, string message) =>
        new($"{source}, line {line}: {message}.", Key);

    /// <summary>An error at this element's line. The message has no full stop.</summary>
    public TrimtabException Error(string message) => ErrorAt(source, line, message);

    /// <summary>The one child with a tag, or null.</summary>
    public UrdfElement? Child(string tag)
    {
        List<UrdfElement> found = Children.FindAll(child => child.Name == tag);
        bool IsSlip(UrdfElement child) => !Tags.Contains(child.Name) && Spelling.Nearest(child.Name, [tag]) is not null;
        if (found.Count == 0 && Children.Find(IsSlip) is { } slip)
            throw slip.Error($"<{name}> holds <{slip.Name}>, which would be passed over. Write <{tag}>, or remove it");
        if (found.Count > 1)
            throw found[1].Error($"<{name}> has a second <{tag}>, after that of line {found[0].Line}. Keep one");
        return found.FirstOrDefault();
    }

    public UrdfElement RequiredChild(string tag) => Child(tag) ?? throw Error($"<{name}> has no <{tag}>. Add one");

    public string Text(string attribute)
    {
        if (!Attributes.TryGetValue(attribute, out UrdfAttribute? found))
        {
            string slip = Spelling.Nearest(attribute, Attributes.Keys) is { } near ? $", but has '{near}'" : "";
            throw Error($"<{name}> has no attribute '{attribute}'{slip}. Give it {attribute}=\"…\"");
        }

        bool isMacro =
            found.Value.Contains("${", StringComparison.Ordinal)
            || found.Value.StartsWith("$(", StringComparison.Ordinal);
        if (isMacro)
            throw Error($"{attribute} is {Spelling.Quote(found.Value)}, so this is a xacro file. {XacroRemedy}");
        return found.Value;
    }

    /// <summary>A number. With no default, it must be there.</summary>
    public double Number(string attribute, double? otherwise = null) =>
        otherwise is { } value && !Attributes.ContainsKey(attribute) ? value : Numbers(attribute, 1)[0];

    /// <summary>As many numbers as the default has.</summary>
    public double[] Vector(string attribute, double[] otherwise) =>
        Attributes.ContainsKey(attribute) ? Numbers(attribute, otherwise.Length) : otherwise;

    /// <summary>Refuses any other attribute, since a misspelt one would leave a default in its place.</summary>
    public void Allow(params string[] known)
    {
        if (Attributes.Keys.Except(known).FirstOrDefault() is { } unknown)
            throw Error($"<{name}> has the attribute {Spelling.Quote(unknown)}. Use only {Spelling.List(known)}");
    }

    private double[] Numbers(string attribute, int count)
    {
        string text = Text(attribute);
        string[] words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        double[] values = Array.ConvertAll(words, Parse);
        if (values.Length == count && Array.TrueForAll(values, value => Math.Abs(value) <= LargestNumber))
            return values;

        string wanted = count == 1 ? "one finite number" : $"{count} finite numbers with spaces between them";
        throw Error($"{attribute} of <{name}> is {Spelling.Quote(text)}. Write {wanted}, with a point for decimals");
    }

    private static double Parse(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
