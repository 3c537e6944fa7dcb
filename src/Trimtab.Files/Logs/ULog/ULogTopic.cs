using Trimtab.Fitting;
using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>One instance of a format in a ULog file. Its times are seconds since boot.</summary>
internal sealed class ULogTopic : Topic
{
    private readonly MessageFile file;
    private readonly ULogHeader header;
    private readonly MessageType type;
    private readonly Lazy<ColumnList> columns;

    public ULogTopic(MessageFile file, ULogHeader header, ULogSubscription subscription)
        : base(subscription.Topic)
    {
        this.file = file;
        this.header = header;
        type = subscription.Layout.Type;
        columns = new(ListColumns);
    }

    public override IReadOnlyList<string> Columns => columns.Value.Names;

    public string? ListingWarning =>
        columns.Value.IsShortened ? ColumnList.ShortenedWarning(Spelling.Quote(Name)) : null;

    public override bool Holds(string column) => type.FindColumn(Name, column) is not null;

    public override LogReader Open(IReadOnlyList<string> columns) => new Cursor(this, [.. columns]);

    private ColumnList ListColumns()
    {
        var list = ColumnList.Of(Name, type);
        file.CountColumns(list.Names);
        return list;
    }

    private sealed class Cursor(ULogTopic topic, string[] columns) : LogReader
    {
        private readonly ULogMessages messages = new(topic.file, topic.header);
        private ULogDecoder? decoder;
        private long count;

        public override string Place => $"message {count} of {topic.Name}";

        public override double Progress => (double)messages.Position / topic.file.Length;

        public override bool HasTimestamps => true;

        public override IReadOnlyList<string> Warnings => messages.Warnings.ToList();

        public override bool Read(Span<double> values)
        {
            while (messages.Next() is { } subscription)
            {
                if (subscription.Topic != topic.Name)
                    continue;
                decoder ??= new ULogDecoder(subscription, columns);
                values[columns.Length] = decoder.Decode(messages.Data, values);
                count++;
                return true;
            }
            return false;
        }

        public override void Dispose()
        {
            messages.Dispose();
            base.Dispose();
        }
    }
}
