using System.Runtime.InteropServices;

namespace Trimtab.Files.Logs;

/// <summary>The parts of a message that a pass wants, as a tree with one node for each element on the way.</summary>
internal sealed class Selection(int ordinal, int index)
{
    private static readonly Comparer<Selection> MessageOrder = Comparer<Selection>.Create(
        (a, b) => (a.Ordinal, a.Index).CompareTo((b.Ordinal, b.Index))
    );

    private readonly List<Selection> parts = [];

    /// <summary>Which field of the enclosing message this is.</summary>
    public int Ordinal => ordinal;

    /// <summary>Which element of the field this is.</summary>
    public int Index => index;

    /// <summary>Of a number: its places in the row.</summary>
    public List<int> Slots { get; } = [];

    /// <summary>Of text or a list of texts: what compares it with the earlier messages'.</summary>
    public LabelWatch? Watch { get; set; }

    /// <summary>Of a nested message: its wanted parts, in the order in which they are written.</summary>
    public ReadOnlySpan<Selection> Parts => CollectionsMarshal.AsSpan(parts);

    /// <summary>The node for a part, which is added if it is new.</summary>
    public Selection Part(Field field, int element)
    {
        var part = new Selection(field.Ordinal, element);
        int place = parts.BinarySearch(part, MessageOrder);
        if (place >= 0)
            return parts[place];
        parts.Insert(~place, part);
        return part;
    }
}
