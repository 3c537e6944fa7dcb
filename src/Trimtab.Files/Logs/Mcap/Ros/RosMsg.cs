using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>Parses a ros2msg schema: a .msg file, then those that it uses, each under "MSG: package/Name".</summary>
internal sealed class RosMsg
{
    private const string SectionMark = "MSG:";
    private const string Time = "builtin_interfaces/Time";
    private const string Header = "std_msgs/Header";

    // The lines of each type, without comments, by "package/Name".
    private readonly Dictionary<string, List<string>> sections = [];

    private RosMsg(string root, string text)
    {
        List<string> section = sections[root] = [];
        foreach (string written in text.Split('\n'))
        {
            string line = written.Split('#')[0].Trim();
            if (line.StartsWith(SectionMark, StringComparison.Ordinal))
            {
                string name = ShortName(line[SectionMark.Length..].Trim());
                section = [];
                if (sections.GetValueOrDefault(name) is null or [])
                    sections[name] = section;
            }
            else if (line.AsSpan().ContainsAnyExcept('='))
                section.Add(line);
        }

        // Some writers leave these out.
        sections.TryAdd(Time, ["int32 sec", "uint32 nanosec"]);
        sections.TryAdd("builtin_interfaces/Duration", ["int32 sec", "uint32 nanosec"]);
        sections.TryAdd(Header, [$"{Time} stamp", "string frame_id"]);
    }

    /// <summary>The byte that ROS 2 gives a message with no fields.</summary>
    public static Field Placeholder { get; } =
        new("structure_needs_at_least_one_member", FieldKind.UInt8) { IsHidden = true };

    /// <exception cref="InvalidDataException">The definition cannot be used.</exception>
    public static MessageType Parse(string name, string text)
    {
        string root = ShortName(name);
        return new TypeResolver(new RosMsg(root, text).FieldsOf).Resolve(root);
    }

    public static FieldKind KindOf(string type) =>
        type switch
        {
            "bool" => FieldKind.Bool,
            "int8" => FieldKind.Int8,
            "uint8" or "byte" or "char" => FieldKind.UInt8,
            "int16" => FieldKind.Int16,
            "uint16" => FieldKind.UInt16,
            "int32" => FieldKind.Int32,
            "uint32" => FieldKind.UInt32,
            "int64" => FieldKind.Int64,
            "uint64" => FieldKind.UInt64,
            "float32" => FieldKind.Float32,
            "float64" => FieldKind.Float64,
            "string" => FieldKind.Text,
            "wstring" => FieldKind.WideText,
            _ => FieldKind.Nested,
        };

    // "package/msg/Name" and "package/Name" are the same type.
    private static string ShortName(string name) =>
        name.Split('/') is [string package, _, string type] ? $"{package}/{type}" : name;

    private IEnumerable<Field> FieldsOf(string type)
    {
        if (!sections.TryGetValue(type, out List<string>? lines))
            throw TypeResolver.Undefined(type);
        string package = type.Split('/')[0];
        return lines.Select(line => ParseLine(line, package)).OfType<Field>().DefaultIfEmpty(Placeholder);
    }

    // A field is "type name" and perhaps a default. A constant, which gives null, is "type NAME=value".
    private Field? ParseLine(string line, string package)
    {
        if (line == "---")
            throw new InvalidDataException("it is that of a service or an action, not of a message");
        if (line.Split([' ', '\t'], 2, StringSplitOptions.TrimEntries) is not [string type, string rest])
            throw new InvalidDataException($"{Spelling.Quote(line)} is not a field");
        string name = rest.Split([' ', '\t', '='], 2)[0];
        if (rest.AsSpan(name.Length).TrimStart().StartsWith('='))
            return null;

        string? size = null;
        if (type.EndsWith(']') && type[..^1].Split('[') is [string element, string inBrackets])
        {
            type = element;
            size = inBrackets;
        }

        // A bound, as in string<=8 and int32[<=3], does not change the encoding.
        type = type.Split("<=")[0];
        bool isSequence = size is "" or ['<', '=', ..];
        return new Field(name, KindOf(type))
        {
            TypeName = Qualify(type, package),
            IsSequence = isSequence,
            Length = size is null || isSequence ? null : TypeResolver.ArrayLength(size),
        };
    }

    private string Qualify(string type, string package)
    {
        if (type.Contains('/', StringComparison.Ordinal))
            return ShortName(type);
        string local = $"{package}/{type}";
        if (sections.ContainsKey(local))
            return local;
        return type switch
        {
            "Header" => Header,
            "time" or "duration" => Time,
            _ => type,
        };
    }
}
