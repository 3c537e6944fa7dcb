using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Text;
using Trimtab.Messages;

namespace Trimtab.Files.Toml;

/// <summary>Builds a tree from Tomlyn's events. It does not recurse, so no nesting can overflow the stack.</summary>
internal static class TomlTree
{
    // More than any key needs. It also protects the code that walks the tree by recursion.
    private const int DeepestNesting = 16;

    /// <summary>
    /// Parses a document. With <paramref name="option"/>, every value is credited to that command-line option.
    /// </summary>
    public static TomlTable Parse(string text, string? option = null)
    {
        try
        {
            return Build(TomlParser.Create(text, new TomlParserOptions { DecodeScalars = true }), text, option);
        }
        catch (TomlException error)
        {
            var origin = new Origin(error.Line ?? 1, error.Column ?? 1, option);
            throw new TomlFault(SyntaxAdvice.For(error.Message, text, origin), origin);
        }
    }

    /// <summary>The fault of a key that is set twice, cited at the second place.</summary>
    public static TomlFault Repeated(string name, TomlNode first, TomlNode second)
    {
        string firstPlace = first.Origin.Option is null ? $", first on line {first.Origin.Line}" : "";
        return new TomlFault($"{Spelling.Quote(name)} is set twice{firstPlace}. Keep one of the two.", second.Origin);
    }

    private static TomlTable Build(TomlParser parser, string text, string? option)
    {
        var root = new TomlTable(new Origin(0, Option: option));

        // The tables and lists that have started but not ended, and the latest key.
        var open = new Stack<TomlNode>();
        string name = "";
        Origin nameOrigin = root.Origin;
        while (parser.MoveNext())
        {
            var found = parser.Current;

            // A table or list that a header or a dotted key implies has no bracket of its own, and so no position.
            bool isImplied = found.Line == 0;
            Origin origin = found.Line > 0 ? new Origin(found.Line, found.Column, option) : nameOrigin;
            switch (found.Kind)
            {
                case TomlParseEventKind.StartDocument or TomlParseEventKind.EndDocument:
                    break;
                case TomlParseEventKind.PropertyName:
                    name = parser.GetPropertyName();
                    nameOrigin = origin;
                    break;
                case TomlParseEventKind.StartTable when open.Count == 0:
                    open.Push(root);
                    break;
                case TomlParseEventKind.StartTable or TomlParseEventKind.StartArray when open.Count > DeepestNesting:
                    throw new TomlFault(
                        $"Tables and lists are nested more than {DeepestNesting} deep here, and no key needs that. "
                            + "Remove the extra brackets or dots.",
                        origin
                    );
                case TomlParseEventKind.StartTable when isImplied:
                    open.Push(FindOrAddTable(open.Peek(), name, origin));
                    break;
                case TomlParseEventKind.StartTable:
                    open.Push(Add(open.Peek(), name, new TomlTable(origin)));
                    break;
                case TomlParseEventKind.StartArray when isImplied:
                    throw new TomlFault(
                        $"No section is a list of tables. Write [{name}] with single brackets.",
                        origin
                    );
                case TomlParseEventKind.StartArray:
                    open.Push(Add(open.Peek(), name, new TomlList(origin)));
                    break;
                case TomlParseEventKind.EndTable or TomlParseEventKind.EndArray:
                    open.Pop();
                    break;
                case TomlParseEventKind.Integer when HasOverflowed(found, text):
                    throw new TomlFault(SyntaxAdvice.LargeInteger, origin);
                default:
                    Add(open.Peek(), name, new TomlScalar(origin, ScalarValue(parser)));
                    break;
            }
        }
        return root;
    }

    // The parser refuses a decimal past 64 bits, but lets one in another base wrap round.
    private static bool HasOverflowed(TomlParseEvent integer, string text)
    {
        TomlSourceSpan span = integer.Span!.Value;
        string written = text.Substring(span.Offset, span.Length).Replace("_", "", StringComparison.Ordinal);
        int radix = written switch
        {
            ['0', 'x', ..] => 16,
            ['0', 'o', ..] => 8,
            ['0', 'b', ..] => 2,
            _ => 10,
        };
        if (radix == 10)
            return false;
        string read = Convert.ToString(integer.GetInt64(), radix);
        return integer.GetInt64() < 0
            || !read.TrimStart('0').Equals(written[2..].TrimStart('0'), StringComparison.OrdinalIgnoreCase);
    }

    private static object? ScalarValue(TomlParser parser) =>
        parser.Current.Kind switch
        {
            TomlParseEventKind.String => parser.GetString(),
            TomlParseEventKind.Integer => parser.Current.GetInt64(),
            TomlParseEventKind.Float => parser.Current.GetDouble(),
            TomlParseEventKind.Boolean => parser.Current.GetBoolean(),
            _ => null,
        };

    // A header or a dotted key may return to a table that is there already.
    private static TomlNode FindOrAddTable(TomlNode parent, string name, Origin origin)
    {
        if (parent is TomlTable table && table.Entries.GetValueOrDefault(name) is TomlTable earlier)
            return earlier;
        return Add(parent, name, new TomlTable(origin));
    }

    private static TomlNode Add(TomlNode parent, string name, TomlNode child)
    {
        if (parent is TomlList list)
            list.Items.Add(child);
        else if (parent is TomlTable table && !table.Entries.TryAdd(name, child))
            throw Repeated(name, table.Entries[name], child);
        return child;
    }
}
