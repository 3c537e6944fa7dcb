using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>A variable of a MAT or HDF5 file, or a part of one, whatever way the file stores it.</summary>
internal abstract record ArrayNode
{
    /// <summary>The product of the sides, capped so that it cannot overflow.</summary>
    public static int Count(IEnumerable<int> shape) =>
        (int)shape.Aggregate(1L, (count, side) => Math.Min(count * side, int.MaxValue));
}

/// <summary>An array of numbers, which need not be unpacked before one of them is read.</summary>
/// <param name="Shape">Its sides. Values lie next to each other along the first.</param>
/// <param name="Values">All its values.</param>
/// <param name="TimeSide">The side along which time runs, if the file says. Otherwise it is the longest.</param>
internal sealed record NumbersNode(int[] Shape, Series Values, int? TimeSide = null) : ArrayNode
{
    public static NumbersNode Empty { get; } = new([0, 0], new Series(0, _ => double.NaN));
}

/// <summary>What cannot serve as a column. It is an error only if that column is asked for.</summary>
/// <param name="Refusal">The rest of a sentence that starts with its name.</param>
/// <param name="Text">Its text, if it is a short one. That may be a signal's label.</param>
internal sealed record RefusedNode(string Refusal, string? Text = null) : ArrayNode;

/// <summary>A struct, a group or a table.</summary>
internal sealed record FieldsNode(IReadOnlyList<ArrayField> Fields) : ArrayNode
{
    public bool Has(string name) => Fields.Any(part => part.Name == name);
}

/// <summary>A cell array or a struct array.</summary>
internal sealed record MembersNode(IReadOnlyList<ArrayNode> Members, bool IsCell) : ArrayNode
{
    /// <summary>What MATLAB writes after the array's name to reach a member, which is counted from 0 here.</summary>
    public string Subscript(int member) => IsCell ? $"{{{member + 1}}}" : $"({member + 1})";
}

internal sealed record ArrayField(string Name, ArrayNode Node);
