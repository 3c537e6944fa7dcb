using Trimtab.Symbolic;

namespace Trimtab.Kernels;

/// <summary>
/// Stores a long list of values by loops where they are alike, as the terms of a table's weights are. The loop works
/// each value out again by the same operations, so the result is the same to the bit, and a back end can do several
/// passes at once. What was recorded term by term is then dead code, unless something else reads it.
/// </summary>
internal static class Rerolling
{
    // A longer expression would cost more to work out again than the loop saves.
    private const int DeepestExpression = 16;

    /// <summary>Sets each cell of an array to its value.</summary>
    public static void Store(Vec destination, Node[] values)
    {
        int first = 0;
        while (first < values.Length)
        {
            int end = first + 1;
            while (end < values.Length && AreAlike(values[(end - 1)..(end + 1)], destination, depth: 0))
                end++;

            Node[] run = values[first..end];
            if (run.Length >= Recorder.Current.Target.ShortestRerolled && AreAlike(run, destination, depth: 0))
            {
                Vec cells = destination.Slice(first, run.Length);
                Code.Loop(run.Length, i => cells[i] = new Real(InLoop(run, i, known: [])));
            }
            else
            {
                for (int k = first; k < end; k++)
                    destination[k] = new Real(values[k]);
            }
            first = end;
        }
    }

    // Alike are: one value, any constants, successive cells, and one operation on operands that are alike.
    private static bool AreAlike(Node[] values, Vec destination, int depth)
    {
        Node first = values[0];
        if (Array.TrueForAll(values, value => value == first))
            return true;
        if (depth > DeepestExpression || Array.Exists(values, value => value.Op != first.Op))
            return false;
        if (first.IsConstant)
            return true;
        if (first.Op == Op.Load)
            return first.Storage != destination.Storage && AreSuccessiveCells(values);
        return first.IsElementwise && OperandsOf(values).All(operands => AreAlike(operands, destination, depth + 1));
    }

    // Each cell must still hold what was loaded from it.
    private static bool AreSuccessiveCells(Node[] loads)
    {
        Node first = loads[0];
        bool IsInPlace(Node load, int k) =>
            load.Storage == first.Storage
            && load.At.Constant == first.At.Constant + k
            && Recorder.Current.IsStillInMemory(load);
        return loads.Index().All(entry => IsInPlace(entry.Item, entry.Index));
    }

    // The value of pass i, for values that are alike. A part that is used twice is recorded once.
    private static Node InLoop(Node[] values, Subscript i, List<(Node[] Values, Node InLoop)> known)
    {
        Node first = values[0];
        if (Array.TrueForAll(values, value => value == first))
            return first;
        if (first.Op == Op.Load)
            return Recorder.Current.Load(first.Storage!, first.At + i);
        if (known.Find(part => part.Values.SequenceEqual(values)).InLoop is { } recorded)
            return recorded;

        Node[] operands = [.. OperandsOf(values).Select(operand => InLoop(operand, i, known))];
        Node result = first.IsConstant
            ? Code.Table("constants", Array.ConvertAll(values, constant => constant.Value))[i].Node
            : Recorder.Current.Compute(
                first.Op,
                operands[0],
                operands.ElementAtOrDefault(1),
                operands.ElementAtOrDefault(2)
            );
        known.Add((values, result));
        return result;
    }

    // The first operands of all the values, then the second, and so on.
    private static IEnumerable<Node[]> OperandsOf(Node[] values) =>
        values[0].Operands.Select((_, k) => Array.ConvertAll(values, value => value.Operands.ElementAt(k)));
}
