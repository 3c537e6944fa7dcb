namespace Trimtab.Files.Logs;

/// <summary>The columns that are listed for a type of message. Of a huge array, only the start is.</summary>
internal sealed class ColumnList
{
    public const int MostElements = 1024;
    public const int MostColumns = 20_000;

    // An array of messages that hold only empty sequences takes time to walk, and lists nothing.
    private const int MostVisits = 50 * MostColumns;

    private readonly IReadOnlyDictionary<int, int>? longest;
    private readonly int mostElements;
    private int visits;

    private ColumnList(IReadOnlyDictionary<int, int>? longest, int mostElements)
    {
        this.longest = longest;
        this.mostElements = mostElements;
    }

    public List<string> Names { get; } = [];

    /// <summary>Whether some columns were left out.</summary>
    public bool IsShortened { get; private set; }

    private bool IsFull => Names.Count >= MostColumns || visits >= MostVisits;

    /// <summary>Lists a type, given the greatest length of each sequence by its ordinal in the whole message.</summary>
    public static ColumnList Of(string topic, MessageType type, IReadOnlyDictionary<int, int>? longest = null)
    {
        // Arrays of arrays are all shortened alike, so that the fields after them are still listed.
        for (int elements = MostElements; ; elements /= 4)
        {
            var list = new ColumnList(longest, elements);
            list.AddFields(topic, type, 0);
            if (!list.IsFull || elements == 1)
                return list;
        }
    }

    public static string ShortenedWarning(string quotedTopic) =>
        $"only the first elements of the long arrays in {quotedTopic} are listed. Any element can be named.";

    private void AddFields(string prefix, MessageType type, int firstOrdinal)
    {
        foreach (Field field in type.Fields)
        {
            visits++;
            if (!field.HasColumns)
                continue;
            int ordinal = firstOrdinal + field.Ordinal;
            int length = field.IsSequence ? longest?.GetValueOrDefault(ordinal) ?? 0 : field.Length ?? 1;
            for (int index = 0; index < length; index++)
            {
                if (index == mostElements || IsFull)
                {
                    IsShortened = true;
                    break;
                }
                string name = field.IsArray ? $"{prefix}.{field.Name}[{index}]" : $"{prefix}.{field.Name}";
                if (field.Type is null)
                    Names.Add(name);
                else
                    AddFields(name, field.Type, ordinal + 1);
            }
        }
    }
}
