using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>Takes some columns and the header's stamp from the messages of one topic, in one pass.</summary>
internal sealed class RosDecoder
{
    // A message may be padded to a multiple of 4 bytes.
    private const int MostPadding = 3;

    // Middlewares disagree on a wstring: its length counts characters of 4 bytes, or of 2, or it counts bytes.
    private static readonly int[] WideUnits = [4, 2, 1];

    private readonly string topic;
    private readonly IReadOnlyList<string> columns;
    private readonly PassWarnings warnings;
    private readonly string misfitWarning;
    private readonly string surplusWarning;
    private readonly string encodingWarning;

    // A topic may have several channels, each with a type of its own.
    private readonly Dictionary<MessageType, Selection> selections = [];
    private readonly Dictionary<string, LabelWatch> watches = [];

    // The columns, then the stamp's seconds and nanoseconds.
    private readonly double[] row;

    public RosDecoder(string topic, IReadOnlyList<string> columns, PassWarnings warnings)
    {
        this.topic = topic;
        this.columns = columns;
        this.warnings = warnings;
        row = new double[columns.Count + 2];

        string message = $"a message of {Spelling.Quote(topic)}";
        const string Remedy = "Check that the publisher and the recorder have the same version of its type.";
        misfitWarning = $"{message} does not fit its definition, and is skipped. {Remedy}";
        surplusWarning = $"{message} is longer than its definition, so its values may be wrong. {Remedy}";
        encodingWarning = $"{message} is not in plain CDR, and is skipped. {McapChannel.ExportRemedy}";
    }

    /// <summary>If set, it is filled with the lengths of each message's sequences.</summary>
    public List<(int Ordinal, int Length)>? Lengths { get; init; }

    /// <summary>Why the last message that was skipped could not be read.</summary>
    public string? Fault { get; private set; }

    public ReadOnlySpan<double> Values => row.AsSpan(0, columns.Count);

    /// <summary>The stamp in nanoseconds, or null if the type has no header.</summary>
    public long? Stamp => double.IsNaN(row[^1]) ? null : (long)row[^2] * 1_000_000_000 + (long)row[^1];

    /// <summary>Decodes the present message, or warns and gives false.</summary>
    public bool Decode(McapChannel channel, ReadOnlySpan<byte> message, long position)
    {
        if (FaultOf(channel, message, position) is { } fault)
        {
            Fault = fault;
            warnings.Add(fault, channel.Type is null ? null : position);
            return false;
        }

        string? change = null;
        foreach (LabelWatch watch in watches.Values)
        {
            if (watch.EndMessage())
                change ??= watch.Warning;
        }
        if (change is not null)
            warnings.Add(change, position);
        return true;
    }

    private string? FaultOf(McapChannel channel, ReadOnlySpan<byte> message, long position)
    {
        if (channel.Type is not { } type)
            return channel.Refusal;
        if (!selections.TryGetValue(type, out Selection? selection))
            selections[type] = selection = Select(type);
        if (!type.HasColumns)
        {
            StartMessage();
            return null;
        }
        if (!CdrReader.IsPlain(message))
            return encodingWarning;

        foreach (int unit in WideUnits)
        {
            StartMessage();
            var reader = new CdrReader(message, row) { WideUnit = unit, Lengths = Lengths };
            bool fits = reader.ReadMessage(type, selection.Parts, 0);
            if (fits && reader.Rest.Length <= MostPadding)
                return null;
            if (type.HasWideText)
                continue;
            if (!fits)
                break;
            if (reader.Rest.ContainsAnyExcept((byte)0))
                warnings.Add(surplusWarning, position);
            return null;
        }
        return misfitWarning;
    }

    private void StartMessage()
    {
        Array.Fill(row, double.NaN);
        Lengths?.Clear();
        foreach (LabelWatch watch in watches.Values)
            watch.StartMessage();
    }

    private Selection Select(MessageType type)
    {
        var root = new Selection(0, 0);
        for (int slot = 0; slot < columns.Count; slot++)
        {
            if (type.FindColumn(topic, columns[slot]) is not { } path)
                continue;
            Add(root, path, slot);
            WatchLabels(root, type, path);
        }
        if (StampOf(type) is var (seconds, nanoseconds))
        {
            Add(root, seconds, row.Length - 2);
            Add(root, nanoseconds, row.Length - 1);
        }
        return root;
    }

    /// <summary>The ways to the two parts of a type's stamp, if it has a header.</summary>
    public static (PathStep[] Seconds, PathStep[] Nanoseconds)? StampOf(MessageType type)
    {
        Field? header = type.FieldNamed("header") ?? type.Fields.FirstOrDefault(IsStandardHeader);
        if (header is null)
            return null;
        PathStep[]? seconds = type.Find($"{header.Name}.stamp.sec");
        PathStep[]? nanoseconds = type.Find($"{header.Name}.stamp.nanosec");
        return Is32Bits(seconds) && Is32Bits(nanoseconds) ? (seconds!, nanoseconds!) : null;
    }

    private static bool IsStandardHeader(Field field) => field.TypeName is "std_msgs/Header" or "std_msgs::msg::Header";

    private static bool Is32Bits(PathStep[]? path) => path?[^1].Field.Kind is FieldKind.Int32 or FieldKind.UInt32;

    private static void Add(Selection node, PathStep[] path, int slot)
    {
        foreach ((Field field, int index) in path)
            node = node.Part(field, index);
        node.Slots.Add(slot);
    }

    private void WatchLabels(Selection node, MessageType? type, PathStep[] path)
    {
        string prefix = topic;
        int lastArray = Array.FindLastIndex(path, step => step.Field.IsArray);
        for (int level = 0; level < path.Length; level++)
        {
            bool isInElement = level > 0 && path[level - 1].Field.IsArray;
            foreach (Field sibling in type!.TextFields)
            {
                if (LabelWatch.IsLabel(sibling, isInElement, hasArrayBelow: level <= lastArray))
                    node.Part(sibling, 0).Watch ??= WatchOf($"{prefix}.{sibling.Name}");
            }

            (Field field, int index) = path[level];
            prefix += field.IsArray ? $".{field.Name}[{index}]" : $".{field.Name}";
            node = node.Part(field, index);
            type = field.Type;
        }
    }

    private LabelWatch WatchOf(string label)
    {
        if (!watches.TryGetValue(label, out LabelWatch? watch))
        {
            watches[label] = watch = new LabelWatch(
                $"{Spelling.Quote(label)} changes between messages, so a column beside it does not always mean "
                    + "the same thing. Record each source on a topic of its own, with its names in one order."
            );
        }
        return watch;
    }
}
