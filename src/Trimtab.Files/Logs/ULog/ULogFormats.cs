using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>The formats that a ULog file defines, each written as <c>name:type field;type[3] field;</c>.</summary>
internal sealed class ULogFormats
{
    private const int MostBytes = 16_000_000;
    private const int LongestName = 256;

    private readonly Dictionary<string, string> definitions = [];
    private readonly Dictionary<string, ULogLayout> layouts = [];
    private readonly Dictionary<string, string> faults = [];
    private readonly TypeResolver resolver;
    private readonly string fileName;
    private int bytes;

    public ULogFormats(string fileName)
    {
        this.fileName = fileName;
        resolver = new TypeResolver(FieldsOf);
    }

    public void Add(ReadOnlySpan<byte> message)
    {
        int colon = message.IndexOf((byte)':');
        if (colon is <= 0 or > LongestName)
            return;
        if (definitions.TryAdd(MessageFile.Line(message[..colon]), MessageFile.Line(message[(colon + 1)..])))
            bytes += message.Length;
        if (bytes > MostBytes)
        {
            throw new TrimtabException(
                $"{fileName} has more than {MostBytes / 1_000_000} MB of formats, the limit for a ULog file. "
                    + "If it is a real log, convert it to CSV with ulog2csv."
            );
        }
    }

    public bool Defines(string name) => definitions.ContainsKey(name);

    /// <summary>How the messages of a format are laid out, or null with the reason why that is not known.</summary>
    public ULogLayout? LayoutOf(string name, out string? fault)
    {
        fault = "its format is not defined";
        if (!Defines(name) || faults.TryGetValue(name, out fault))
            return null;
        if (layouts.TryGetValue(name, out ULogLayout? known))
            return known;
        try
        {
            return layouts[name] = new ULogLayout(resolver.Resolve(name));
        }
        catch (InvalidDataException error)
        {
            fault = faults[name] = error.Message;
            return null;
        }
    }

    private IEnumerable<Field> FieldsOf(string name)
    {
        if (!definitions.TryGetValue(name, out string? text))
            throw TypeResolver.Undefined(name);
        return text.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Select(Parse);
    }

    private static Field Parse(string text)
    {
        if (text.Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [string type, string name])
            throw new InvalidDataException($"{Spelling.Quote(text)} is not a field");
        int? length = null;
        if (type.EndsWith(']') && type[..^1].Split('[') is [string element, string digits])
        {
            type = element;
            length = TypeResolver.ArrayLength(digits);
        }
        bool isText = type == "char" && length is not null;
        return new Field(name, KindOf(type))
        {
            TypeName = type,
            Length = length,
            IsHidden = isText || name.StartsWith("_padding", StringComparison.Ordinal),
        };
    }

    private static FieldKind KindOf(string type) =>
        type switch
        {
            "bool" => FieldKind.Bool,
            "int8_t" or "char" => FieldKind.Int8,
            "uint8_t" => FieldKind.UInt8,
            "int16_t" => FieldKind.Int16,
            "uint16_t" => FieldKind.UInt16,
            "int32_t" => FieldKind.Int32,
            "uint32_t" => FieldKind.UInt32,
            "int64_t" => FieldKind.Int64,
            "uint64_t" => FieldKind.UInt64,
            "float" => FieldKind.Float32,
            "double" => FieldKind.Float64,
            _ => FieldKind.Nested,
        };
}
