namespace Trimtab.Files.Logs;

/// <summary>The warnings of one pass. Each fault is told once, with how often it was met and where first.</summary>
internal sealed class PassWarnings(string fileName)
{
    private const int MostKinds = 1000;

    private readonly OrderedDictionary<string, (long Count, long? Position)> faults = [];

    /// <summary>Notes a fault in whole sentences, which follow the file's name and a colon.</summary>
    public void Add(string fault, long? position = null)
    {
        if (faults.Count >= MostKinds && !faults.ContainsKey(fault))
        {
            fault = "it has more faults than can be listed.";
            position = null;
        }
        faults[fault] = faults.TryGetValue(fault, out (long Count, long? Position) earlier)
            ? (earlier.Count + 1, earlier.Position)
            : (1, position);
    }

    public List<string> ToList() =>
        [.. faults.Select(fault => $"{fileName}: {fault.Key}{Place(fault.Value.Count, fault.Value.Position)}")];

    private static string Place(long count, long? position)
    {
        if (position is null)
            return "";
        return count == 1 ? $" This is at byte {position}." : $" This happens {count} times, first at byte {position}.";
    }
}
