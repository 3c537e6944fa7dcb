using System.Globalization;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// Builds message types from the fields that each declares. An <see cref="InvalidDataException"/> gives the reason why
/// a definition cannot be used.
/// </summary>
internal sealed class TypeResolver(Func<string, IEnumerable<Field>> fieldsOf)
{
    public const int MostDepth = 32;
    public const int MostFields = 20_000;
    private const int LongestFieldName = 256;

    private readonly Dictionary<string, MessageType> resolved = [];

    public static InvalidDataException Undefined(string type) => new($"the type {Spelling.Quote(type)} is not defined");

    public static InvalidDataException TooDeep() =>
        new($"its types contain themselves, or nest more than {MostDepth} deep");

    public static int ArrayLength(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int length) && length > 0
            ? length
            : throw new InvalidDataException($"{Spelling.Quote(text)} is not the length of an array");

    public MessageType Resolve(string name) => Resolve(name, 1);

    private MessageType Resolve(string name, int depth)
    {
        if (resolved.TryGetValue(name, out MessageType? known))
            return known;
        if (depth > MostDepth)
            throw TooDeep();

        List<Field> fields = [];
        HashSet<string> names = [];
        int ordinal = 0;
        long offset = 0;
        foreach (Field declared in fieldsOf(name))
        {
            if (!declared.IsHidden)
                CheckName(declared.Name, names);
            MessageType? nested = declared.Kind == FieldKind.Nested ? Resolve(declared.TypeName, depth + 1) : null;
            fields.Add(declared with { Type = nested, Ordinal = ordinal, PackedOffset = offset });
            offset += fields[^1].PackedSize;
            ordinal += 1 + (nested?.FieldCount ?? 0);
            if (ordinal > MostFields)
                throw new InvalidDataException($"it has more than {MostFields} fields");
        }

        var type = new MessageType([.. fields]);
        if (type.Depth > MostDepth)
            throw TooDeep();
        resolved.Add(name, type);
        return type;
    }

    // A column's name must lead to one field only.
    private static void CheckName(string name, HashSet<string> earlier)
    {
        bool isPlain = !name.Any(letter => letter is '.' or '[' or ']' || char.IsControl(letter));
        if (!isPlain || name.Length is 0 or > LongestFieldName)
            throw new InvalidDataException($"{Spelling.Quote(name)} is not the name of a field");
        if (!earlier.Add(name))
            throw new InvalidDataException($"two fields are named {Spelling.Quote(name)}");
    }
}
