using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// The columns that name no member of a cell array or a struct array, and so take one run from each. Members that are
/// different signals are refused instead.
/// </summary>
/// <param name="node">The array.</param>
/// <param name="members">The columns of each member.</param>
/// <param name="isSimulinkSignals">Whether it is a field "signals" beside a field "time".</param>
internal sealed class MemberRuns(
    MembersNode node,
    IReadOnlyList<IReadOnlyList<ColumnDraft>> members,
    bool isSimulinkSignals
)
{
    private const int MostMembersListed = 8;

    private static readonly string[] LabelFields =
    [
        "label",
        "name",
        "signalname",
        "signal",
        "channelname",
        "channel",
        "title",
        "blockname",
        "blockpath",
        "path",
        "unit",
        "units",
    ];

    private static readonly string[] TimeFields = ["t", "time", "times", "tout", "timestamp", "timestamps"];

    // These say nothing of what they hold, so a label must.
    private static readonly string[] ValueFields = ["values", "value", "data"];

    private static readonly string[] WordsForRun = ["run", "trial", "test", "exp", "experiment"];

    private readonly ILookup<string, ColumnDraft> bySuffix = members
        .SelectMany(member => member)
        .Where(draft => draft.Suffix is not ['{' or '(', ..])
        .ToLookup(draft => draft.Suffix);

    public IEnumerable<ColumnDraft> Drafts()
    {
        if (members.Count == 1)
            return bySuffix.Select(group => group.First());
        string[]? labels = DifferingLabels();
        bool areSignals = IsSimulinkLog() || (labels is not null && AreLabelledSignals(labels));
        return bySuffix.Select(group => Join([.. group], areSignals, labels));
    }

    private static string LastField(ColumnDraft draft) =>
        draft.Suffix[(draft.Suffix.LastIndexOf('.') + 1)..].ToLowerInvariant();

    // A vector or a whole matrix, other than the time.
    private static bool IsSignal(ColumnDraft draft)
    {
        bool varies = draft.Width > 1 || draft.Runs.Any(run => run.Length > 1);
        return varies && !draft.Suffix.EndsWith(']') && !TimeFields.Contains(LastField(draft));
    }

    // Such as "run1" or "Trial 2".
    private static bool NumbersARun(string label) =>
        WordsForRun.Contains(string.Concat(label.Where(char.IsLetter)).ToLowerInvariant());

    private ColumnDraft Join(ColumnDraft[] parts, bool areSignals, string[]? labels)
    {
        ColumnDraft first = parts[0] with { Text = null };
        bool areNumbers = parts.All(part => part.Width > 0);
        bool differInWidth = parts.Any(part => part.Width != first.Width);
        if (areNumbers && (areSignals || differInWidth))
            return first with { Runs = [], Refusal = name => ListMembers(name, first.Suffix, labels) };
        if (parts.FirstOrDefault(part => part.Refusal is not null) is { } refused)
            return refused with { Text = null };
        if (parts.Any(part => part.Runs.Count > 1))
            return first.Refused("has cells within cells. Name one of them, or save one run a cell.");
        if (parts.Length != members.Count)
            return first.Refused("is missing from some of the cells. Give every run the same fields and channels.");
        return first with { Runs = [.. parts.Select(part => part.Runs[0])] };
    }

    // Simulink's signals often have no labels, so only one label that all share shows them to be runs.
    private bool IsSimulinkLog()
    {
        if (!bySuffix.Contains(".values"))
            return false;
        if (isSimulinkSignals)
            return true;
        string?[] labels = [.. bySuffix[".label"].Select(label => label.Text).Distinct()];
        bool shareLabel = labels is [{ Length: > 0 }];
        return !shareLabel && (labels.Length > 0 || bySuffix.Contains(".dimensions"));
    }

    // Runs may have labels too, but a run holds several signals, each under its own name.
    private bool AreLabelledSignals(string[] labels)
    {
        if (labels.All(NumbersARun))
            return false;
        ColumnDraft[] signals = [.. bySuffix.Select(group => group.FirstOrDefault(IsSignal)).OfType<ColumnDraft>()];
        return signals.Length == 1 || signals.Count(signal => ValueFields.Contains(LastField(signal))) == 1;
    }

    // The members' texts in the first kind of label in which they differ.
    private string[]? DifferingLabels()
    {
        foreach (string field in LabelFields)
        {
            string suffix = $".{field}";
            string[] labels = [.. members.Select(member => TextOf(member, suffix))];
            if (labels.Any(label => label != labels[0]))
                return labels;
        }
        return null;
    }

    private static string TextOf(IReadOnlyList<ColumnDraft> member, string suffix) =>
        member.FirstOrDefault(draft => draft.Suffix.Equals(suffix, StringComparison.OrdinalIgnoreCase))?.Text ?? "";

    private string ListMembers(string name, string suffix, string[]? labels)
    {
        string Describe(int member)
        {
            string column = $"`{name[..^suffix.Length]}{node.Subscript(member)}{suffix}`";
            return labels?[member] is { Length: > 0 } label ? $"{column} ({Spelling.Quote(label)})" : column;
        }

        int listed = Math.Min(members.Count, MostMembersListed);
        string list = string.Join(", ", Enumerable.Range(0, listed).Select(Describe));
        string rest = listed < members.Count ? $" and {members.Count - listed} more" : "";
        return $"holds {members.Count} different signals, not runs of one. Name one of them: {list}{rest}.";
    }
}
