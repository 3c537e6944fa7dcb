using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using Type = Parquet.Meta.Type;

namespace Trimtab.Files.Logs;

/// <summary>
/// Lists the columns in a Parquet file's schema. It then strips the schema to the stored types, since Parquet.Net would
/// round times to 100 ns, and would refuse the whole file for one type that it does not know.
/// </summary>
internal sealed class ParquetColumns(ParquetReader reader)
{
    private const int MostSchemaElements = 200_000;
    private const int Int96Length = 12;

    private readonly List<SchemaElement> schema = reader.Metadata!.Schema;
    private readonly Dictionary<string, double> durations = ParquetDurations.In(reader.Metadata.KeyValueMetadata ?? []);
    private readonly List<(ParquetColumn Column, SchemaElement Element)> columns = [];
    private int next = 1;

    /// <summary>Parquet.Net recurses through the schema as it opens a file, so its depth is checked before.</summary>
    public static void CheckNesting(ThriftStruct footer)
    {
        const int SchemaField = 2;
        const int ChildCountField = 5;

        // For each open group, how many children are still to come.
        Stack<long> open = [];
        foreach ((int index, ThriftStruct element) in footer.Structs(SchemaField).Index())
        {
            while (open.TryPeek(out long left) && left == 0)
                open.Pop();
            if (open.Count > 0)
                open.Push(open.Pop() - 1);
            if (open.Count > ArrayLimits.DeepestNesting || index == MostSchemaElements)
            {
                throw new InvalidDataException(
                    $"it nests columns more than {ArrayLimits.DeepestNesting} deep, or has over {MostSchemaElements}"
                );
            }
            if (element.Number(ChildCountField) is not (null or 0) and long children)
                open.Push(children is > 0 and <= MostSchemaElements ? children : long.MaxValue);
        }
    }

    public List<ParquetColumn> List()
    {
        AddChildren(schema[0], prefix: "", isInList: false);
        Dictionary<SchemaElement, DataField> fields = reader.Schema.DataFields.ToDictionary(field =>
            field.SchemaElement!
        );
        return [.. columns.Select(pair => pair.Column with { Field = fields.GetValueOrDefault(pair.Element) })];
    }

    private static bool IsList(SchemaElement element) =>
        element.RepetitionType == FieldRepetitionType.REPEATED
        || element.ConvertedType is ConvertedType.LIST or ConvertedType.MAP
        || element.LogicalType is { LIST: not null } or { MAP: not null };

    private static void Strip(SchemaElement element)
    {
        element.LogicalType = null;
        element.ConvertedType = null;

        // Only the columns in lists repeat, and they are not read.
        if (element.RepetitionType == FieldRepetitionType.REPEATED)
            element.RepetitionType = FieldRepetitionType.OPTIONAL;

        // Parquet.Net takes this for the bits in a run-length boolean.
        if (element.Type == Type.BOOLEAN)
            element.TypeLength = 1;
        if (element.Type == Type.INT96)
        {
            element.Type = Type.FIXED_LEN_BYTE_ARRAY;
            element.TypeLength = Int96Length;
        }
    }

    private static double TicksInSecond(Parquet.Meta.TimeUnit unit) =>
        unit switch
        {
            { MILLIS: not null } => 1e3,
            { MICROS: not null } => 1e6,
            { NANOS: not null } => 1e9,
            _ => throw new InvalidDataException("a time has an unknown unit"),
        };

    private static (ParquetMeaning, double)? TimeMeaning(SchemaElement element) =>
        element switch
        {
            { LogicalType.TIMESTAMP: { } stamp } => (ParquetMeaning.Instant, TicksInSecond(stamp.Unit)),
            { LogicalType.TIME: { } time } => (ParquetMeaning.Duration, TicksInSecond(time.Unit)),
            { LogicalType.DATE: not null } or { ConvertedType: ConvertedType.DATE } => (
                ParquetMeaning.Instant,
                1 / ParquetColumn.SecondsInDay
            ),
            { ConvertedType: ConvertedType.TIMESTAMP_MILLIS } => (ParquetMeaning.Instant, 1e3),
            { ConvertedType: ConvertedType.TIMESTAMP_MICROS } => (ParquetMeaning.Instant, 1e6),
            { ConvertedType: ConvertedType.TIME_MILLIS } => (ParquetMeaning.Duration, 1e3),
            { ConvertedType: ConvertedType.TIME_MICROS } => (ParquetMeaning.Duration, 1e6),
            _ => null,
        };

    private static ParquetMeaning UnscaledMeaning(SchemaElement element) =>
        element switch
        {
            { LogicalType.FLOAT16: not null, Type: Type.FIXED_LEN_BYTE_ARRAY } => ParquetMeaning.Float16,
            { Type: Type.FIXED_LEN_BYTE_ARRAY } => ParquetMeaning.Bytes,
            { Type: Type.BYTE_ARRAY } => ParquetMeaning.Text,
            { LogicalType.INTEGER.IsSigned: false } => ParquetMeaning.Unsigned,
            { ConvertedType: >= ConvertedType.UINT_8 and <= ConvertedType.UINT_64 } => ParquetMeaning.Unsigned,
            _ => ParquetMeaning.Number,
        };

    private void AddChildren(SchemaElement group, string prefix, bool isInList)
    {
        for (int child = 0; child < group.NumChildren; child++)
        {
            SchemaElement element = schema[next++];
            string name = prefix + element.Name;
            bool isList = IsList(element);
            if (isList && !isInList)
                columns.Add((new ParquetColumn(name, Type.BYTE_ARRAY, ParquetMeaning.Nested), element));
            else if (element.Type is { } type && !isInList)
                columns.Add((Describe(name, type, element), element));
            if (element.Type is null)
                AddChildren(element, $"{name}.", isInList || isList);
            Strip(element);
        }
    }

    private ParquetColumn Describe(string name, Type type, SchemaElement element)
    {
        if (type == Type.INT96)
            return new(name, type, ParquetMeaning.Instant, 1e9);
        if (type is Type.INT32 or Type.INT64 && TimeMeaning(element) is var (meaning, ticks))
            return new(name, type, meaning, ticks);
        if (type == Type.INT64 && durations.TryGetValue(name, out double ticksOfDuration))
            return new(name, type, ParquetMeaning.Duration, ticksOfDuration);
        if (element is { LogicalType.DECIMAL: not null } or { ConvertedType: ConvertedType.DECIMAL })
        {
            int places = element.LogicalType?.DECIMAL?.Scale ?? element.Scale ?? 0;
            return new(name, type, ParquetMeaning.Number, Math.Pow(10, places));
        }
        return new(name, type, UnscaledMeaning(element));
    }
}
