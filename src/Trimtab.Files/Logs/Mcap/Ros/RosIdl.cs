using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// Parses a ros2idl schema, in the part of IDL that ROS 2 uses: modules, structs, typedefs and constants.
/// </summary>
internal sealed class RosIdl
{
    private const int LongestScope = 1000;

    private readonly IdlTokens tokens;

    // Both are keyed by full name, as in "package::msg::Name". A scope is empty or ends in "::".
    private readonly Dictionary<string, (string Scope, List<Field> Members)> structs = [];
    private readonly Dictionary<string, (string Scope, Field Meaning)> typedefs = [];

    private RosIdl(string text)
    {
        tokens = new IdlTokens(text);
        while (tokens.Current.Length > 0)
            ReadDefinition("", depth: 1);
    }

    /// <exception cref="InvalidDataException">The definition cannot be used.</exception>
    public static MessageType Parse(string name, string text)
    {
        string[] parts = name.Split('/');
        string root = parts.Length == 2 ? $"{parts[0]}::msg::{parts[1]}" : string.Join("::", parts);
        return new TypeResolver(new RosIdl(text).FieldsOf).Resolve(root);
    }

    private static InvalidDataException ArrayOfArrays() => new("IDL's arrays of arrays are not read");

    private void ReadDefinition(string scope, int depth)
    {
        if (depth > TypeResolver.MostDepth || scope.Length > LongestScope)
            throw TypeResolver.TooDeep();
        string keyword = tokens.Take();
        switch (keyword)
        {
            case "module":
                string inner = $"{scope}{tokens.Take()}::";
                tokens.Expect("{");
                while (!tokens.TakeIf("}"))
                    ReadDefinition(inner, depth + 1);
                tokens.Expect(";");
                break;
            case "struct":
                string name = scope + tokens.Take();
                structs.TryAdd(name, (scope, ReadStruct()));
                break;
            case "typedef":
                foreach (Field meaning in ReadMembers())
                    typedefs.TryAdd(scope + meaning.Name, (scope, meaning));
                break;
            case "const":
                tokens.SkipPast(";");
                break;
            default:
                throw new InvalidDataException($"IDL's {Spelling.Quote(keyword)} is not read");
        }
    }

    private List<Field> ReadStruct()
    {
        List<Field> members = [];
        tokens.Expect("{");
        while (!tokens.TakeIf("}"))
            members.AddRange(ReadMembers());
        tokens.Expect(";");
        return members;
    }

    // A type and the names that have it, as in "double x, y[3];".
    private List<Field> ReadMembers()
    {
        bool isSequence = tokens.TakeIf("sequence");
        if (isSequence)
            tokens.Expect("<");
        string type = ReadTypeName();
        if (isSequence)
            tokens.SkipPast(">");

        List<Field> members = [];
        do
        {
            var member = new Field(tokens.Take(), RosMsg.KindOf(type)) { TypeName = type, IsSequence = isSequence };
            while (tokens.TakeIf("["))
            {
                if (member.IsArray)
                    throw ArrayOfArrays();
                member = member with { Length = TypeResolver.ArrayLength(tokens.Take()) };
                tokens.Expect("]");
            }
            members.Add(member);
        } while (tokens.TakeIf(","));
        tokens.Expect(";");
        return members;
    }

    // A basic type is given the name that it has in a .msg file.
    private string ReadTypeName()
    {
        string sign = tokens.TakeIf("unsigned") ? "u" : "";
        string word = tokens.Take();
        if (word is "string" or "wstring" && tokens.TakeIf("<"))
            tokens.SkipPast(">");
        return word switch
        {
            "sequence" => throw ArrayOfArrays(),
            "boolean" => "bool",
            "octet" => "uint8",
            "float" => "float32",
            "double" => "float64",
            "short" => $"{sign}int16",
            "long" when tokens.TakeIf("double") => "long double",
            "long" => tokens.TakeIf("long") ? $"{sign}int64" : $"{sign}int32",
            _ => word,
        };
    }

    private IEnumerable<Field> FieldsOf(string name)
    {
        if (!structs.TryGetValue(name, out (string Scope, List<Field> Members) found))
            throw TypeResolver.Undefined(name);
        return found
            .Members.Where(member => member.Name != RosMsg.Placeholder.Name)
            .Select(member => Expand(member, found.Scope))
            .DefaultIfEmpty(RosMsg.Placeholder);
    }

    // Replaces typedefs by what they stand for, and gives a struct its full name.
    private Field Expand(Field member, string scope)
    {
        for (int depth = 0; depth < TypeResolver.MostDepth; depth++)
        {
            if (member.Kind != FieldKind.Nested)
                return member;
            string name = FullName(member.TypeName, scope);
            if (!typedefs.TryGetValue(name, out (string Scope, Field Meaning) alias))
                return member with { TypeName = name };
            if (member.IsArray && alias.Meaning.IsArray)
                throw ArrayOfArrays();
            member = alias.Meaning with
            {
                Name = member.Name,
                Length = member.Length ?? alias.Meaning.Length,
                IsSequence = member.IsSequence || alias.Meaning.IsSequence,
            };
            scope = alias.Scope;
        }
        throw TypeResolver.TooDeep();
    }

    // A name is looked for in its own module, and then in each around it.
    private string FullName(string name, string scope)
    {
        if (name.StartsWith("::", StringComparison.Ordinal))
            return name[2..];
        string[] modules = scope.Split("::", StringSplitOptions.RemoveEmptyEntries);
        for (int count = modules.Length; count > 0; count--)
        {
            string candidate = $"{string.Join("::", modules[..count])}::{name}";
            if (structs.ContainsKey(candidate) || typedefs.ContainsKey(candidate))
                return candidate;
        }
        return name;
    }
}
