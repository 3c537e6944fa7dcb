using System.Buffers.Binary;
using System.Text.Json;
using Parquet.Meta;

namespace Trimtab.Files.Logs;

/// <summary>
/// Parquet has no type for a duration. Arrow, Polars and pandas store one as a plain integer, and give its unit in
/// their own metadata.
/// </summary>
internal sealed class ParquetDurations
{
    // In Arrow's order. Each is a thousandth of the one before.
    private static readonly string[] Units = ["s", "ms", "us", "ns"];

    private readonly Dictionary<string, double> ticksInSecond = [];

    // A damaged schema can point many fields at the same bytes, so it may use each only a few times.
    private long arrowBytesLeft;

    /// <summary>The ticks in a second, for each column that is a duration.</summary>
    public static Dictionary<string, double> In(IReadOnlyList<KeyValue> metadata)
    {
        var durations = new ParquetDurations();
        if (metadata.FirstOrDefault(pair => pair.Key == "pandas")?.Value is { } pandas)
            durations.ReadPandas(pandas);

        // Where they differ, Arrow's unit is the one that was stored.
        if (metadata.FirstOrDefault(pair => pair.Key == "ARROW:schema")?.Value is { } arrow)
            durations.ReadArrow(Convert.FromBase64String(arrow));
        return durations.ticksInSecond;
    }

    private static string? TextOf(JsonElement owner, string name) =>
        owner.TryGetProperty(name, out JsonElement value) ? value.ToString() : null;

    private void Add(string column, int unit) => ticksInSecond[column] = Math.Pow(1000, unit);

    private void ReadPandas(string json)
    {
        // Python writes NaN and Infinity, which are not JSON, so the text is parsed only if it matters.
        if (!json.Contains("timedelta64", StringComparison.Ordinal))
            return;
        using var document = JsonDocument.Parse(json);
        foreach (JsonElement column in document.RootElement.GetProperty("columns").EnumerateArray())
        {
            int unit = Array.FindIndex(Units, unit => TextOf(column, "numpy_type") == $"timedelta64[{unit}]");
            if (unit >= 0 && (TextOf(column, "field_name") ?? TextOf(column, "name")) is { } name)
                Add(name, unit);
        }
    }

    // A FlatBuffer of Arrow's Message, behind its length and, since Arrow 0.15, a word of ones.
    private void ReadArrow(byte[] message)
    {
        const int HeaderOfMessage = 2;
        const int FieldsOfSchema = 1;
        arrowBytesLeft = 4L * message.Length;
        int start = BinaryPrimitives.ReadInt32LittleEndian(message) == -1 ? 8 : 4;
        FlatTable? schema = FlatTable.At(message, start).Table(HeaderOfMessage);
        ReadArrowFields(schema?.Tables(FieldsOfSchema) ?? [], prefix: "", depth: 0);
    }

    private void ReadArrowFields(IEnumerable<FlatTable> fields, string prefix, int depth)
    {
        const int NameOfField = 0;
        const int KindOfField = 2;
        const int TypeOfField = 3;
        const int ChildrenOfField = 5;
        const int DurationKind = 18;
        const int DefaultUnit = 1;
        foreach (FlatTable field in fields)
        {
            string ownName = field.Text(NameOfField);
            arrowBytesLeft -= sizeof(int) + ownName.Length;
            if (arrowBytesLeft < 0 || depth > ArrayLimits.DeepestNesting)
                throw new InvalidDataException("its Arrow schema is malformed");
            string name = prefix + ownName;
            if (field.Byte(KindOfField) == DurationKind)
                Add(name, field.Table(TypeOfField)?.Byte(0) ?? DefaultUnit);
            ReadArrowFields(field.Tables(ChildrenOfField), $"{name}.", depth + 1);
        }
    }

    /// <summary>A table of a FlatBuffer. It starts with the distance back to a list of where its fields are.</summary>
    private sealed class FlatTable(byte[] bytes, int start)
    {
        /// <summary>The table to which the offset at this place points.</summary>
        public static FlatTable At(byte[] bytes, int place) => new(bytes, Follow(bytes, place));

        public byte? Byte(int field) => Find(field) is int place ? bytes[place] : null;

        public FlatTable? Table(int field) => Find(field) is int place ? At(bytes, place) : null;

        public string Text(int field)
        {
            (int first, int length) = Vector(field);
            return System.Text.Encoding.UTF8.GetString(bytes, first, length);
        }

        public IEnumerable<FlatTable> Tables(int field)
        {
            (int first, int length) = Vector(field);
            return Enumerable.Range(0, length).Select(i => At(bytes, first + sizeof(int) * i));
        }

        private static int Word(byte[] bytes, int place) => BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(place));

        private static int Follow(byte[] bytes, int place) => place + Word(bytes, place);

        private (int First, int Length) Vector(int field)
        {
            if (Find(field) is not int place)
                return (0, 0);
            int vector = Follow(bytes, place);
            return (vector + sizeof(int), Word(bytes, vector));
        }

        // The list has two bytes an entry: its own length, the table's, and then each field's offset or 0.
        private int? Find(int field)
        {
            ReadOnlySpan<byte> list = bytes.AsSpan(start - Word(bytes, start));
            int entry = sizeof(ushort) * (2 + field);
            if (entry >= BinaryPrimitives.ReadUInt16LittleEndian(list))
                return null;
            int offset = BinaryPrimitives.ReadUInt16LittleEndian(list[entry..]);
            return offset == 0 ? null : start + offset;
        }
    }
}
