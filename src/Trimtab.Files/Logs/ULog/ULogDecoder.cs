namespace Trimtab.Files.Logs;

/// <summary>Takes the time and some columns from a topic's messages, which it must be given in order.</summary>
internal sealed class ULogDecoder
{
    // The offset of a column that the format lacks.
    private const int Missing = -1;

    private readonly (FieldKind Kind, int Offset)[] columns;
    private readonly FieldKind timeKind;
    private readonly int timeOffset;
    private readonly double ticksPerSecond;

    // A timestamp of fewer than 64 bits wraps after this many ticks. For one of 64 bits it is 0.
    private readonly double period;
    private double wrappedTicks;
    private double lastTicks;

    public ULogDecoder(ULogSubscription subscription, IReadOnlyList<string> names)
    {
        ULogLayout layout = subscription.Layout;
        columns = new (FieldKind, int)[names.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            PathStep[]? path = layout.Type.FindColumn(subscription.Topic, names[i]);
            columns[i] = path is null ? (default, Missing) : (path[^1].Field.Kind, ULogLayout.OffsetOf(path));
        }

        Field timestamp = layout.Timestamp[0].Field;
        timeKind = timestamp.Kind;
        timeOffset = ULogLayout.OffsetOf(layout.Timestamp);
        ticksPerSecond = timeKind == FieldKind.UInt8 ? 1e3 : 1e6;
        period = timeKind == FieldKind.UInt64 ? 0 : Math.ScaleB(1, 8 * timestamp.ElementSize);
    }

    /// <summary>Fills in the values, and gives the time in seconds.</summary>
    public double Decode(ReadOnlySpan<byte> data, Span<double> values)
    {
        for (int i = 0; i < columns.Length; i++)
        {
            (FieldKind kind, int offset) = columns[i];
            values[i] = offset == Missing ? double.NaN : Field.ReadNumber(kind, data[offset..]);
        }

        double ticks = Field.ReadNumber(timeKind, data[timeOffset..]);
        if (ticks < lastTicks)
            wrappedTicks += period;
        lastTicks = ticks;
        return (wrappedTicks + ticks) / ticksPerSecond;
    }
}
