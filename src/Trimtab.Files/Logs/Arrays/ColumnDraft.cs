using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>A column whose name is known only from some node downwards.</summary>
/// <param name="Suffix">What follows the node's own name, such as <c>.y[2]</c>.</param>
/// <param name="Runs">Its series.</param>
/// <param name="Refusal">Given the column's whole name, says why it cannot be read.</param>
/// <param name="Width">How many channels its array has, or 0 if that holds no numbers.</param>
/// <param name="Text">The text of a short text.</param>
internal sealed record ColumnDraft(
    string Suffix,
    IReadOnlyList<Series> Runs,
    Func<string, string>? Refusal = null,
    int Width = 0,
    string? Text = null
)
{
    public ColumnDraft Under(string prefix) => this with { Suffix = prefix + Suffix };

    public ColumnDraft Refused(string refusal) => this with { Runs = [], Refusal = _ => refusal };
}
