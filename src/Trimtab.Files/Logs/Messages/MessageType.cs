using System.Globalization;

namespace Trimtab.Files.Logs;

/// <summary>One step of the way to a column: a field, and the element of it (0 if it is no array).</summary>
internal readonly record struct PathStep(Field Field, int Index);

/// <summary>The fields of a message, with every nested type resolved.</summary>
internal sealed class MessageType(Field[] fields)
{
    private readonly Dictionary<string, Field> byName = fields
        .Where(member => !member.IsHidden)
        .ToDictionary(member => member.Name);

    public Field[] Fields => fields;

    public Field[] TextFields { get; } = [.. fields.Where(member => member.Kind == FieldKind.Text)];

    /// <summary>The number of its fields and of those nested in them. An array counts once.</summary>
    public int FieldCount { get; } = fields.Sum(member => 1 + (member.Type?.FieldCount ?? 0));

    public int Depth { get; } = 1 + fields.Select(member => member.Type?.Depth ?? 0).DefaultIfEmpty().Max();

    /// <summary>Its bytes with no alignment, or <see cref="int.MaxValue"/> if they are more.</summary>
    public int PackedSize { get; } = (int)Math.Min(int.MaxValue, fields.Sum(member => (double)member.PackedSize));

    public bool HasColumns { get; } = fields.Any(member => member.HasColumns);

    /// <summary>Whether the number of its columns depends on the messages.</summary>
    public bool HasSequences { get; } =
        fields.Any(member => member.HasColumns && (member.IsSequence || member.Type is { HasSequences: true }));

    public bool HasWideText { get; } =
        fields.Any(member => member.Kind == FieldKind.WideText || member.Type is { HasWideText: true });

    public Field? FieldNamed(string name) => byName.GetValueOrDefault(name);

    /// <summary>The way to a column such as <c>topic.a[2].b</c>, or null if it names no number of this type.</summary>
    public PathStep[]? FindColumn(string topic, string column) =>
        column.StartsWith($"{topic}.", StringComparison.Ordinal) ? Find(column[(topic.Length + 1)..]) : null;

    /// <summary>The way to a number such as <c>a[2].b</c>, or null if there is none.</summary>
    public PathStep[]? Find(string path)
    {
        List<PathStep> steps = [];
        MessageType? type = this;
        foreach (string part in path.Split('.'))
        {
            if (type?.StepTo(part) is not { } step)
                return null;
            steps.Add(step);
            type = step.Field.Type;
        }
        return steps[^1].Field.IsNumber ? [.. steps] : null;
    }

    private PathStep? StepTo(string part)
    {
        int bracket = part.IndexOf('[', StringComparison.Ordinal);
        if (bracket < 0)
            return FieldNamed(part) is { IsArray: false } single ? new PathStep(single, 0) : null;
        if (FieldNamed(part[..bracket]) is not { IsArray: true } array || !part.EndsWith(']'))
            return null;

        string digits = part[(bracket + 1)..^1];
        bool hasLeadingZero = digits is ['0', _, ..];
        if (hasLeadingZero || !int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int index))
            return null;
        return array.IsSequence || index < array.Length ? new PathStep(array, index) : null;
    }
}
