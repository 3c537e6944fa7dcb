using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// The channels of an MCAP file that share a topic. If none can be read, it lists no columns but holds every name under
/// it, so that opening it can say why.
/// </summary>
internal sealed class McapTopic : Topic
{
    private readonly McapFile log;
    private readonly McapChannel[] channels;
    private readonly Lazy<(string[] Names, bool IsShortened)> columns;
    private readonly Lazy<McapClock> clock;

    public McapTopic(McapFile log, McapChannel[] channels)
        : base(channels[0].Topic)
    {
        this.log = log;
        this.channels = channels;
        columns = new(ListColumns);
        clock = new(() => new McapClock(Name, log.FirstStampOf(channels)));
    }

    public override IReadOnlyList<string> Columns => columns.Value.Names;

    public McapClock Clock => clock.Value;

    public string? ListingWarning =>
        columns.Value.IsShortened ? ColumnList.ShortenedWarning(Spelling.Quote(Name)) : null;

    private bool IsReadable => channels.Any(channel => channel.Type is not null);

    public override bool Holds(string column) =>
        column.StartsWith($"{Name}.", StringComparison.Ordinal)
        && (!IsReadable || channels.Any(channel => channel.Type?.FindColumn(Name, column) is not null));

    public override LogReader Open(IReadOnlyList<string> columns) =>
        IsReadable ? new Cursor(this, [.. columns]) : throw new TrimtabException($"{log.Name}: {channels[0].Refusal}");

    private (string[], bool) ListColumns()
    {
        List<string> names = [];
        HashSet<string> listed = [];
        bool isShortened = false;
        foreach (McapChannel channel in channels)
        {
            if (channel.Type is not { } type)
                continue;
            var list = ColumnList.Of(Name, type, type.HasSequences ? log.Survey.LongestIn(channel) : null);
            log.Source.File.CountColumns(list.Names);
            names.AddRange(list.Names.Where(listed.Add));
            isShortened |= list.IsShortened;
        }
        return ([.. names], isShortened);
    }

    private sealed class Cursor : LogReader
    {
        private readonly McapFile log;
        private readonly Dictionary<ushort, McapChannel> channels;
        private readonly McapMessages messages;
        private readonly McapRows rows;
        private long count;
        private bool hasRows;

        public Cursor(McapTopic topic, string[] columns)
        {
            log = topic.log;
            channels = topic.channels.ToDictionary(channel => channel.Id);

            // Finding these may fail, so the file is opened last.
            var warnings = new PassWarnings(log.Name);
            rows = new McapRows(topic, columns, log.Origin, warnings);
            messages = new McapMessages(log.Source, warnings) { Wanted = [.. channels.Keys] };
        }

        public override string Place => $"message {count} of {rows.Topic.Name}";

        public override double Progress => (double)messages.Position / log.Source.File.Length;

        public override bool HasTimestamps => true;

        public override double TimeOrigin => (double)log.Origin / 1e9;

        public override IReadOnlyList<string> Warnings => messages.Warnings.ToList();

        public override bool Read(Span<double> values)
        {
            while (messages.Next())
            {
                count++;
                if (!rows.Read(messages, channels[messages.Channel]))
                    continue;
                rows.Values.CopyTo(values);
                values[rows.Values.Length] = rows.Time;
                hasRows = true;
                return true;
            }
            if (!hasRows && rows.Fault is { } fault)
                throw new TrimtabException($"{log.Name} has no usable message on a wanted topic: {fault}");
            return false;
        }

        public override void Dispose()
        {
            messages.Dispose();
            base.Dispose();
        }
    }
}
