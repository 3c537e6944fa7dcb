using Trimtab.Fitting;

namespace Trimtab.Files.Logs;

/// <summary>
/// Turns variables into columns: <c>y[2]</c> for a matrix's channel, <c>s.field</c> for a struct's field, and
/// <c>c{2}</c> or <c>s(2).field</c> for a member.
/// </summary>
/// <param name="file">The file's name.</param>
/// <param name="firstIndex">The index of a matrix's first channel.</param>
internal sealed class ArrayColumns(string file, int firstIndex)
{
    private const int MostColumns = 1_000_000;

    private readonly OrderedDictionary<string, ColumnDraft> columns = [];

    public void Add(ArrayField variable)
    {
        if (variable.Name.Length == 0)
            return;
        AddUnder(variable.Name, DraftsOfVariable(variable.Node), columns);
        if (columns.Count > MostColumns)
        {
            throw new TrimtabException(
                $"{file} holds more than {MostColumns} columns. Save only the variables that the fit needs."
            );
        }
    }

    public ArrayLog ToLog(string format) => new(file, [.. columns.Values.Select(Finish)], format);

    private static ArrayColumn Finish(ColumnDraft draft) =>
        new(draft.Suffix, draft.Runs, draft.Refusal?.Invoke(draft.Suffix));

    private static void AddUnder(
        string prefix,
        IEnumerable<ColumnDraft> drafts,
        OrderedDictionary<string, ColumnDraft> all
    )
    {
        foreach (ColumnDraft inner in drafts)
        {
            ColumnDraft draft = inner.Under(prefix);
            if (draft.Suffix.Length > ArrayLimits.LongestName || all.TryAdd(draft.Suffix, draft))
                continue;
            all[draft.Suffix] = draft.Refused("is in the file twice. Save it again with one variable of that name.");
        }
    }

    private List<ColumnDraft> DraftsOfVariable(ArrayNode node)
    {
        try
        {
            return Drafts(node);
        }
        catch (ArrayLimitException limit)
        {
            return Drafts(new RefusedNode(limit.Message));
        }
    }

    private List<ColumnDraft> Drafts(ArrayNode node, bool isSimulinkSignals = false) =>
        node switch
        {
            NumbersNode numbers => Channels(numbers),
            FieldsNode fields => Fields(fields),
            MembersNode members => Members(members, isSimulinkSignals),
            RefusedNode refused => [new ColumnDraft("", [], _ => refused.Refusal, Text: refused.Text)],
            _ => throw new ArgumentOutOfRangeException(nameof(node)),
        };

    private List<ColumnDraft> Fields(FieldsNode node)
    {
        OrderedDictionary<string, ColumnDraft> all = [];
        foreach (ArrayField field in node.Fields)
        {
            bool isSimulinkSignals = field.Name == "signals" && node.Has("time");
            AddUnder($".{field.Name}", Drafts(field.Node, isSimulinkSignals), all);
            ArrayLimits.CheckColumns(all.Count);
        }
        return [.. all.Values];
    }

    private List<ColumnDraft> Members(MembersNode node, bool isSimulinkSignals)
    {
        List<IReadOnlyList<ColumnDraft>> members = [];
        int count = 0;
        foreach (ArrayNode member in node.Members)
        {
            members.Add(Drafts(member));
            count += members[^1].Count;
            ArrayLimits.CheckColumns(count);
        }

        OrderedDictionary<string, ColumnDraft> all = [];
        AddUnder("", new MemberRuns(node, members, isSimulinkSignals).Drafts(), all);
        foreach ((int index, IReadOnlyList<ColumnDraft> member) in members.Index())
            AddUnder(node.Subscript(index), member, all);
        return [.. all.Values];
    }

    private List<ColumnDraft> Channels(NumbersNode node)
    {
        (int[] shape, Series values, int? timeSide) = node;
        int[] longSides = [.. Enumerable.Range(0, shape.Length).Where(side => shape[side] > 1)];
        if (values.Length == 0 || longSides.Length < 2)
            return [new ColumnDraft("", [values], Width: 1)];
        if (longSides.Length > 2)
        {
            const string Refusal = "has more than two dimensions. Save it as a matrix or, in MATLAB, one run a cell.";
            return [new ColumnDraft("", [], _ => Refusal)];
        }

        int rows = shape[longSides[0]];
        int across = shape[longSides[1]];
        bool timeRunsDown = timeSide is null ? rows >= across : timeSide == longSides[0];
        int width = timeRunsDown ? across : rows;
        int lastIndex = firstIndex + width - 1;
        ArrayLimits.CheckColumns(width);

        string Choice(string name) =>
            $"has {width} channels. Name one of them, from {name}[{firstIndex}] to {name}[{lastIndex}].";

        List<ColumnDraft> drafts = [new ColumnDraft("", [], Choice, width)];
        foreach (int channel in Enumerable.Range(0, width))
        {
            Series series = timeRunsDown
                ? new(rows, i => values.At(channel * rows + i))
                : new(across, i => values.At(i * rows + channel));
            drafts.Add(new ColumnDraft($"[{firstIndex + channel}]", [series], Width: width));
        }
        return drafts;
    }
}
